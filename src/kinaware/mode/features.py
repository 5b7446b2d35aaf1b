"""What a few seconds of acceleration say of the mode, whichever way the phone lies.

Windows are arrays (window, channel, frame), with the channels that `channels` gives.
"""

import numpy as np

from kinaware.signal.samples import Floats

FRAME_HZ = 20
MAX_GAP_S = 2.0
LOWEST_RATE_HZ = 4.0
WINDOW_FRAMES = 4 * FRAME_HZ  # three turns of a slow crank
HOP_FRAMES = FRAME_HZ
#: Where the channels are in a window.
AXES, NORM, SQUARE = slice(0, 3), 3, 4
CHANNEL_COUNT = 5
FEATURE_COUNT = 23

_LARGEST_M_S2 = 500.0  # more is corruption
#: A cheap sensor's noise: what lies under it differs between phones, not between modes.
_NOISE_M_S2 = 0.02
#: The edges of six bands: manoeuvres, strides and pedalling, walking steps, running steps, and two
#: of vibration.
_BANDS_HZ = (0.2, 0.7, 1.4, 2.3, 3.3, 5.0, 10.1)
_RHYTHM_HZ = (0.7, 4.0)  # every rhythm of the legs
#: The lags at which a signal repeats, or for half a step is opposite to itself.
_STEP_S = (0.25, 0.65)
_STRIDE_S = (0.65, 1.5)
_HALF_STEP_S = (0.1, 0.6)


def channels(acceleration: Floats) -> Floats:
    """The three axes in the last dimension, followed by their norm and its square.

    The square keeps the vibration that framing averages out.
    """
    axes = np.clip(acceleration, -_LARGEST_M_S2, _LARGEST_M_S2)
    squares = (axes**2).sum(axis=-1, keepdims=True)
    squares[squares >= _LARGEST_M_S2**2] = np.nan
    return np.concatenate([axes, np.sqrt(squares), squares], axis=-1)


def shaking_m_s2(windows: Floats) -> Floats:
    """The standard deviation of the norm, at the sensor's own rate."""
    variance = windows[:, SQUARE].mean(axis=1) - windows[:, NORM].mean(axis=1) ** 2
    return np.sqrt(np.maximum(variance, 0))


def window_features(windows: Floats) -> Floats:
    """A row of features for each window.

    Stored models depend on these, so to change one, keep this function for the old models.
    """
    axes, norm = windows[:, AXES], windows[:, NORM]
    gravity = axes.mean(axis=2)
    gravity_m_s2 = np.linalg.norm(gravity, axis=1)
    up = gravity / np.maximum(gravity_m_s2, 0.1)[:, None]
    vertical = np.einsum("wc,wcf->wf", up, axes)

    hertz = np.fft.rfftfreq(norm.shape[1], 1 / FRAME_HZ)
    bands = np.diff(hertz[:, None] < np.array(_BANDS_HZ), axis=1)
    vertical_power, norm_power = _spectrum(vertical), _spectrum(norm)
    level_power = np.maximum(_spectrum(axes).sum(axis=1) - vertical_power, 0)

    centred = norm - norm.mean(axis=1, keepdims=True)
    spread = centred.std(axis=1) + _NOISE_M_S2
    norm_echoes = _autocovariance(norm) / spread[:, None] ** 2
    by_second = norm.reshape(len(norm), -1, FRAME_HZ).std(axis=2)
    shaking = shaking_m_s2(windows)
    # Squaring the power lets the strongest line decide the mean frequency.
    in_rhythm = (hertz > _RHYTHM_HZ[0]) & (hertz < _RHYTHM_HZ[1])
    weights = norm_power[:, in_rhythm] ** 2 + 1e-12
    rhythm_hz = weights @ hertz[in_rhythm] / weights.sum(axis=1)
    columns = [
        _log_size(np.sqrt(norm_power @ bands)),
        _log_size(np.sqrt(level_power @ bands)),  # where faint pedalling shows, as a rocking
        _log_size(shaking),
        _log_size(by_second.min(axis=1)),
        _log_size(by_second.max(axis=1)),
        _log_size(np.maximum(norm.mean(axis=1) - gravity_m_s2, 0)),  # grows as the phone swings
        _log_size(np.maximum(-np.percentile(centred, 5, axis=1), 0)),  # a runner nearly floats
        norm_echoes[:, _lags(_STEP_S)].max(axis=1),
        norm_echoes[:, _lags(_STRIDE_S)].max(axis=1),
        norm_echoes[:, _lags(_HALF_STEP_S)].min(axis=1),
        rhythm_hz * np.tanh(spread),  # fades to 0 where there is only noise
        np.tanh((centred**3).mean(axis=1) / spread**3),  # skewness
        np.log((centred**4).mean(axis=1) / spread**4 + 1),  # kurtosis
    ]
    return np.column_stack(columns)


def _log_size(values_m_s2: Floats) -> Floats:
    return np.log(values_m_s2 + _NOISE_M_S2)


def _lags(bounds_s: tuple[float, float]) -> slice:
    return slice(round(bounds_s[0] * FRAME_HZ), round(bounds_s[1] * FRAME_HZ))


def _spectrum(values: Floats) -> Floats:
    """Power by frequency, which sums to the variance."""
    taper = np.hanning(values.shape[-1] + 2)[1:-1] ** 0.5
    centred = values - values.mean(axis=-1, keepdims=True)
    return 2 * np.abs(np.fft.rfft(centred * taper)) ** 2 / (len(taper) * (taper**2).sum())


def _autocovariance(values: Floats) -> Floats:
    """By lag in frames."""
    frames = values.shape[-1]
    centred = values - values.mean(axis=-1, keepdims=True)
    sums = np.fft.irfft(np.abs(np.fft.rfft(centred, 2 * frames)) ** 2)[..., :frames]
    return sums / np.arange(frames, 0, -1)
