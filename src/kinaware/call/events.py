"""What the call recogniser returns."""

from dataclasses import dataclass
from typing import ClassVar

from kinaware.events import Event


@dataclass(frozen=True)
class Call(Event):
    """The taught sound was heard.

    Attributes
    ----------
    t
        When it ended, in seconds of sound.
    distance
        How far it was from the examples. 0 is a perfect match.
    """

    type: ClassVar[str] = "call"
    t: float
    distance: float
