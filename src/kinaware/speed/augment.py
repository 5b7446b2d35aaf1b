"""Turn strides at a few speeds into strides at every speed, by the way that gait scales."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from kinaware.signal.resample import read_at
from kinaware.signal.samples import GRAVITY_M_S2, Floats
from kinaware.speed.features import WINDOW_FRAMES

_SIZE = WINDOW_FRAMES["default"]
#: The longest that a window may have to be, at the quickest cadence.
SOURCE_FRAMES = 140
RUNNING_FROM_M_S = 2.0


class _Law(NamedTuple):
    """How a gait goes with speed, and how much it differs between people."""

    log_ratios: tuple[float, float]
    share_scaled: float
    cadence_power: float
    vigour_power: float
    vigour_spread: float
    axis_spread: float


_WALKING = _Law((-0.75, 0.55), 0.42, 0.45, 1.1, 0.07, 0.2)
_RUNNING = _Law((-0.35, 0.35), 0.35, 0.2, 0.75, 0.02, 0.05)


def varied_window(
    frames: Floats, speed_m_s: float, random: np.random.Generator
) -> tuple[Floats, float]:
    """A window (axis, frame) from somewhere in steady `frames`, and the speed that it stands for.

    Speed is cadence times stride length. Walkers raise both alike, runners mostly the stride; the
    thigh's acceleration grows with both.
    """
    law = _WALKING if speed_m_s < RUNNING_FROM_M_S else _RUNNING
    log_ratio = random.uniform(*law.log_ratios) * (random.random() < law.share_scaled)
    cadence = np.exp(log_ratio * law.cadence_power + random.normal(0, 0.02))
    vigour = np.exp(log_ratio * law.vigour_power + random.normal(0, law.vigour_spread))
    # A taller person with the same accelerations is slower in cadence and faster over the ground.
    stature = np.exp(random.normal(0, 0.005))
    step = min(cadence / stature, SOURCE_FRAMES / _SIZE)
    start = random.uniform(0, max(len(frames) - 1 - step * _SIZE, 0))
    window = read_at(frames, start + step * np.arange(_SIZE))

    mean = window.mean(axis=0)
    # Where on the thigh the sensor sits changes each axis in its own way.
    mixing = np.eye(3) + random.normal(0, law.axis_spread, (3, 3))
    window = (mean + vigour * (window - mean) @ mixing) * np.exp(random.normal(0, 0.02))
    if random.random() < 0.4:  # a slower sensor, or a softer strap
        window = gaussian_filter1d(window, random.uniform(0.4, 1.2), axis=0)
    if random.random() < 0.25:  # a Wii Remote's range
        window = np.clip(window, *np.array([-1, 1]) * random.uniform(3, 5) * GRAVITY_M_S2)
    if random.random() < 0.2:
        window = _from_standing(window, mean, random)
    return (window + random.normal(0, 0.15, window.shape)).T, speed_m_s * np.exp(
        log_ratio
    ) * stature


def _from_standing(window: Floats, mean: Floats, random: np.random.Generator) -> Floats:
    """As if the walk had only just begun."""
    standing = mean / np.linalg.norm(mean) + random.normal(0, 0.06, 3)
    standing *= GRAVITY_M_S2 / np.linalg.norm(standing)
    onset = np.clip((np.arange(_SIZE) - random.uniform(-70, 40)) / random.uniform(20, 110), 0, 1)
    return standing + onset[:, None] * (window - standing)
