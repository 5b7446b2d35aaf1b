"""What users tune on the floor."""

from dataclasses import dataclass

from kinaware.settings import Settings, setting


@dataclass(frozen=True)
class FloorSettings(Settings):
    """The floor recogniser's settings, which are also its node's parameters.

    Parameters
    ----------
    weight_n
        The person's weight in newtons. With 0, each person is weighed by the floor itself.
    """

    weight_n: float = setting(
        0.0, "The person's weight; 0 weighs whoever stands still", (0.0, 5000.0)
    )
