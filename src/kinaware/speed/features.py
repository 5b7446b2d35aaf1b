"""What the networks see of the last 2.6 s of a thigh, at whatever angle the sensor is worn.

Each window is first turned into the thigh's own axes. "Up" is the mean reading, which is gravity.
"Ahead" is the level direction in which the reading varies most, and "aside" is square to both.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kinaware.signal.samples import GRAVITY_M_S2, Floats
from kinaware.signal.squash import arcsinh
from kinaware.speed.frames import FRAME_RATE_HZ

#: A window has every second frame, after a low-pass at about 5 Hz. What lies above that depends
#: on the sensor and its strap more than on the stride.
_POINT_RATE_HZ = FRAME_RATE_HZ / 2
#: This covers one stride of the slowest walk or march.
_POINTS = 64
_LOW_PASS_FRAMES = 5
WINDOW_FRAMES = 2 * _POINTS - 1 + _LOW_PASS_FRAMES - 1
#: The low-pass weighs five frames by 1, 2, 2, 2 and 1 eighths. For a window's last point the newest
#: frame is left out, and the one before it takes its weight too. These run from that one back.
_LAST_POINT_WEIGHTS = (3 / 8, 2 / 8, 2 / 8, 1 / 8)

#: The centres of the bands, from the stride, over the step, to the step's harmonics.
_STEADY_BANDS_HZ = (0.5, 1.0, 1.7, 2.6, 3.8, 5.5)
_WIDE_BANDS_HZ = (0.7, 1.7, 3.0, 5.0)
#: The first of the steady features. A number is that of a harmonic of the stride, or for vigour
#: that of a quarter of the window, from the newest back.
PACE_FEATURES = (
    "cadence",
    *(f"{axis}{harmonic}" for axis in ("ahead", "up") for harmonic in (1, 2, 3, 4)),
    *(f"{part}{harmonic}" for part in ("in_phase", "leading") for harmonic in (1, 2, 3)),
    "excess",
    *(f"vigour{quarter}" for quarter in (1, 2, 3, 4)),
)
#: The same, and then those of fixed bands. The skews follow, and have no names.
NAMED_FEATURES = (
    *PACE_FEATURES,
    *(f"{axis} {hz} Hz" for axis in ("ahead", "up", "aside") for hz in _STEADY_BANDS_HZ),
    *(f"{part} {hz} Hz" for part in ("in_phase", "leading") for hz in _WIDE_BANDS_HZ),
)

_AHEAD, _UP, _ASIDE = range(3)
#: Added under logarithms and to divisors, so that a sensor's noise counts as nothing.
_NOISE_M_S2 = 0.15
_NOISE_POWER = _NOISE_M_S2**2


def _taper(fade_in_points: int, fade_out_points: int) -> Floats:
    corners = [-1, fade_in_points, _POINTS - 1 - fade_out_points, _POINTS]
    weights = np.sin(np.interp(np.arange(_POINTS), corners, [0, 1, 1, 0]) * np.pi / 2) ** 2
    return (weights / weights.sum()).astype(np.float32)


def _bins(widths: Sequence[int]) -> Floats:
    """A matrix that takes the means of adjoining groups of points, from the newest back."""
    group = np.repeat(np.arange(len(widths)), widths)[::-1]
    return ((group[:, None] == np.arange(len(widths))) / np.array(widths)).astype(np.float32)


def _waves(frequencies_hz: Floats) -> NDArray[np.complex128]:
    """A matrix that takes a window's Fourier transform at those frequencies."""
    return np.exp(-2j * np.pi * np.outer(np.arange(_POINTS) / _POINT_RATE_HZ, frequencies_hz))


