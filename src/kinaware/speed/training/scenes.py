"""Put strides and simulated moves together into takes in which people start, stop and change."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d
from scipy.signal import resample
from scipy.spatial.transform import Rotation

from kinaware.signal.resample import read_at
from kinaware.signal.samples import ACCELERATION, GRAVITY_M_S2, Floats
from kinaware.sim.bodies import thigh_moves as moves
from kinaware.sim.bodies.legs import Build, in_place_speed_m_s, thighs
from kinaware.sim.bodies.thigh_tracks import (
    ABDUCTION,
    ANGLES,
    FLEXION,
    HIP,
    HIP_AHEAD,
    felt,
    standing,
)
from kinaware.speed.events import BACKWARD, FORWARD, IN_PLACE, OTHER, SIDEWAYS, UNKNOWN
from kinaware.speed.frames import FRAME_RATE_HZ
from kinaware.speed.training.strides import Stride
from kinaware.speed.training.takes import RUNNING_FROM_M_S, Take

#: A stride is read at this many points, so that straight lines between them are smooth enough.
_STRIDE_POINTS = 400
#: The heel lands this share of a stride after its thigh has passed the other.
_HEEL_STRIKE_PHASES = (0.2, 0.34)
#: A step has visibly begun when the thighs have parted by this much.
_BEGUN_RAD = 0.15
#: Lifting the knees less than this is a shuffle, as in turning on the spot, and more is marching.
_SHUFFLE_RAD, _MARCH_RAD = 0.24, 0.38


class Act(NamedTuple):
    """A track that begins and ends standing, with the truth for each frame."""

    track: Floats
    activity: NDArray[np.intp]
    speed_m_s: Floats


Actor = Callable[[Generator], Act]


def balanced_shares(speeds_m_s: Floats, people: Sequence[str]) -> Floats:
    """How often to draw each example, so that no speed and no much-recorded person dominates."""
    # Neighbouring speeds within about 20% are one group.
    groups = np.round(np.log(speeds_m_s) / 0.2).tolist()
    own = Counter(zip(groups, people, strict=True))
    shares = np.array([own[each] ** -0.75 for each in zip(groups, people, strict=True)])
    totals: Counter[float] = Counter()
    for group, share in zip(groups, shares, strict=True):
        totals[group] += share
    shares /= np.sqrt([totals[group] for group in groups])
    return shares / shares.sum()


class Walker:
    """Acts that are made of recorded strides."""

    def __init__(self, strides: Sequence[Stride]) -> None:
        self._strides = strides
        self._speeds_m_s = np.array([each.speed_m_s for each in strides])
        self._shares = balanced_shares(self._speeds_m_s, [each.person for each in strides])

    def walk(self, random: Generator) -> Act:
        """Motion capture smooths the heel's jolt away, and a real sensor feels it."""
        track, stride_s, speed_m_s = self._drawn(random, running=False)
        phase = np.arange(len(track))[:, None] / len(track) + np.array([0, 0.5])
        landed_s = (phase - random.uniform(*_HEEL_STRIKE_PHASES)) % 1 * stride_s
        jolt_m_s2 = moves.landing_m_s2(landed_s, random.uniform(0, 12) * min(speed_m_s, 1), random)
        track[..., HIP] += jolt_m_s2 * random.uniform(0.4, 1.4, (2, 3))
        return _bout(track, stride_s, speed_m_s, FORWARD, random)

    def run(self, random: Generator) -> Act:
        return _bout(*self._drawn(random, running=True), FORWARD, random)

    def backward(self, random: Generator) -> Act:
        """A walk with time reversed, and without the jolt of a heel."""
        track, stride_s, speed_m_s = self._drawn(random, running=False)
        track = gaussian_filter1d(track[::-1], random.uniform(0.1, 1.2), axis=0, mode="wrap")
        return _bout(track, stride_s, speed_m_s, BACKWARD, random)

    def crossover(self, random: Generator) -> Act:
        """Sideways with crossing steps: the thighs circle, and one may swing less or late."""
        track, stride_s, speed_m_s = self._drawn(random, running=False)
        track[:, 0] *= random.uniform(0.55, 1.0)
        shift = round(len(track) * random.uniform(0.0, 0.09)) * random.choice([-1, 1])
        track[:, 0] = np.roll(track[:, 0], shift, axis=0)
        swing_rad = track[..., FLEXION] - track[..., FLEXION].mean(axis=0)
        for leg, (least, most) in enumerate([(0.5, 1.0), (0.3, 0.7)]):
            lag = round(len(track) * random.uniform(-0.25, 0.25))
            track[:, leg, ABDUCTION] += random.uniform(least, most) * np.roll(
                swing_rad[:, leg], lag
            )
        # The hips travel at an angle to the plane in which the thighs swing.
        angle_rad = random.uniform(0.6, 1.3) * random.choice([-1, 1])
        track[..., HIP] = track[..., HIP] @ Rotation.from_rotvec([0, 0, angle_rad]).as_matrix()
        return _bout(track, stride_s, speed_m_s, SIDEWAYS, random)

    def _drawn(self, random: Generator, running: bool) -> tuple[Floats, float, float]:
        """A stride's track, its seconds and its speed, scaled to a pace near its own."""
        shares = self._shares * ((self._speeds_m_s >= RUNNING_FROM_M_S) == running)
        shares = shares if shares.any() else self._shares
        stride = self._strides[random.choice(len(shares), p=shares / shares.sum())]
        running = stride.speed_m_s >= RUNNING_FROM_M_S
        # Speed is cadence times stride length. Walkers change both, runners mostly the length.
        log_ratio = random.normal(0, 0.1) if running else random.normal(-0.1, 0.22)
        cadence = np.exp(
            log_ratio * (0.25 if running else 0.5) + random.normal(0, 0.03 if running else 0.06)
        )
        length = np.exp(log_ratio) / cadence
        track = stride.track * random.normal(1, 0.04, (2, 1))
        track[..., ANGLES] *= length**0.8
        track[..., HIP] *= cadence**2 * length ** (0.4 if running else 1.3)
        stride_s = len(track) / FRAME_RATE_HZ / cadence
        return track, stride_s, stride.speed_m_s * np.exp(log_ratio)


