"""What users tune about falls."""

from dataclasses import dataclass

from kinaware.settings import Settings, setting

PLACES = ("trunk", "pocket", "wrist")


@dataclass(frozen=True)
class FallSettings(Settings):
    """Where the sensor is worn, and how hard and how far a fall must be."""

    impact_g: float = setting(
        2.0, "The least impact, gravity included; a drop before it counts for up to 0.5", (1.2, 8.0)
    )
    tilt_deg: float = setting(
        52.0, "The least change of posture; 0.4 of it at the wrist", (20.0, 90.0)
    )
    place: str = setting("trunk", "Where the sensor is worn", choices=PLACES)
