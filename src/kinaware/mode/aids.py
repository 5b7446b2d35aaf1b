"""Two aids to navigation: whether the phone is at rest, and the steps taken."""

import numpy as np
from scipy.signal import find_peaks

from kinaware.mode.features import AXES, FRAME_HZ, NORM, shaking_m_s2
from kinaware.signal.samples import Floats

_AT_REST_M_S2 = 0.12  # above a cheap sensor's noise, and under the shaking of a rolling car
_AT_REST_M_S = 0.5  # above the noise of a GPS speed
#: A quarter of a second, which merges the several peaks of one heel strike.
_SMOOTHING = np.array([1, 2, 3, 2, 1]) / 9
#: A peak is counted only when this many frames have followed it, since a higher one may come.
_SETTLED_FRAMES = 8
_ABOVE_MEAN_M_S2 = 0.1
#: A step's peak stands out by this much, and by this share of the window's deviation.
_PROMINENCE_M_S2 = 0.5
_PROMINENCE_SHARE = 0.5
_SHORTEST_STEP_S = {"walking": 0.38, "jogging": 0.26}


def at_rest(windows: Floats, speeds_m_s: Floats) -> Floats:
    """For a zero-velocity update: the last second was quiet, and GPS does not disagree."""
    last = windows[:, :, -FRAME_HZ:]
    unrest_m_s2 = np.maximum(np.sqrt(last[:, AXES].var(axis=2).sum(axis=1)), shaking_m_s2(last))
    return (unrest_m_s2 < _AT_REST_M_S2) & ~(speeds_m_s > _AT_REST_M_S)


def step_times(window: Floats, end_t: float, mode: str) -> Floats:
    """When the feet landed within one window, which ends at `end_t`."""
    smooth = np.convolve(window[NORM], _SMOOTHING, "valid")
    rows, _ = find_peaks(
        smooth,
        height=smooth.mean() + _ABOVE_MEAN_M_S2,
        distance=int(_SHORTEST_STEP_S[mode] * FRAME_HZ),
        prominence=max(_PROMINENCE_M_S2, _PROMINENCE_SHARE * smooth.std()),
    )
    frames_ago = window.shape[1] - 1 - (rows + len(_SMOOTHING) // 2)
    return end_t - frames_ago[frames_ago >= _SETTLED_FRAMES] / FRAME_HZ


def coarser(windows: Floats, frame_hz: int) -> Floats:
    """Windows at `frame_hz` as these aids take them, which is at `FRAME_HZ`."""
    return windows.reshape(*windows.shape[:2], -1, frame_hz // FRAME_HZ).mean(axis=3)