def march(random: Generator) -> Act:
    # Slow marches are rarer, but far harder to tell from fidgeting, so they get their own share.
    steps_per_s = random.uniform(0.8, 1.3) if random.random() < 0.35 else random.uniform(1.3, 2.4)
    lift_rad = random.triangular(_MARCH_RAD, 0.45, min(1.4, 1.8 / steps_per_s**0.7))
    return _on_the_spot(moves.march_stride(steps_per_s, lift_rad, random), IN_PLACE, random)


def jog(random: Generator) -> Act:
    stride = moves.jog_stride(random.uniform(2.2, 3.9), random.triangular(0.15, 0.35, 0.9), random)
    return _on_the_spot(stride, IN_PLACE, random)


def shuffle(random: Generator) -> Act:
    """Turning on the spot."""
    stride = moves.march_stride(
        random.uniform(1.2, 2.2), random.uniform(0.06, _SHUFFLE_RAD), random
    )
    stride[..., HIP] *= 0.6
    return _on_the_spot(stride, OTHER, random)


def sidestep(random: Generator) -> Act:
    return _on_the_spot(moves.sidestep_stride(random.uniform(1.1, 2.4), random), SIDEWAYS, random)


def no_walk(move: Callable[[Generator], Floats]) -> Actor:
    def act(random: Generator) -> Act:
        track = move(random)
        return Act(track, np.full(len(track), OTHER), np.full(len(track), np.nan))

    return act


def _on_the_spot(track: Floats, activity: int, random: Generator) -> Act:
    stride_s = len(track) / FRAME_RATE_HZ
    speed_m_s = in_place_speed_m_s(2 / stride_s) if activity == IN_PLACE else np.nan
    return _bout(track, stride_s, speed_m_s, activity, random, from_rest=True)


