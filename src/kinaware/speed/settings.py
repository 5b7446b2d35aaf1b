"""What users tune."""

from dataclasses import dataclass

from kinaware.settings import Settings, setting


@dataclass(frozen=True)
class SpeedSettings(Settings):
    in_place_gain: float = setting(
        1.0, "Scales the speed of walking in place; 0 ignores it", (0.0, 5.0)
    )
    start_m_s2: float = setting(
        4.0,
        "The swing that starts a walk: lower for small steps, higher if turning moves you",
        (1.5, 9.0),
    )
    smoothing_s: float = setting(1.2, "Time constant of the speed while walking", (0.05, 5.0))
