"""What the call recogniser returns."""

from dataclasses import dataclass
from typing import ClassVar

from kinaware.events import Event


@dataclass(frozen=True)
class Call(Event):
    type: ClassVar[str] = "call"
    #: When it ended, in seconds of sound.
    t: float
    distance: float