def _bout(
    stride: Floats,
    stride_s: float,
    speed_m_s: float,
    activity: int,
    random: Generator,
    from_rest: bool = False,
) -> Act:
    """Some steps, from standing to standing. `from_rest` strides begin with both feet down."""
    steps = max(3, round(random.uniform(2, 5 if from_rest else 7) / stride_s * 2))
    if from_rest:
        early, late, (rise_s, fall_s) = 0.0, 0.05, random.uniform(0.15, 0.8, 2)
    else:  # the first step begins, and the last ends, with the thighs about side by side
        early, late = random.uniform(-0.02, 0.15), random.uniform(0.05, 0.3)
        rise_s, fall_s = random.uniform(0.5, 1.5), random.uniform(0.5, 1.3)
    count = round((steps / 2 + early + late) * stride_s * FRAME_RATE_HZ)
    t = np.arange(count) / FRAME_RATE_HZ
    size = np.sin(np.minimum(t / rise_s, 1) * np.pi / 2) * np.sin(
        np.minimum(t[::-1] / fall_s, 1) * np.pi / 2
    )
    size = gaussian_filter1d(size * (t > 0.08) * (t[::-1] > 0.08), 3, mode="constant")
    rate = 1 + 0.03 * moves.wander((count,), 0.4, random)
    if not from_rest:  # first and last steps take longer
        rate *= 1 - random.uniform(0, 0.5) * (1 - size)
    phase = np.cumsum(rate) / rate.sum() * (steps / 2 + early + late) - early
    points = resample(stride, _STRIDE_POINTS).reshape(_STRIDE_POINTS, -1)
    track = read_at(np.vstack([points, points[:1]]), phase % 1 * _STRIDE_POINTS).reshape(
        count, 2, -1
    )
    track *= 1 + 0.06 * moves.wander((count, 2, 1), 0.4, random)
    track[..., ANGLES] *= size[:, None, None]
    track[..., HIP] *= size[:, None, None] ** (1 if from_rest else 3)
    if not from_rest:
        # The body takes about two steps to gather its speed, and as many to lose it.
        travel_m_s = gaussian_filter1d(size, 0.3 * FRAME_RATE_HZ, mode="nearest") * min(
            speed_m_s, 2
        )
        push_m_s2 = (
            np.gradient(travel_m_s) * FRAME_RATE_HZ * np.sqrt(size) * random.uniform(0.5, 1.2)
        )
        track[..., HIP_AHEAD] += (-1 if activity == BACKWARD else 1) * push_m_s2[:, None]
    parted = np.abs(track[:, 0, ANGLES] - track[:, 1, ANGLES]).max(axis=1) > _BEGUN_RAD
    stepping = np.maximum.accumulate(parted) & (t[::-1] > (0.2 if from_rest else 0.36))
    # The first step is told at nearly the speed that it leads to, or the start would feel late.
    told_m_s = speed_m_s * np.where(t < t[-1] / 2, 1.0, 0.6 + 0.4 * size)
    return Act(track, np.where(stepping, activity, OTHER), np.where(stepping, told_m_s, np.nan))


def scene(actors: Mapping[Actor, float], random: Generator) -> Take:
    """Two acts, drawn by their weights, with a stand between them or running into each other."""
    weights = np.array(list(actors.values()))
    first, second = (
        list(actors)[n](random) for n in random.choice(len(actors), 2, p=weights / weights.sum())
    )
    gap_s = random.uniform(-1.3, 0.1) if random.random() < 0.3 else random.uniform(0.5, 3)
    first_row = round(random.uniform(0.3, 1.0) * FRAME_RATE_HZ)
    second_row = first_row + len(first.track) + round(gap_s * FRAME_RATE_HZ)
    track = standing((second_row + len(second.track)) / FRAME_RATE_HZ + 1.5)
    count = len(track)
    activity, speed_m_s = np.full(count, OTHER), np.full(count, np.nan)
    for row, act in ((first_row, first), (second_row, second)):
        rows = row + np.arange(len(act.track))
        track[rows] += act.track[:, random.permutation(2)]
        stepping = act.activity != OTHER
        activity[rows[stepping]], speed_m_s[rows[stepping]] = (
            act.activity[stepping],
            act.speed_m_s[stepping],
        )
    # Nobody moves as smoothly as a formula, or stands quite still after moving.
    effort = np.abs(np.gradient(track[..., ANGLES], axis=0)).sum(axis=(1, 2)) * FRAME_RATE_HZ
    unrest = np.minimum(gaussian_filter1d(effort, 0.3 * FRAME_RATE_HZ), 1.5) + random.uniform(
        0, 0.4
    )
    unrest = unrest[:, None, None] * random.uniform(0.2, 1)
    track[..., ANGLES] += 0.012 * unrest * moves.wander((count, 2, 2), 0.12, random)
    track[..., ANGLES] += random.uniform(0, 0.03) * moves.wander((count, 2, 2), 0.8, random)
    track[..., HIP] += 0.5 * unrest * moves.wander((count, 2, 3), 0.04, random)
    place_m = random.uniform([-0.02, -0.08, -0.38], [0.09, 0.08, -0.17])
    readings = felt(track, place_m * [[1, 1, 1], [1, -1, 1]])
    turns = Rotation.from_quat(random.normal(size=(2, 4))).as_matrix()
    return Take(np.einsum("fla,lab->flb", readings, turns), activity, speed_m_s)


