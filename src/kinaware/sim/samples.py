"""A short labelled recording of a simulated person for each task, to try the commands on."""

from collections.abc import Callable, Sequence
from itertools import accumulate

from kinaware.signal.labelled import Labelled, Span
from kinaware.sim.bodies import hand, legs, shoes, trips
from kinaware.sim.bodies.body import Body
from kinaware.sim.bodies.waist import waist

#: Far from the small seeds of the simulations that the built-in models were fitted to.
_FIRST_SEED = 900_000
#: Training needs each gesture three times.
_GESTURE_ROUNDS = 3
#: The speed is not labelled while the walker is still changing pace.
_CHANGE_OF_PACE_S = 1.5


def _gestures(seed: int) -> Labelled:
    script = [(action, 1.5) for action, _ in hand.DEMO_SCRIPT] * _GESTURE_ROUNDS
    return hand.perform(script, seed)


def _speeds(seed: int) -> Labelled:
    paces = [(4, 0.0), (12, 0.9), (12, 1.4), (12, 3.0), (4, 0.0)]
    script = [
        ("walk" if speed_m_s else "stand", seconds, speed_m_s) for seconds, speed_m_s in paces
    ]
    left, right = legs.thighs(script, seed=seed)
    spans = [
        Span(span.start + _CHANGE_OF_PACE_S, span.end, span.label, speed_m_s)
        for span, (_, speed_m_s) in zip(_in_turn(script), paces, strict=True)
    ]
    return Labelled("thigh", left, spans=spans, other_side=right)


def _floor_visit(seed: int) -> Labelled:
    body = Body(seed=seed).away(2).step_on().stand(2.5).jump(0.3).stand(2)
    body.crouch().stand(0.8).straighten().stand(1.5).jump(0.2).stand(1.5).step_off().away(2.5)
    body.step().away(1.5)
    return Labelled("floor", body.samples(), spans=[Span(*span) for span in body.spans])


def _even_walk_and_limp(seed: int) -> Labelled:
    (left, right), strides = shoes.shoes(shoes.DEMO_WALKS, seed=seed)
    return Labelled("foot", left, spans=[Span(*stride) for stride in strides], other_side=right)


def _trip(seed: int) -> Labelled:
    parts = [("static", 30), ("walking", 40), ("jogging", 40), ("bicycling", 60), ("walking", 20)]
    parts.append(("driving", 60))
    return Labelled("trip", trips.trip(parts, 50, seed), spans=_in_turn(parts))


def _drive(seed: int) -> Labelled:
    samples = trips.trip([("driving", 45)], seed=seed)
    times = [distance_m / trips.SPEEDS_M_S["driving"] for distance_m in trips.POTHOLES_M]
    return Labelled("drive", samples, spans=[Span(t, t, "pothole") for t in times])


def _fall(seed: int) -> Labelled:
    fall_t = 10.0 + seed % 5
    samples = waist(60, fall_t, up_t=fall_t + 25)
    return Labelled("waist", samples, spans=[Span(fall_t - 1, fall_t, "fall")])


def _in_turn(parts: Sequence[tuple[str, float] | tuple[str, float, float]]) -> list[Span]:
    """The spans of parts that follow each other, each with a label and its seconds."""
    ends_t = accumulate(part[1] for part in parts)
    return [Span(end - part[1], end, part[0]) for part, end in zip(parts, ends_t, strict=True)]


#: By task: what happens in the recording, and what makes it.
SAMPLES: dict[str, tuple[str, Callable[[int], Labelled]]] = {
    "gesture": ("a hand makes each command three times, and other movements", _gestures),
    "speed": ("two thighs stand, walk at 0.9 and 1.4 m/s, and run at 3 m/s", _speeds),
    "floor": ("a person steps on, jumps, crouches, jumps, and walks across", _floor_visit),
    "gait": ("two feet walk evenly, and then limp", _even_walk_and_limp),
    "mode": ("a phone rests, and goes walking, jogging, cycling and driving", _trip),
    "road": ("a car drives over a rough stretch and three potholes", _drive),
    "fall": ("a person falls, lies for 25 seconds, and gets up", _fall),
}


def sample_of(task: str, person: int) -> Labelled:
    """The same `person` always gives the same recording."""
    return SAMPLES[task][1](_FIRST_SEED + person)
