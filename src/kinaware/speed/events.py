"""What the speed recogniser returns."""

from dataclasses import dataclass
from typing import ClassVar

from kinaware.events import Event


@dataclass(frozen=True)
class Speed(Event):
    """The speed at one moment. There are 50 a second.

    Parameters
    ----------
    emitted
        The time of the newest sample that it needed, in seconds.
    t
        The moment that it holds for, in seconds.
    speed
        In m/s; exactly 0 at rest.
    in_place
        Whether it comes from walking in place.
    """

    type: ClassVar[str] = "speed"
    t: float
    speed: float
    in_place: bool = False