def simulated_walk(limits_m_s: tuple[float, float], random: Generator) -> Take:
    """The demo's legs, which cover speeds that the recordings may lack. Negative is backward."""
    slowest, fastest = limits_m_s
    speed_m_s = float(slowest * (fastest / slowest) ** random.random())
    activity = FORWARD if speed_m_s > 0 else BACKWARD
    return _simulated(("walk", 5.0, speed_m_s), activity, abs(speed_m_s), random)


def simulated_march(random: Generator) -> Take:
    """The demo's legs on the spot."""
    steps_per_s = random.uniform(0.9, 2.2)
    return _simulated(
        ("march", 7.0, steps_per_s), IN_PLACE, in_place_speed_m_s(steps_per_s), random
    )


def _simulated(
    step: tuple[str, float, float], activity: int, speed_m_s: float, random: Generator
) -> Take:
    script = [("stand", 1.0, 0.0), step, ("stand", 1.5, 0.0)]
    legs = thighs(script, FRAME_RATE_HZ, int(random.integers(2**31)), Build.drawn(random))
    moving = (legs[0].t > 1.0) & (legs[0].t < 1.1 + step[1])
    values = np.stack([leg.matrix(ACCELERATION) for leg in legs], axis=1)
    return Take(values, np.where(moving, activity, OTHER), np.where(moving, speed_m_s, np.nan))


def with_a_fault(take: Take, random: Generator) -> Take:
    """A knock against a sensor, or an axis that drops out or sticks, while nobody walks."""
    values, rows = take.acceleration.copy(), np.flatnonzero(take.activity == OTHER)
    for start in random.choice(rows, 2 if len(rows) else 0):
        leg, axis = random.integers(values.shape[1]), random.integers(3)
        if random.random() < 0.4:
            values[start : start + random.integers(1, 4), leg] += random.normal(0, 8, 3)
        else:
            stuck_g = random.choice([0, 0, 2, 4, 16]) * random.choice([-1, 1])
            values[start : start + random.integers(10, 70), leg, axis] = stuck_g * GRAVITY_M_S2
    return replace(take, acceleration=values)


def cut_short(take: Take, random: Generator) -> Take:
    """As when a stream begins in the midst of movement, and its sensors then freeze in it."""
    least_frames, most_frames = round(0.8 * FRAME_RATE_HZ), round(4 * FRAME_RATE_HZ)
    first = int(random.integers(len(take)))
    last = min(first + int(random.integers(least_frames, most_frames)), len(take) - 1)
    rows = np.minimum(np.arange(first, last + FRAME_RATE_HZ), last).astype(np.intp)
    cut = take[rows]
    values = cut.acceleration
    for held in (rows == first, rows == last):
        values[held] *= GRAVITY_M_S2 / np.linalg.norm(values[held], axis=2, keepdims=True)
    return joined_in_mid_stride(replace(cut, activity=np.where(rows == last, OTHER, cut.activity)))


def joined_in_mid_stride(take: Take) -> Take:
    """A stream that begins with a jolt may be anything, so a walk has to show a step first."""
    t = np.arange(len(take)) / FRAME_RATE_HZ
    unsure = np.where(take.activity == OTHER, OTHER, UNKNOWN)
    return replace(take, activity=np.select([t < 0.5, t < 1.0], [OTHER, unsure], take.activity))
