"""What the gait recogniser returns."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

from kinaware.events import Event
from kinaware.gait.tally import Figures, Tally
from kinaware.signal.samples import Floats


@dataclass(frozen=True)
class Stride(Event):
    """One stride of one foot, from heel strike to heel strike.

    Parameters
    ----------
    emitted
        The time of the newest sample that the decision needed, in seconds.
    side
        "left" or "right".
    start, end
        The two heel strikes, in seconds. The paper's method gives another phase of the stride.
    toe_off
        When the foot left the ground, in seconds. None in a run, and with the paper's method.
    vigour_m_s
        The acceleration summed over the weaker of the swings that end at `start` and at `end`.
    frames
        The acceleration from `start` to `end` in m/s², at 100 Hz.
    length_m
        How far the foot moved over the ground. None without a working gyroscope.
    running
        Whether this is a stride of a run.
    """

    type: ClassVar[str] = "stride"
    side: str
    start: float
    end: float
    toe_off: float | None = None
    vigour_m_s: float = field(default=1.0, compare=False, repr=False)
    frames: Floats | None = field(default=None, compare=False, repr=False)
    length_m: float | None = None
    running: bool = False

    @property
    def speed_m_s(self) -> float | None:
        """The stride's length over its time."""
        return None if self.length_m is None else round(self.length_m / (self.end - self.start), 3)

    def as_dict(self) -> dict[str, Any]:
        shown = {k: v for k, v in super().as_dict().items() if k not in ("vigour_m_s", "frames")}
        return shown | {"speed_m_s": self.speed_m_s}


@dataclass(frozen=True)
class GaitSummary(Event):
    """The figures of one bout, or of all bouts of a stream.

    Parameters
    ----------
    emitted
        The time of the newest sample that the decision needed, in seconds.
    scope
        "bout", or "overall" for the whole stream.
    figures
        By name, each with its unit in the name, such as `speed_m_s`, `cadence_steps_min` and
        `swing_asymmetry_pct`. They describe walking, except those that begin with `run_`. A figure
        is None where there are too few strides.
    tally
        The sums behind the figures. Tallies add, which pools bouts.
    """

    type: ClassVar[str] = "gait_summary"
    scope: str
    figures: Figures
    tally: Tally = field(compare=False, repr=False)

    @classmethod
    def of(cls, tally: Tally, scope: str, emitted: float) -> "GaitSummary":
        rounded = {k: round(v, 7) if v else v for k, v in tally.figures().items()}
        return cls(emitted, scope, rounded, tally)

    def as_dict(self) -> dict[str, Any]:
        bounds = (self.tally.start, self.tally.end) if self.tally.bouts else (None, None)
        own = {"emitted": self.emitted, "scope": self.scope, "start": bounds[0], "end": bounds[1]}
        return {"type": self.type, **own, **self.figures}
