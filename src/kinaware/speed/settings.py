"""What users tune."""

from dataclasses import dataclass

from kinaware.settings import Settings, setting


@dataclass(frozen=True)
class SpeedSettings(Settings):
    """What a user may tune. The paper's method has nothing to tune.

    A change through `tune` applies to a running recogniser from its next decision.

    Parameters
    ----------
    in_place_gain
        Scales the speed of walking in place, in which a step is otherwise worth 0.65 m.
    start_m_s2
        How clear a first step must be. For models of release 0.1, it is the change in a thigh's
        reading, in m/s², that starts a walk. Later models keep that scale: at twice the value, a
        start needs eight times the odds.
    smoothing_s
        The time constant, in seconds, with which the speed is averaged during a walk.
    """

    in_place_gain: float = setting(
        1.0, "Scales the speed of walking in place; 0 ignores it", (0.0, 5.0)
    )
    start_m_s2: float = setting(
        4.0,
        "How clear a first step must be: lower for small steps, higher if turning moves you",
        (1.5, 9.0),
    )
    smoothing_s: float = setting(1.2, "Time constant of the speed while walking", (0.05, 5.0))
