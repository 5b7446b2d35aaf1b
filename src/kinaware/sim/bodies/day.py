"""A short day of the simulated person, as each of their sensors feels it."""

import numpy as np

from kinaware.signal.samples import ACCELERATION, ROTATION, Samples
from kinaware.sim.bodies import hand, legs, shoes, trips
from kinaware.sim.bodies.body import Body
from kinaware.sim.bodies.waist import waist
from kinaware.sim.imu.motion import Loop

#: When each part begins, in seconds.
_PARK, _FLOOR, _LIMP, _DRIVE, _FALL, _UP = 17, 29, 41, 60, 92, 118
DAY_S = 130
#: Where in the room the person is, from each time on.
PLACES_M = ((0, (1.5, 0.3)), (_FLOOR, (2.6, -0.9)), (_FALL - 3, (1.7, 1.1)))


def day_loop(wearer: str, rate_hz: float) -> Loop:
    if wearer == "hand":
        script = (("come", 5.0), ("sit", 1.5), ("away", DAY_S))
        samples = hand.perform(script, seed=100, rate_hz=rate_hz, lead_s=2.0).samples
    elif wearer == "waist":
        samples = waist(DAY_S, _FALL, _UP, rate_hz)
    elif wearer.endswith("_foot"):
        walks = (
            shoes.Walk(0, stand_after_s=_LIMP - 3),
            shoes.Walk(11, 1.3, 0.04, 0.2, 0.9, (), DAY_S),
        )
        samples = shoes.shoes(walks, rate_hz)[0][wearer == "right_foot"]
    else:
        walk = (
            ("stand", _PARK, 0),
            ("walk", _FLOOR - _PARK, 1.3),
            ("stand", DAY_S - _FLOOR + 1, 0),
        )
        samples = legs.thighs(walk, rate_hz, seed=1000)[wearer == "right"]
    columns = [samples.channels.get(name, 0 * samples.t) for name in ACCELERATION + ROTATION]
    return Loop(np.column_stack(columns)[: round(DAY_S * rate_hz)], rate_hz, in_step=True)


def day_visit(mass_kg: float) -> Body:
    body = Body(mass_kg, seed=1).away(_FLOOR).step_on().stand(2).jump(0.25).stand(1.5).jump(0.3)
    body.stand(1).step_off()
    return body.away(DAY_S - body.now_s)


def day_trip(seed: int) -> Samples:
    """Walking away from the car is what ends the drive."""
    before = (("static", _PARK), ("walking", _FLOOR - _PARK), ("static", _LIMP - _FLOOR))
    drive = (("walking", _DRIVE - _LIMP - 4), ("driving", _FALL - _DRIVE - 3), ("walking", 7))
    return trips.trip((*before, *drive, ("static", DAY_S - _FALL)), 50, seed)
