"""What the mode recogniser returns."""

from dataclasses import dataclass
from typing import ClassVar

from kinaware.events import Event


@dataclass(frozen=True)
class Mode(Event):
    """How the phone is travelling now.

    Parameters
    ----------
    emitted
        The time of the newest sample that the decision needed, in seconds.
    t
        The end of the window that was judged, in seconds.
    label
        The likeliest of static, walking, jogging, bicycling and driving.
    probabilities
        The probability of each of these modes.
    stationary
        Whether the phone is at rest, as a zero-velocity update needs to know. This is also true
        while a car waits at a light.
    steps
        The steps taken on foot since the stream began.
    """

    type: ClassVar[str] = "mode"
    t: float
    label: str
    probabilities: dict[str, float]
    stationary: bool
    steps: int


@dataclass(frozen=True)
class SmoothedMode(Event):
    """A stretch of one mode, judged with all of the stream known.

    Parameters
    ----------
    emitted
        The end of the stream, in seconds.
    label
        The mode.
    start, end
        The bounds of the stretch, in seconds.
    """

    type: ClassVar[str] = "mode_smoothed"
    label: str
    start: float
    end: float
