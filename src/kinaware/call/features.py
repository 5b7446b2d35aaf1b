"""The shape of the spectrum every 10 ms, without loudness, pitch or steady noise."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import dct

from kinaware.signal.samples import Floats

FRAME_HZ = 100
#: So few cepstral coefficients follow the formants, and not the harmonics of the voice.
CEPSTRA = 12
#: The columns of `describe`: the cepstrum, its change, and the quietness.
FEATURES = 2 * CEPSTRA + 1

_WINDOW_S = 0.025
_BANDS = 24
#: Above the mains' hum, and within what the slowest rate, 8 kHz, can hold.
_RANGE_HZ = (150, 3800)
#: The mel scale is linear below this frequency and logarithmic above.
_MEL_BEND_HZ = 700
#: Speech gets weaker above this frequency, which the filters make up for.
_EMPHASIS_HZ = 500
_SMOOTHING_FRAMES = 3

#: The noise is read from the quiet end of the last two seconds, ten times a second.
_NOISE_FRAMES = 200
_NOISE_EVERY_FRAMES = 10
_NOISE_PERCENTILE = 20
#: The mean power of noise is about this many times that percentile.
_NOISE_MEAN_PER_PERCENTILE = 2.5
#: A little more than the noise is taken off, since it fluctuates.
_OVERSUBTRACTION = 1.2
#: Keeps digital silence from dividing by zero.
_QUIETEST = 1e-9

#: What lies 22 dB under the loudest band of the last half second is taken for silence, and so is
#: what lies under this share of the noise. A quiet room and a noisy one then look alike.
_DEPTH = 10 ** (-22 / 10)
_LOUDEST_FRAMES = 50
_FLOOR_PER_NOISE = 0.3

#: Higher coefficients are smaller but tell as much, so they are raised a little.
_LIFTER = (np.arange(1, CEPSTRA + 1) / 3) ** 0.3
#: The change of the cepstrum over this many frames tells apart words that share a vowel.
_CHANGE_FRAMES = 4
_QUIETNESS_WEIGHT = 0.8


@dataclass(frozen=True)
class Spectra:
    """One row for each frame.

    Attributes
    ----------
    cepstra
        The shape of the spectrum.
    changes
        How that shape differs from the one 40 ms earlier.
    quietness
        1 in silence and near 0 in speech. It makes all silence alike, and unlike any sound.
    levels
        The power above the noise, as a multiple of the noise.
    """

    cepstra: Floats
    changes: Floats
    quietness: Floats
    levels: Floats


class Listener:
    """Turns a stream of sound at `rate_hz` into `Spectra`, whatever the size of its blocks."""

    def __init__(self, rate_hz: int) -> None:
        self._rate_hz, self._size = rate_hz, round(_WINDOW_S * rate_hz)
        self._filters = _mel_filters(rate_hz, self._size)
        self._sound: Floats = np.empty(0)
        self._powers: Floats = np.empty((0, _BANDS))
        self._noise: Floats = np.zeros(_BANDS)
        self._earlier: Floats = np.zeros((_CHANGE_FRAMES, CEPSTRA))
        self._frames = self._dropped = 0

    def push(self, sound: Floats) -> Spectra:
        powers = self._band_powers(sound)
        logs, levels = np.empty_like(powers), np.empty(len(powers))
        for row, power in enumerate(powers):
            logs[row], levels[row] = self._above_noise(power)
        cepstra = dct(logs, norm="ortho")[:, 1 : CEPSTRA + 1]
        joined = np.vstack([self._earlier, cepstra])
        self._earlier = joined[-_CHANGE_FRAMES:]
        changes = cepstra - joined[:-_CHANGE_FRAMES]
        return Spectra(cepstra, changes, np.exp(-2 * logs.mean(axis=1)), levels)

    def _band_powers(self, sound: Floats) -> Floats:
        """A row for each window that this block completes."""
        self._sound = np.concatenate([self._sound, sound])
        numbers = self._frames + np.arange(len(self._sound) * FRAME_HZ // self._rate_hz + 1)
        starts = numbers * self._rate_hz // FRAME_HZ - self._dropped
        whole = starts[starts + self._size <= len(self._sound)]
        if not len(whole):
            return np.empty((0, _BANDS))
        windows = sliding_window_view(self._sound, self._size)[whole] * np.hanning(self._size)
        self._sound, self._dropped = self._sound[whole[-1] :], self._dropped + int(whole[-1])
        return np.asarray(np.abs(np.fft.rfft(windows)) ** 2 @ self._filters)

    def _above_noise(self, power: Floats) -> tuple[Floats, float]:
        """The logarithm of each band over the floor, and the frame's level."""
        self._powers = np.vstack([self._powers[1 - _NOISE_FRAMES :], power])
        if self._frames % _NOISE_EVERY_FRAMES == 0:
            quiet = np.percentile(self._powers, _NOISE_PERCENTILE, axis=0)
            self._noise = _NOISE_MEAN_PER_PERCENTILE * quiet + _QUIETEST
        self._frames += 1
        smooth = self._powers[-_SMOOTHING_FRAMES:].mean(axis=0)
        clean = np.maximum(smooth - _OVERSUBTRACTION * self._noise, 0)
        loudest = self._powers[-_LOUDEST_FRAMES:].max()
        floor = max(_DEPTH * loudest, _FLOOR_PER_NOISE * float(self._noise.mean()))
        return np.log1p(clean / floor), float(clean.sum() / self._noise.sum())


def describe(spectra: Spectra) -> Floats:
    """The `FEATURES` of each frame, as rows of unit length."""
    shapes = spectra.cepstra * _LIFTER, spectra.changes * _LIFTER
    return unit_rows(np.column_stack([*shapes, _QUIETNESS_WEIGHT * spectra.quietness]))


def unit_rows(rows: Floats) -> Floats:
    return np.asarray(rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-9))


def _mel_filters(rate_hz: int, size: int) -> Floats:
    """Triangles, evenly spaced in mels: a row for each frequency and a column for each band."""
    low_mel, high_mel = np.log1p(np.array(_RANGE_HZ) / _MEL_BEND_HZ)
    edges_hz = _MEL_BEND_HZ * np.expm1(np.linspace(low_mel, high_mel, _BANDS + 2))
    hertz = np.fft.rfftfreq(size, 1 / rate_hz)
    triangles = [np.interp(hertz, edges_hz[n : n + 3], (0, 1, 0)) for n in range(_BANDS)]
    return np.column_stack(triangles) * (1 + hertz[:, None] / _EMPHASIS_HZ) / size**2
