"""What users can tune in the road recogniser."""

from dataclasses import dataclass

from kinaware.settings import Settings, setting


@dataclass(frozen=True)
class RoadSettings(Settings):
    """The settings of `RoadRecogniser`.

    Parameters
    ----------
    sensitivity
        A factor on every jolt before it is compared with the threshold. At 2, jolts of half the
        size are reported.
    """

    sensitivity: float = setting(1.0, "Higher reports smaller jolts", (0.2, 5.0))
