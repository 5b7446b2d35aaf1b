"""What the gait recogniser returns."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

from kinaware.events import Event
from kinaware.gait.tally import Figures, Tally
from kinaware.signal.samples import Floats


@dataclass(frozen=True)
class Stride(Event):
    """One stride of one foot, from heel strike to heel strike."""

    type: ClassVar[str] = "stride"
    side: str
    start: float
    end: float
    toe_off: float | None = None
    #: The acceleration summed over the weaker of the swings that end at `start` and at `end`.
    vigour_m_s: float = field(default=1.0, compare=False, repr=False)
    #: The acceleration from `start` to `end`, at `FRAME_HZ`.
    frames: Floats | None = field(default=None, compare=False, repr=False)

    def as_dict(self) -> dict[str, Any]:
        return {k: v for k, v in super().as_dict().items() if k not in ("vigour_m_s", "frames")}


@dataclass(frozen=True)
class GaitSummary(Event):
    """`scope` is `bout`, or `overall` for all bouts of the stream."""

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
