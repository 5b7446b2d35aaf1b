"""What a few seconds of acceleration say of the mode, whichever way the phone lies."""

import numpy as np

from kinaware.signal.samples import Floats, Samples

FRAME_HZ = 20
MAX_GAP_S = 2.0
LOWEST_RATE_HZ = 4.0
#: In frames, by method: the length of a window, and the step from one to the next.
WINDOWS = {"default": (80, 20), "paper": (100, 100)}
FEATURE_COUNTS = {"default": 23, "paper": 6}
_BANDS_HZ = (0.2, 0.7, 1.4, 2.3, 3.3, 5.0, 10.1)
#: In m/s². A cheap sensor's noise: what lies under it differs between phones, not between modes.
_NOISE = 0.02


def channels(samples: Samples) -> Floats:
    """The axes, the norm and its square.

    The square keeps the vibration that framing averages out.
    """
    axes = np.clip(samples.acceleration(), -500, 500)
    squares = (axes**2).sum(axis=1)
    squares[squares >= 500**2] = np.nan  # corruption
    return np.column_stack([axes, np.sqrt(squares), squares])


def _level(values: Floats) -> Floats:
    return np.log(values + _NOISE)


def _spectrum(values: Floats) -> Floats:
    """Power by frequency, which sums to the variance."""
    taper = np.hanning(values.shape[-1] + 2)[1:-1] ** 0.5
    centred = values - values.mean(axis=-1, keepdims=True)
    return 2 * np.abs(np.fft.rfft(centred * taper)) ** 2 / (len(taper) * (taper**2).sum())


def shaking_m_s2(windows: Floats) -> Floats:
    """The deviation of the norm, at the sensor's own rate."""
    return np.sqrt(np.maximum(windows[:, 4].mean(axis=1) - windows[:, 3].mean(axis=1) ** 2, 0))


def default_features(windows: Floats) -> Floats:
    axes, norm = windows[:, :3], windows[:, 3]
    gravity = axes.mean(axis=2)
    size = np.linalg.norm(gravity, axis=1)
    vertical = np.einsum("wc,wcf->wf", gravity / np.maximum(size, 0.1)[:, None], axes)
    hertz = np.fft.rfftfreq(norm.shape[1], 1 / FRAME_HZ)
    bands = np.diff(hertz[:, None] < np.array(_BANDS_HZ), axis=1)
    upright, own = _spectrum(vertical), _spectrum(norm)
    sideways = np.maximum(_spectrum(axes).sum(axis=1) - upright, 0)
    centred = norm - norm.mean(axis=1, keepdims=True)
    spread = centred.std(axis=1) + _NOISE
    echoes = np.fft.irfft(np.abs(np.fft.rfft(centred, 2 * norm.shape[1])) ** 2)[:, : norm.shape[1]]
    echoes /= np.arange(norm.shape[1], 0, -1) * spread[:, None] ** 2
    seconds = np.sort(norm.reshape(len(norm), -1, FRAME_HZ).std(axis=2), axis=1)
    stepping = own[:, (hertz > 0.7) & (hertz < 4)] ** 2 + 1e-12
    columns = [
        _level(np.sqrt(own @ bands)),
        _level(np.sqrt(sideways @ bands)),
        _level(shaking_m_s2(windows)),
        _level(seconds[:, 0]),
        _level(seconds[:, -1]),
        _level(np.maximum(norm.mean(axis=1) - size, 0)),
        _level(np.maximum(-np.percentile(centred, 5, axis=1), 0)),
        echoes[:, 5:13].max(axis=1),
        echoes[:, 13:30].max(axis=1),
        echoes[:, 2:12].min(axis=1),
        stepping @ hertz[(hertz > 0.7) & (hertz < 4)] / stepping.sum(axis=1) * np.tanh(spread),
        np.tanh((centred**3).mean(axis=1) / spread**3),
        np.log((centred**4).mean(axis=1) / spread**4 + 1),
    ]
    return np.column_stack(columns)


def paper_features(windows: Floats) -> Floats:
    """Of the norm: mean, range, variance, the FFT's peak and its amplitude, and zero crossings."""
    norm = windows[:, 3]
    centred = norm - norm.mean(axis=1, keepdims=True)
    amplitudes = 2 * np.abs(np.fft.rfft(centred)) / norm.shape[1]
    peak_hz = amplitudes.argmax(axis=1) * FRAME_HZ / norm.shape[1]
    crossings = np.diff(centred > 0, axis=1).sum(axis=1)
    basic = [norm.mean(axis=1), np.ptp(norm, axis=1), norm.var(axis=1)]
    return np.column_stack([*basic, peak_hz, amplitudes.max(axis=1), crossings])


FEATURES = {"default": default_features, "paper": paper_features}
