"""What an emulated IMU is strapped to in the demos."""

from kinaware.sim.motion import Loop

WEARERS = ("hand", "left", "right")


def demo_motion(wearer: str, rate_hz: float) -> Loop:
    """`left` and `right` are thighs; anything else is the hand."""
    from kinaware.sim import hand, legs  # a real sensor starts sooner without SciPy

    return legs.demo_loop(wearer, rate_hz) if wearer in WEARERS[1:] else hand.demo_loop(rate_hz)
