"""What users tune of the companion."""

from dataclasses import dataclass

from kinaware.robot.motion import Limits
from kinaware.settings import setting


@dataclass(frozen=True)
class CompanionSettings(Limits):
    personal_space_m: float = setting(0.5, "How far from the person it stops", (0.0, 5.0))
    fall_space_m: float = setting(
        1.3, "The same after a fall, when their head and feet are a metre from there", (0.0, 5.0)
    )
    person_timeout_s: float = setting(
        30.0, "How long a person's pose is believed, except after a fall", (0.1, 86400.0)
    )
    input_timeout_s: float = setting(
        0.35, "Stop when odometry, the gesture node or the care node is quiet this long", (0.1, 2.0)
    )
    behaviour_timeout_s: float = setting(120.0, "Give a behaviour up after this", (1.0, 3600.0))
    detours: int = setting(3, "How often it tries to get around what it bumps into", (0, 10))
    navigation: str = setting(
        "direct", "Drive straight lines itself, or send goals to Nav2", choices=("direct", "nav2")
    )
