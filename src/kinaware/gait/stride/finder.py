"""What the default and the published stride finder have in common."""

from typing import Protocol

from kinaware.gait.events import Stride
from kinaware.signal.resample import Frames


class StrideFinder(Protocol):
    """Finds the strides of one foot in one unbroken run of frames."""

    #: Every stride that needs no later sample than this has been given.
    settled_t: float

    def push(self, frames: Frames) -> list[Stride]: ...

    def finish(self, emitted: float) -> list[Stride]: ...
