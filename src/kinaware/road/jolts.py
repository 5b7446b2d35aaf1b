"""What a car's shaking says of the road, whichever way the phone lies."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from kinaware.signal.resample import Frames
from kinaware.signal.samples import Floats

FRAME_HZ = 50
#: What is decided of a frame depends on this many frames before it, and after it.
BEHIND, AHEAD = 620, 42
JOLT_FRAMES = 19
#: A jolt must exceed the usual vibration this many times, and by a margin in m/s² besides.
_TIMES_USUAL, _MARGIN_M_S2 = 13.0, 1.3
#: A slow sensor cannot tell a jolt from one sample of vibration, so it needs more.
_SLOW_HZ, _SLOW_MARGIN_M_S2 = (5.0, 25.0), 4.4
#: More than any corner tilts the apparent gravity within a second; for a slow sensor and a fast.
_HANDLED_RAD = np.radians([60, 28])
_SIDEWAYS = 2.0
_PLAIN_THRESHOLD_M_S2 = 3.0


@dataclass(frozen=True)
class Shaking:
    """For each frame, in m/s²."""

    vertical: Floats
    jolt: Floats
    threshold: Floats
    #: The phone is being turned, or just was.
    handled: NDArray[np.bool_]


def _mean(values: NDArray[Any], first: int, last: int) -> Floats:
    """Over the frames from `first` to `last` after each one, as far as there are any."""
    sums, rows = np.cumsum(np.insert(values, 0, 0, axis=0), axis=0), np.arange(len(values))
    low, high = (np.clip(rows + shift, 0, len(values) - 1) for shift in (first, last))
    return ((sums[high + 1] - sums[low]).T / (high + 1 - low)).T


def _unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-6)


def shaking(frames: Frames, method: str = "default") -> Shaking:
    values = frames.values
    gravity = _mean(values, -100, 10)
    up = _unit(gravity) if values.shape[1] == 3 else np.ones_like(values)
    vertical = ((values - gravity) * up).sum(axis=1)
    if method == "paper":
        plain = np.full(len(values), _PLAIN_THRESHOLD_M_S2)
        return Shaking(vertical, np.abs(vertical), plain, np.zeros(len(values), bool))
    # One wheel in a hole also throws the car sideways, which a smooth hump or a corner does not.
    quick = values - _mean(values, -25, 8)
    sideways = np.sqrt(np.maximum((quick**2).sum(axis=1) - (quick * up).sum(axis=1) ** 2, 0))
    swing = maximum_filter1d(vertical, JOLT_FRAMES) - minimum_filter1d(vertical, JOLT_FRAMES)
    jolt = np.hypot(swing, _SIDEWAYS * maximum_filter1d(sideways, JOLT_FRAMES))
    # A harmonic mean, so that the jolts themselves hardly raise it.
    change = np.linalg.norm(np.gradient(values, axis=0), axis=1)
    usual = 1 / _mean(1 / (uniform_filter1d(change, 9) + 0.03), -500, 35)
    rate_hz = FRAME_HZ * _mean(np.diff(frames.ready, prepend=-np.inf) > 0, -100, 35)
    margin = _MARGIN_M_S2 + np.interp(rate_hz, _SLOW_HZ, (_SLOW_MARGIN_M_S2, 0))
    before, after = _unit(_mean(values, -100, -20)), _unit(_mean(values, 10, AHEAD))
    limit_rad = np.interp(rate_hz, _SLOW_HZ, _HANDLED_RAD)
    turning = ((before * after).sum(axis=1) < np.cos(limit_rad)) & (values.shape[1] == 3)
    return Shaking(vertical, jolt, margin + _TIMES_USUAL * usual, _mean(turning, -100, 0) > 0)
