"""The shape of the spectrum every 10 ms, without loudness, pitch or steady noise."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import dct

from kinaware.signal.samples import Floats

FRAME_HZ = 100
FEATURES = 13
_BANDS, _RANGE_HZ = 24, (150, 3800)
_WINDOW_S = 0.025
#: The noise is the quiet end of this many frames, and is judged anew after so many.
_NOISE_FRAMES, _NOISE_EVERY = 200, 10
#: What lies this far under the last half second's loudest band is taken for silence.
_DEPTH = 10 ** (-22 / 10)
_QUIETEST = 1e-9


class Listener:
    """Gives a row of unit length for each frame, and how far each stands above the noise."""

    def __init__(self, rate_hz: int) -> None:
        self._rate_hz, self._size = rate_hz, round(_WINDOW_S * rate_hz)
        mels = np.linspace(np.log1p(_RANGE_HZ[0] / 700), np.log1p(_RANGE_HZ[1] / 700), _BANDS + 2)
        edges, hertz = 700 * np.expm1(mels), np.fft.rfftfreq(self._size, 1 / rate_hz)
        self._filters = np.array(
            [np.interp(hertz, edges[n : n + 3], (0, 1, 0)) for n in range(_BANDS)]
        ).T
        self._filters *= (1 + hertz[:, None] / 500) / self._size**2  # speech falls with frequency
        self._sound: Floats = np.empty(0)
        self._powers: Floats = np.empty((0, _BANDS))
        self._noise: Floats = np.zeros(_BANDS)
        self._frames = self._dropped = 0

    def push(self, sound: Floats) -> tuple[Floats, Floats]:
        self._sound = np.concatenate([self._sound, sound])
        numbers = self._frames + np.arange(len(self._sound) * FRAME_HZ // self._rate_hz + 1)
        starts = numbers * self._rate_hz // FRAME_HZ - self._dropped
        whole = starts[starts + self._size <= len(self._sound)]
        if not len(whole):
            return np.empty((0, FEATURES)), np.empty(0)
        windows = sliding_window_view(self._sound, self._size)[whole] * np.hanning(self._size)
        powers = np.abs(np.fft.rfft(windows)) ** 2 @ self._filters
        self._sound, self._dropped = self._sound[whole[-1] :], self._dropped + int(whole[-1])
        rows, levels = zip(*map(self._frame, powers), strict=True)
        return np.array(rows), np.array(levels)

    def _frame(self, power: Floats) -> tuple[Floats, float]:
        self._powers = np.vstack([self._powers[1 - _NOISE_FRAMES :], power])
        if self._frames % _NOISE_EVERY == 0:
            self._noise = 2.5 * np.percentile(self._powers, 20, axis=0) + _QUIETEST
        self._frames += 1
        clean = np.maximum(self._powers[-3:].mean(axis=0) - 1.2 * self._noise, 0)
        floor = max(_DEPTH * self._powers[-50:].max(), 0.3 * float(self._noise.mean()))
        logs = np.log1p(clean / floor)
        # The last number makes all silence alike, and unlike any sound.
        row = np.append(dct(logs, norm="ortho")[1:FEATURES], 1.5 * np.exp(-2 * logs.mean()))
        return row / max(float(np.linalg.norm(row)), 1e-9), float(clean.sum() / self._noise.sum())
