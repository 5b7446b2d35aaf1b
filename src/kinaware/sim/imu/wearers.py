"""What an emulated IMU is strapped to in the demos."""

from kinaware.sim.imu.motion import Loop

WEARERS = ("hand", "left", "right", "left_foot", "right_foot", "waist")


def demo_motion(wearer: str, rate_hz: float, whole_day: bool = False) -> Loop:
    """`left` and `right` are thighs; what is not in `WEARERS` is the hand."""
    # A real sensor starts sooner without SciPy.
    from kinaware.sim.bodies import day, hand, legs, shoes

    if whole_day or wearer == "waist":
        return day.day_loop(wearer, rate_hz)
    if wearer in ("left_foot", "right_foot"):
        return shoes.demo_loop(wearer.removesuffix("_foot"), rate_hz)
    return (
        legs.demo_loop(wearer, rate_hz) if wearer in ("left", "right") else hand.demo_loop(rate_hz)
    )