#: Old points fade in slowly and new ones quickly, which shortens the lag.
_TAPER = _taper(fade_in_points=28, fade_out_points=5)
#: The shape of the last half second decides starts and stops, so it is kept in most detail.
_SHAPE_BINS = _bins([1] * 10 + [2] * 9 + [4] * 9)
_AGE_BINS = _bins([3, 3, 4, 6, 8, 8, 8, 12, 12])
#: A quarter of a second.
_UNREST_POINTS = 6
_QUARTER_BINS = _bins([_POINTS // 4] * 4)

_FREQUENCIES_HZ = np.arange(0.3, 6.4, 0.25)
_WAVES = np.sqrt(_TAPER / _POINTS)[:, None] * _waves(_FREQUENCIES_HZ)
_COSINES, _SINES = _WAVES.real.astype(np.float32), _WAVES.imag.astype(np.float32)


def _bands(centres_hz: Sequence[float]) -> Floats:
    """Overlapping triangles, so that a feature does not jump when a peak moves."""
    shapes = [np.interp(_FREQUENCIES_HZ, centres_hz, row) for row in np.eye(len(centres_hz))]
    return np.column_stack(shapes).astype(np.float32)


_BANDS = _bands(_STEADY_BANDS_HZ)
_WIDE_BANDS = _bands(_WIDE_BANDS_HZ)

#: The stride frequencies that are tried, from a slow march to a sprint, and their harmonics.
_STRIDES_HZ = np.geomspace(0.35, 1.7, 28)
_LOG_STRIDES = np.log(_STRIDES_HZ).astype(np.float32)
_HARMONICS = 4
#: How much each harmonic of ahead, and of up, speaks for a stride frequency.
_HARMONIC_WEIGHTS = np.array([0.5, 1, 1, 0.7, 0.5, 1, 0.5, 0.3], dtype=np.float32)
#: Raising the scores to this power leaves little but the best, without a jump between two.
_SHARPNESS = 24
#: Cadence needs a longer look than the other features.
_HARMONIC_WAVES = _taper(fade_in_points=16, fade_out_points=5)[:, None] * _waves(
    np.outer(np.arange(1, _HARMONICS + 1), _STRIDES_HZ).ravel()
)
_HARMONIC_COSINES = _HARMONIC_WAVES.real.astype(np.float32)
_HARMONIC_SINES = _HARMONIC_WAVES.imag.astype(np.float32)

#: Points between the two factors of a skew. Lags of both signs show which way time runs.
_SKEW_LAGS = (-4, -2, 0, 2, 4)
_SKEW_ROWS = np.arange(_POINTS) + np.array(_SKEW_LAGS)[:, None]


def smoothed_windows(values: Floats, firsts: range) -> Floats:
    """Window, leg, axis, point: a view of the `WINDOW_FRAMES` from each of `firsts` on."""
    frames = np.ascontiguousarray(values[firsts.start :].transpose(1, 2, 0), dtype=np.float32)
    pairs = frames[..., :-1] + frames[..., 1:]
    smooth = (pairs[..., :-3] + pairs[..., 1:-2] + pairs[..., 2:-1] + pairs[..., 3:]) / 8
    # `sliding_window_view` gives the same, but its checks take longer than all of the above.
    smooth = np.ascontiguousarray(smooth)
    leg, axis, frame = smooth.strides
    shape, strides = (
        (len(firsts), *smooth.shape[:2], _POINTS),
        (firsts.step * frame, leg, axis, 2 * frame),
    )
    return np.ndarray(shape, np.float32, smooth, strides=strides)


def windows_ahead(values: Floats, firsts: range) -> Floats:
    """As `smoothed_windows`, but each window's newest frame is guessed to repeat the one before.

    That frame is only an eighth of the last point. Without it, a live stream can work on a window
    while it waits for the frame, and answer as soon as that comes.
    """
    windows = smoothed_windows(values, firsts).copy()
    last_known = np.arange(firsts.start, firsts.stop, firsts.step) + WINDOW_FRAMES - 2
    windows[..., -1] = sum(
        weight * values[last_known - age] for age, weight in enumerate(_LAST_POINT_WEIGHTS)
    )
    return windows


@dataclass(frozen=True)
class Features:
    """Each array begins with the window and the leg."""

    #: How the thigh has been moving, whatever the phase of the stride. `PACE_FEATURES` come first.
    steady: Floats
    #: The course of its movement up to this moment.
    course: Floats
    #: The root mean square of the change from point to point in the last moment, in m/s².
    unrest_m_s2: Floats
    #: The spectra of ahead and up, with each wide band's power scaled to 1.
    _cosines: Floats
    _sines: Floats
    _wide_power: Floats
    _changes: Floats

    def of_each_leg(self) -> Floats:
        """Window, leg, feature: the inputs of the network that tells one leg's activity."""
        return np.concatenate([self.steady, self.course], axis=2)

    def of_the_pair(self) -> Floats:
        """Window, feature: both legs, the livelier first, and whether they move alike."""
        own, count = self.of_each_leg(), len(self.steady)
        cos, sin = self._cosines, self._sines
        scale = np.sqrt(_both(self._wide_power))
        in_phase = (_both(cos) + _both(sin)) @ _WIDE_BANDS / scale
        out_of_phase = (cos[:, 0] * sin[:, 1] - sin[:, 0] * cos[:, 1]) @ _WIDE_BANDS / scale
        energy = self._changes**2 @ _QUARTER_BINS + _NOISE_POWER / 4
        alike = _both(self._changes) @ _QUARTER_BINS / np.sqrt(_both(energy))
        newest = energy[..., 0].sum(axis=2)
        swapped = (newest[:, 1] > newest[:, 0])[:, None]
        ordered = np.where(swapped[..., None], own[:, ::-1], own)
        unlike = np.abs(self.steady[:, 0] - self.steady[:, 1])
        parts = [ordered, unlike, in_phase, np.abs(out_of_phase), alike]
        return np.concatenate([part.reshape(count, -1) for part in parts], axis=1)


def _both(values: Floats) -> Floats:
    """The product of the two legs' values."""
    return values[:, 0] * values[:, 1]


def features_of(windows: Floats, doubt: Floats | None = None) -> Features:
    """`windows` are from `smoothed_windows`.

    Training gives a `doubt` for each window and leg. It is added to the skew that tells ahead from
    behind, so that the networks learn to do without it where it is weak.
    """
    count, legs = windows.shape[:2]
    windows = windows.reshape(count * legs, 3, _POINTS)
    moving, gravity_m_s2 = _in_thigh_axes(windows, doubt)
    points = moving.reshape(-1, _POINTS)

    def by_axis(values: Floats) -> Floats:
        return values.reshape(count * legs, 3, -1)

    cos, sin = by_axis(points @ _COSINES), by_axis(points @ _SINES)
    power = (cos**2 + sin**2).reshape(len(points), -1)
    wide_power = by_axis(power @ _WIDE_BANDS + _NOISE_POWER / 4)[:, :_ASIDE]
    # How ahead leads or lags up. Walking backward turns the lead into a lag.
    scale = np.sqrt(wide_power[:, _AHEAD] * wide_power[:, _UP])
    in_phase = cos[:, _AHEAD] * cos[:, _UP] + sin[:, _AHEAD] * sin[:, _UP]
    leading = cos[:, _AHEAD] * sin[:, _UP] - sin[:, _AHEAD] * cos[:, _UP]
    size = np.sqrt(np.einsum("wap,wap->wp", windows, windows))
    # One long subtraction is quicker than many short ones. It is wrong only for each first point.
    changes = np.empty(points.shape, np.float32)
    np.subtract(points.ravel()[1:], points.ravel()[:-1], out=changes.ravel()[1:])
    changes[:, 0] = 0
    squares = changes**2
    pace = [
        *_harmonics(moving[:, :_ASIDE]),
        # The mean size exceeds the size of the mean by more, the further the thigh swings.
        np.log(np.abs(size @ _TAPER - gravity_m_s2) + _NOISE_M_S2 / 3),
        np.log(by_axis(squares @ _QUARTER_BINS).sum(axis=1) + _NOISE_POWER),
    ]
    rhythm = [
        np.log(power @ _BANDS + _NOISE_POWER / 4),
        in_phase @ _WIDE_BANDS / scale,
        leading @ _WIDE_BANDS / scale,
        _skews(moving[:, :_ASIDE]),
    ]
    course = [
        arcsinh(by_axis(points @ _SHAPE_BINS)[:, :_ASIDE]),
        arcsinh(np.abs(moving[:, _ASIDE] @ _AGE_BINS)),
        np.log(squares @ _AGE_BINS + _NOISE_POWER / 4),
        # A sensor that only tilts keeps reading 1 g, and one on a swinging leg does not.
        arcsinh((size - GRAVITY_M_S2) @ _AGE_BINS),
    ]

    def by_leg(parts: list[Floats]) -> Floats:
        return np.concatenate([part.reshape(count, legs, -1) for part in parts], axis=2)

    unrest_m_s2 = np.sqrt(
        squares[:, -_UNREST_POINTS:].reshape(count, legs, -1).sum(axis=2) / _UNREST_POINTS
    )
    sagittal = (cos[:, :_ASIDE], sin[:, :_ASIDE], wide_power, by_axis(changes)[:, :_ASIDE])
    return Features(
        by_leg(pace + rhythm),
        by_leg(course),
        unrest_m_s2,
        *(each.reshape(count, legs, 2, -1) for each in sagittal),
    )


def _in_thigh_axes(windows: Floats, doubt: Floats | None) -> tuple[Floats, Floats]:
    """What is left of each window without its mean, as ahead, up and aside; and the mean's size."""
    mean = (windows.reshape(-1, _POINTS) @ _TAPER).reshape(-1, 3)
    gravity_m_s2 = np.sqrt((mean**2).sum(axis=1))
    up = mean / (gravity_m_s2[:, None] + 1e-6)
    # Two level directions, by the formula of Duff and others (2017), which has no blind spot.
    x, y, z = up.T
    sign = np.copysign(np.float32(1), z)
    factor = -1 / (sign + z)
    mixed = x * y * factor
    basis = [1 + sign * x * x * factor, sign * mixed, -sign * x, x, y, z]
    basis += [mixed, sign + y * y * factor, -y]
    moving = np.array(basis).T.reshape(-1, 3, 3) @ (windows - mean[..., None])
    first, second = moving[:, _AHEAD], moving[:, _ASIDE]
    angle = np.arctan2(2 * (first * second) @ _TAPER, (first**2 - second**2) @ _TAPER)[:, None] / 2
    cos, sin = np.cos(angle), np.sin(angle)
    ahead, aside = cos * first + sin * second, cos * second - sin * first
    # A thigh's sharpest level jolts point forward: at push-off, and as the knee straightens.
    squares = ahead**2
    skew = (squares * ahead) @ _TAPER
    if doubt is not None:
        skew += doubt.ravel() * (squares @ _TAPER) ** 1.5
    moving[:, _AHEAD] = ahead * np.copysign(np.float32(1), skew)[:, None]
    moving[:, _ASIDE] = aside
    return moving, gravity_m_s2


def _harmonics(sagittal: Floats) -> list[Floats]:
    """The stride's frequency, its harmonics' sizes, and how ahead leads up in the first three."""
    points, shape = sagittal.reshape(-1, _POINTS), (len(sagittal), 2 * _HARMONICS, len(_STRIDES_HZ))
    cos, sin = (
        (points @ _HARMONIC_COSINES).reshape(shape),
        (points @ _HARMONIC_SINES).reshape(shape),
    )
    sizes = np.sqrt(cos**2 + sin**2)
    scores = _HARMONIC_WEIGHTS @ sizes + 1e-6
    # The floor keeps the power from numbers so tiny that they slow the CPU.
    shares = np.maximum(scores / scores.max(axis=1, keepdims=True), 0.3) ** _SHARPNESS
    shares = (shares / shares.sum(axis=1, keepdims=True))[..., None]
    ahead, up = slice(0, 3), slice(_HARMONICS, _HARMONICS + 3)
    in_phase = (cos[:, ahead] * cos[:, up] + sin[:, ahead] * sin[:, up]) @ shares
    leading = (sin[:, ahead] * cos[:, up] - cos[:, ahead] * sin[:, up]) @ shares
    scale = np.sqrt(in_phase**2 + leading**2) + _NOISE_POWER
    own_sizes = np.log(sizes @ shares + _NOISE_M_S2 / 3)
    return [_LOG_STRIDES @ shares, own_sizes, in_phase / scale, leading / scale]


def _skews(sagittal: Floats) -> Floats:
    """The mean of each axis squared times each axis a little earlier or later, free of scale."""
    squares = sagittal**2 * _TAPER
    variance = squares.sum(axis=2, keepdims=True) + _NOISE_POWER
    lagged = (sagittal / np.sqrt(variance)).take(_SKEW_ROWS, axis=2, mode="clip")
    lagged = lagged.reshape(len(sagittal), -1, _POINTS)
    return arcsinh(lagged @ (squares / variance).transpose(0, 2, 1))
