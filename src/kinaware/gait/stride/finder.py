"""What the default and the published stride finder have in common."""

from typing import Protocol

from kinaware.gait.events import Stride
from kinaware.signal.resample import Frames

#: The columns of a foot's frames. The last is above zero wherever the gyroscope gave no reading.
ACCELERATION_COLUMNS, ROTATION_COLUMNS, GYRO_MISSING_COLUMN = slice(0, 3), slice(3, 6), 6


class StrideFinder(Protocol):
    """Finds the strides of one foot in one unbroken run of frames."""

    #: Every stride that needs no later sample than this has been given.
    settled_t: float

    def push(self, frames: Frames) -> list[Stride]:
        """Take the next frames, and give the strides that they decide."""

    def finish(self, emitted: float) -> list[Stride]:
        """The run has ended: decide what is pending."""

    def abandon(self, emitted: float) -> list[Stride]:
        """The newest frames are faulty: give only the strides that do not rest on them."""
