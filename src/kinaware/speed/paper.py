"""The method of Vela Nuñez, Avizzano, Ruffaldi and Bergamasco: a spectrum and a small network."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kinaware.signal.samples import Floats
from kinaware.speed.events import FORWARD, STILL, Motion
from kinaware.speed.frames import Windows

PAPER_WINDOW_FRAMES = 64
PAPER_HIDDEN_UNITS = 20
#: The paper averages this many values at each end of the spectrum.
_END_VALUES = 6
#: The spectrum's second half mirrors the first, so the quartic is fitted to the first.
_HALF = PAPER_WINDOW_FRAMES // 2
_QUARTIC_FIT = np.linalg.pinv(np.vander(np.linspace(-1, 1, _HALF), 5))
#: The paper has no gate, so its speed creeps while the person stands. Less than this is named so.
_CREEP_M_S = 0.1


def paper_features(windows: Floats) -> Floats:
    """The vertical spectrum's first and last six values averaged, and a quartic fitted to it.

    `windows` holds window, axis and frame. A window's mean is taken to be vertical.
    """
    mean = windows.mean(axis=2, keepdims=True)
    vertical = (windows * mean).sum(axis=1) / (np.linalg.norm(mean, axis=1) + 1e-3)
    spectrum = np.abs(np.fft.fft(vertical))
    first, last = spectrum[:, :_END_VALUES].mean(axis=1), spectrum[:, -_END_VALUES:].mean(axis=1)
    return np.column_stack([first, spectrum[:, :_HALF] @ _QUARTIC_FIT.T, last])


class PaperFollower:
    """Runs the network at every frame of each leg, and takes the mean of the legs."""

    def __init__(self, speeds_m_s: Callable[[Floats], Floats]) -> None:
        self._speeds_m_s, self._windows = speeds_m_s, Windows(PAPER_WINDOW_FRAMES, hop_frames=1)

    def follow(self, values: Floats) -> Motion:
        windows = sliding_window_view(self._windows.push(values)[0], PAPER_WINDOW_FRAMES, axis=0)
        legs = [self._speeds_m_s(paper_features(leg)) for leg in windows.swapaxes(0, 1)]
        speed_m_s = np.mean(legs, axis=0)
        activity = np.where(speed_m_s > _CREEP_M_S, FORWARD, STILL)
        return Motion(speed_m_s.round(4).tolist(), activity.tolist())
