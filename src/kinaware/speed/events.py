"""What the speed recogniser returns."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from kinaware.events import Event

#: What the legs can be doing. "other" is any movement that is no walk, such as sitting down.
ACTIVITIES = ("other", "forward", "backward", "sideways", "in_place", "still", "unknown")
OTHER, FORWARD, BACKWARD, SIDEWAYS, IN_PLACE, STILL, UNKNOWN = range(len(ACTIVITIES))
#: The networks tell the first five apart.
LEARNT_ACTIVITIES = IN_PLACE + 1


@dataclass(frozen=True, init=False)
class Speed(Event):
    """The speed at one moment. There are 50 a second.

    Parameters
    ----------
    emitted
        The time of the newest sample that it needed, in seconds.
    t
        The moment that it holds for, in seconds.
    speed
        In m/s. It is negative backward, and exactly 0 unless the person walks, runs or marches.
    in_place
        Whether it comes from walking in place.
    activity
        What the legs do: "forward", "backward", "sideways", "in_place", "still", or "other" for a
        movement that is no walk. It is "unknown" while a sensor has a gap or a stuck axis.
    """

    type: ClassVar[str] = "speed"
    t: float
    speed: float
    in_place: bool = False
    activity: str = "unknown"

    def __init__(
        self,
        emitted: float,
        t: float,
        speed: float,
        in_place: bool = False,
        activity: str = "unknown",
    ) -> None:
        # A day has millions of these, and a frozen dataclass's own way takes three times as long.
        own = self.__dict__
        own["emitted"], own["t"], own["speed"] = emitted, t, speed
        own["in_place"], own["activity"] = in_place, activity


class Motion(NamedTuple):
    """What a method makes of consecutive frames."""

    speed_m_s: list[float]
    #: Indices of `ACTIVITIES`.
    activity: list[int]
