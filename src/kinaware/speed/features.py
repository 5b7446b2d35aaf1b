"""What the networks see of a window of one thigh's acceleration, at whatever angle it is worn."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from kinaware.signal.samples import Floats
from kinaware.speed.paper import paper_features

FRAME_RATE_HZ = 50.0
MAX_GAP_S = 0.3
LOWEST_RATE_HZ = 20.0
#: The default looks at nearly two strides of walking; the paper, at 64 samples.
WINDOW_FRAMES = {"default": 96, "paper": 64}

_SIZE = WINDOW_FRAMES["default"]
# Old frames fade in slowly and new ones quickly, which shortens the lag.
_TAPER = (
    np.sin(np.interp(np.arange(_SIZE), [-1, 23, _SIZE - 10, _SIZE], [0, 1, 1, 0]) * np.pi / 2) ** 2
)
_TAPER = (_TAPER / _TAPER.sum()).astype(np.float32)
_FREQUENCIES_HZ = np.fft.rfftfreq(2 * _SIZE, 1 / FRAME_RATE_HZ)


def _band(low_hz: float, high_hz: float) -> Floats:
    """With soft edges, so that a feature does not jump when a peak crosses one."""
    return np.interp(_FREQUENCIES_HZ, [0.8 * low_hz, low_hz, high_hz, 1.2 * high_hz], [0, 1, 1, 0])


#: The stride, the step, and the harmonics of the step.
_BANDS = np.column_stack([_band(0.5, 1.1), _band(1.3, 3.0), _band(3.6, 6.5)])
_RANKS = [6, 48, 89]
_FINE_RANKS = [3, 14, 30, 48, 66, 81, 92]


def windows_ending_at(values: Floats, ends: NDArray[np.intp], size: int) -> Floats:
    """Window, axis, frame. `ends` are the indices of their last frames."""
    return sliding_window_view(values, size, axis=0)[ends - size + 1]


def default_features(windows: Floats) -> Floats:
    """Speed is cadence times stride length: spectra give the one, and vigour shows the other."""
    # What lies above 8 Hz depends on the sensor and its strap more than on the stride.
    padded = np.concatenate(
        [windows[..., :1], windows, windows[..., -1:]], axis=2, dtype=np.float32
    )
    smooth = (padded[..., :-2] + padded[..., 1:-1] + padded[..., 2:]) / 3
    mean = smooth @ _TAPER
    gravity = np.linalg.norm(mean, axis=1, keepdims=True) + 1e-3
    up = (mean / gravity)[:, :, None]
    moving = smooth - mean[:, :, None]
    vertical = (moving * up).sum(axis=1)
    level = moving - up * vertical[:, None]
    size = np.linalg.norm(smooth, axis=1)
    excess = size @ _TAPER - gravity[:, 0]

    signals = np.concatenate(
        [level, vertical[:, None], (size - (size @ _TAPER)[:, None])[:, None]], axis=1
    )
    spectra = np.fft.rfft(signals * np.sqrt(_TAPER), 2 * _SIZE)
    power = spectra.real**2 + spectra.imag**2
    power = np.stack([power[:, :3].sum(axis=1), power[:, 3], power[:, 4]], axis=1)
    # Squared, the strongest peak of a band decides its centre.
    peaks = power**2 + 1
    centres_hz = (peaks * _FREQUENCIES_HZ) @ _BANDS[:, :2] / (peaks @ _BANDS[:, :2])
    energy = (moving**2).sum(axis=1)
    halves = np.log(energy.reshape(len(windows), 2, -1).mean(axis=2) + 0.3)
    parts = [
        np.log(power @ _BANDS + 1),
        np.log(centres_hz),
        np.log(excess + 0.05),
        halves[:, 1] - halves[:, 0],  # which shows a start
        np.log(np.sort(energy)[:, _RANKS] + 0.3),
    ]
    # Finer detail tells the speed of a run; of a walk, only who walks, and with what sensor.
    running = np.clip(np.log(energy @ _TAPER + 1)[:, None] / 0.7 - 5.4, 0, 1)
    ranked = np.sort(np.stack([vertical, np.linalg.norm(level, axis=1), size], axis=1))
    details = [np.arcsinh(ranked[..., _FINE_RANKS] / 5), gravity - 10]
    parts += [running * detail.reshape(len(windows), -1) for detail in details]
    return np.hstack([part.reshape(len(windows), -1) for part in parts])


FEATURES = {"default": default_features, "paper": paper_features}
