"""What sensors do wrong, and a still and an active signal for each recogniser."""

from dataclasses import replace

import numpy as np

from kinaware.signal.samples import ACCELERATION, POSITION, ROTATION, Samples
from kinaware.sim.bodies import hand, legs, shoes, trips
from kinaware.sim.bodies.body import Body
from kinaware.sim.bodies.waist import waist

FAULTS = (
    "nan",
    "infinite",
    "huge",
    "saturated",
    "zeros",
    "frozen",
    "gap",
    "duplicates",
    "shuffled",
    "clock ahead",
    "clock back",
)


def damaged(samples, fault, seed):
    """The fault strikes somewhere in the second quarter, for up to a second."""
    random = np.random.default_rng(seed)
    names = [name for name in samples.channels if name not in POSITION]
    start_t = samples.t[0] + samples.duration_s * random.uniform(0.25, 0.5)
    rows = np.flatnonzero((samples.t >= start_t) & (samples.t < start_t + random.uniform(0.3, 1)))
    t, values, order = samples.t.copy(), samples.matrix(names), np.arange(len(samples))
    full_scale = [{"f": 3000.0, "a": 156.9, "g": 34.9}.get(name[0], 0.3) for name in names]
    constants = {
        "nan": np.nan,
        "infinite": np.inf,
        "huge": 1e30,
        "zeros": 0.0,
        "frozen": values[rows[0]],
    }
    if fault in constants:
        values[rows] = constants[fault]
    elif fault == "saturated":
        values[rows] = full_scale * random.choice([-1, 1], len(names))
    elif fault == "gap":
        order = np.delete(order, rows)
    elif fault == "duplicates":
        order = np.sort(np.concatenate([order, rows]))
    elif fault == "shuffled":
        order[rows] = random.permutation(rows)
    else:
        t[rows[0] :] += 3600 if fault == "clock ahead" else -3600
    return replace(
        samples, t=t, channels={**samples.channels, **dict(zip(names, values.T, strict=True))}
    )[order]


def active(task):
    """Each of its sensors, while something happens that it must recognise."""
    if task == "gesture":
        return [hand.perform([("come", 1.0)], seed=100, rate_hz=50).samples]
    if task == "speed":
        return list(legs.thighs([("stand", 1, 0), ("walk", 4, 1.3), ("stand", 1, 0)], 50))
    if task == "floor":
        return [Body().stand(2).jump().stand(1.5).samples(100)]
    if task == "gait":
        return shoes.shoes([shoes.Walk(3, stand_after_s=1)], 50)[0]
    return [waist(7, 3.5) if task == "fall" else trips.trip([("driving", 14)], 50)]


def still(task, seconds=4.0):
    """The same sensors at rest, in the posture in which `active` begins."""
    t, blocks = np.arange(0, seconds, 0.02), []
    for number, block in enumerate(active(task)):
        noise = np.random.default_rng(number).normal
        names = [name for name in block.channels if name in (*ACCELERATION, *ROTATION, "fz")]
        rest = {name: block.channels[name][:20].mean() + noise(0, 0.02, len(t)) for name in names}
        blocks.append(Samples(t, rest, side=block.side))
    return blocks


def after(first, second):
    return replace(second, t=second.t - second.t[0] + first.t[-1] + 0.02)
