"""Recordings as frames with a truth for each, and the ways in which sensors and gaits vary."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from kinaware.signal.labelled import Labelled, Span
from kinaware.signal.resample import read_at, unbroken_runs
from kinaware.signal.samples import ACCELERATION, GRAVITY_M_S2, ROTATION, Floats, Samples
from kinaware.speed.events import ACTIVITIES, BACKWARD, FORWARD, OTHER, UNKNOWN
from kinaware.speed.frames import FRAME_RATE_HZ, MAX_GAP_S

RUNNING_FROM_M_S = 2.0
#: The hips of someone who stays where they are sway at up to this speed.
SLOWEST_WALK_M_S = 0.2
#: A shorter take holds no whole stride.
SHORTEST_TAKE_S = 1.5


@dataclass(frozen=True)
class Take:
    """An unbroken stretch of one or two legs at 50 Hz."""

    #: Frame, leg, axis.
    acceleration: Floats
    #: For each frame, an index of `ACTIVITIES`.
    activity: NDArray[np.intp]
    #: For each frame, the speed without its sign, or NaN where it is not known.
    speed_m_s: Floats
    #: Who was recorded, or empty for a simulation.
    person: str = ""
    #: As `acceleration`, in rad/s, if the sensors have gyros.
    rotation: Floats | None = None

    @property
    def is_recorded(self) -> bool:
        return bool(self.person)

    @property
    def is_running(self) -> bool:
        return bool((self.speed_m_s >= RUNNING_FROM_M_S).any())

    def __len__(self) -> int:
        return len(self.activity)

    def __getitem__(self, rows: slice | NDArray[np.intp]) -> "Take":
        return Take(self.acceleration[rows], self.activity[rows], self.speed_m_s[rows], self.person)


def takes_of(recordings: Sequence[Labelled]) -> Iterator[Take]:
    for recording in recordings:
        first, *others = recording.sensors
        for frames in unbroken_runs(first.t, first.acceleration(), FRAME_RATE_HZ, MAX_GAP_S):
            if len(frames) < SHORTEST_TAKE_S * FRAME_RATE_HZ:
                continue
            legs = [frames.values, *(_at(frames.t, other, ACCELERATION) for other in others)]
            gyros = np.stack([_at(frames.t, leg, ROTATION) for leg in recording.sensors], axis=1)
            yield Take(
                np.stack([leg for leg in legs if np.isfinite(leg).all()], axis=1),
                *_truth(frames.t, recording.spans),
                person=recording.subject or recording.name or "someone",
                rotation=gyros if np.isfinite(gyros).all() else None,
            )


def _at(t: Floats, leg: Samples, names: Sequence[str]) -> Floats:
    """The channels at the frames' times, or NaN if the leg lacks them or has a gap there."""
    if set(names) <= leg.channels.keys():
        for run in unbroken_runs(leg.t, leg.matrix(names), FRAME_RATE_HZ, MAX_GAP_S):
            if run.t[0] - MAX_GAP_S < t[0] and t[-1] < run.t[-1] + MAX_GAP_S:
                return read_at(run.values, (t - run.t[0]) * FRAME_RATE_HZ)
    return np.full((len(t), len(names)), np.nan)


def _truth(t: Floats, spans: Sequence[Span]) -> tuple[NDArray[np.intp], Floats]:
    """A span's label is its activity if it names one. Otherwise its signed speed decides."""
    activity, speed_m_s = np.full(len(t), UNKNOWN), np.full(len(t), np.nan)
    for span in spans:
        rows = slice(*np.searchsorted(t, [span.start, span.end]))
        if span.value is not None:
            speed_m_s[rows] = abs(span.value)
            walking = FORWARD if span.value > 0 else BACKWARD
            activity[rows] = walking if abs(span.value) >= SLOWEST_WALK_M_S else OTHER
        if span.label in ACTIVITIES:
            activity[rows] = ACTIVITIES.index(span.label)
    return activity, speed_m_s


