"""What the gesture recogniser returns."""

from dataclasses import dataclass
from typing import ClassVar

from kinaware.events import Event


@dataclass(frozen=True)
class Gesture(Event):
    """A taught gesture that was made. Times are in seconds, on the clock of the samples.

    Parameters
    ----------
    emitted
        The time of the newest sample that the decision needed.
    label
        The name under which the gesture was taught.
    start, end
        When the movement began and ended.
    confidence
        From 0 to 1: how sure the model is that it was this gesture.
    cut_short
        The stream stopped right after the movement, so it may be part of a longer one.
    """

    type: ClassVar[str] = "gesture"
    label: str
    start: float
    end: float
    confidence: float
    cut_short: bool = False
