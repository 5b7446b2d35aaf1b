"""What is found on one foot."""

from dataclasses import dataclass, field
from typing import Any, ClassVar, Protocol

from kinaware.events import Event
from kinaware.signal.resample import Frames
from kinaware.signal.samples import Floats

FRAME_HZ = 100
LOWEST_RATE_HZ = 20.0
MAX_GAP_S = 0.3
LONGEST_STRIDE_S = 4.0


@dataclass(frozen=True)
class Stride(Event):
    """From heel strike to heel strike."""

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


class StrideFinder(Protocol):
    """For one unbroken run of frames."""

    #: A stride that needs no later sample than this has been given.
    settled_t: float

    def push(self, frames: Frames) -> list[Stride]: ...

    def finish(self, emitted: float) -> list[Stride]: ...