@dataclass(frozen=True)
class _GaitLaw:
    """How a gait goes with its speed. Each factor is the ratio of the speeds to some power."""

    ratios: tuple[float, float]
    cadence_power: float
    vigour_power: float


#: Walkers raise cadence and stride length alike, runners mostly the stride.
_WALKING = _GaitLaw(ratios=(0.6, 1.5), cadence_power=0.45, vigour_power=1.1)
_RUNNING = _GaitLaw(ratios=(0.75, 1.33), cadence_power=0.2, vigour_power=0.75)
_SHARE_AT_OTHER_SPEEDS = 0.5


def at_another_pace(take: Take, random: Generator) -> Take:
    """Scaled in time and in size, the way that a thigh's acceleration goes with the speed."""
    law = _RUNNING if take.is_running else _WALKING
    scaled = random.random() < _SHARE_AT_OTHER_SPEEDS
    ratio = np.exp(random.uniform(*np.log(law.ratios))) if scaled else 1.0
    cadence = ratio**law.cadence_power * random.lognormal(0, 0.02)
    vigour = ratio**law.vigour_power * random.lognormal(0, 0.04)
    positions = np.arange(0, len(take) - 1, cadence)
    values = read_at(take.acceleration.reshape(len(take), -1), positions)
    # The posture is what changes more slowly than a stride, and it is not scaled.
    posture = gaussian_filter1d(values, FRAME_RATE_HZ, axis=0, mode="reflect")
    values = (posture + vigour * (values - posture)).reshape(len(values), -1, 3)
    nearest = take[positions.round().astype(np.intp)]
    return replace(nearest, acceleration=values, speed_m_s=nearest.speed_m_s * ratio)


#: A walk reaches its vigour in one to four steps.
_FADE_IN_LIMITS_S = (0.4, 2.2)


def from_standing(take: Take, random: Generator) -> Take:
    """As if the walk had only just begun: it fades in from a posture near its mean."""
    mean = take.acceleration.mean(axis=0)
    standing = mean / np.linalg.norm(mean, axis=1, keepdims=True) + random.normal(
        0, 0.06, mean.shape
    )
    standing *= GRAVITY_M_S2 / np.linalg.norm(standing, axis=1, keepdims=True)
    grown = np.arange(len(take)) / FRAME_RATE_HZ / random.uniform(*_FADE_IN_LIMITS_S)
    share = np.minimum(grown, 1)[:, None, None]
    return replace(take, acceleration=standing + share * (take.acceleration - standing))


def played_backward(take: Take) -> Take:
    """A walk backward is very nearly a walk forward with time reversed (Thorstensson, 1986)."""
    activity = np.select(
        [take.activity == FORWARD, take.activity == BACKWARD], [BACKWARD, FORWARD], take.activity
    )
    return replace(take, activity=activity)[::-1]


def on_another_sensor(take: Take, random: Generator, variety: float = 1.0) -> Take:
    """With another strap, place on the thigh, range and noise. `variety` scales the differences."""
    values, legs = take.acceleration, take.acceleration.shape[1]
    # Jolts depend on shoes, floor, flesh and strap, so their strength says little.
    smooth = gaussian_filter1d(values, 2.0, axis=0, mode="nearest")
    values = smooth + (values - smooth) * random.lognormal(0, 0.35 * variety)
    mean = values.mean(axis=0)
    mixing = np.eye(3) + random.normal(0, 0.1 * variety, (legs, 3, 3))
    values = mean + np.einsum("fla,lab->flb", values - mean, mixing)
    values = values * random.lognormal(0, 0.015, (legs, 3)) + random.normal(0, 0.15, (legs, 3))
    if random.random() < 0.25:  # cheap sensors clip at 2 to 4 g, and runners need the wider ones
        limit_m_s2 = random.uniform(3 if take.is_running else 1.8, 4) * GRAVITY_M_S2
        values = np.clip(values, -limit_m_s2, limit_m_s2)
    noise_m_s2 = np.exp(random.uniform(np.log(0.02), np.log(0.6)))
    return replace(take, acceleration=values + random.normal(0, noise_m_s2, values.shape))
