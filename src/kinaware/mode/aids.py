"""Two aids to navigation: whether the phone is at rest, and the steps taken."""

import numpy as np
from scipy.signal import find_peaks

from kinaware.mode.features import FRAME_HZ, shaking_m_s2
from kinaware.signal.samples import Floats

_AT_REST_M_S2 = 0.12
_AT_REST_M_S = 0.5
#: A peak is counted only when this many frames have followed it.
_MARGIN = 8
_SHORTEST_STEP_S = {"walking": 0.38, "jogging": 0.26}


def at_rest(windows: Floats, speeds_m_s: Floats) -> Floats:
    """For a zero-velocity update: the last second was quiet, and GPS does not disagree."""
    last = windows[:, :, -FRAME_HZ:]
    unrest_m_s2 = np.maximum(np.sqrt(last[:, :3].var(axis=2).sum(axis=1)), shaking_m_s2(last))
    return (unrest_m_s2 < _AT_REST_M_S2) & ~(speeds_m_s > _AT_REST_M_S)


def step_times(window: Floats, end_t: float, mode: str) -> Floats:
    smooth = np.convolve(window[3], [1 / 9, 2 / 9, 3 / 9, 2 / 9, 1 / 9], "valid")
    rows, _ = find_peaks(
        smooth,
        height=smooth.mean() + 0.1,
        distance=int(_SHORTEST_STEP_S[mode] * FRAME_HZ),
        prominence=max(0.5, 0.5 * smooth.std()),
    )
    ago = window.shape[1] - 3 - rows
    return end_t - ago[ago >= _MARGIN] / FRAME_HZ
