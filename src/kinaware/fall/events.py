"""What the fall recogniser returns."""

from dataclasses import dataclass
from typing import ClassVar

from kinaware.events import Event


@dataclass(frozen=True)
class Fall(Event):
    """The wearer fell.

    Attributes
    ----------
    t
        The time of the impact, in seconds.
    confidence
        From 0.5, for a fall that only just passed, to 1. It is a margin and not a probability.
    impact_m_s2
        The size of the impact, gravity included.
    """

    type: ClassVar[str] = "fall"
    t: float
    confidence: float
    impact_m_s2: float


@dataclass(frozen=True)
class GotUp(Event):
    """The person who fell has been on their feet again since `t`, in seconds."""

    type: ClassVar[str] = "got_up"
    t: float
