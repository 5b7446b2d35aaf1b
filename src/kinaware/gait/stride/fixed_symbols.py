"""Runs the paper models of release 0.1, whose symbols are fixed and not fitted to each walk."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from kinaware.gait.events import Stride
from kinaware.gait.model import SYMBOL_HZ, SYMBOLS, GaitModel
from kinaware.gait.settings import FRAME_HZ
from kinaware.gait.stride.finder import ACCELERATION_COLUMNS
from kinaware.signal import language
from kinaware.signal.resample import Frames

#: In frames: every two seconds, the last six are searched.
_HOP, _WINDOW = 2 * FRAME_HZ, 6 * FRAME_HZ
#: The bounds of a stride in symbols, which are 0.7 to 1.8 s.
_SHORTEST, _LONGEST = 18, 45
#: Each search segments afresh, so a new stride may seem to begin this long before the last ended.
_OVERLAP_S = 0.1


class FixedSymbolFinder:
    """A stride is the return of the transition whose histogram has the highest peak so far."""

    def __init__(self, side: str, model: GaitModel) -> None:
        self.settled_t = -math.inf
        self._side, self._model = side, model
        self._frames: Frames | None = None
        self._done = 0
        self._returns = np.zeros((SYMBOLS**2, _LONGEST + 2))
        self._last_end_t = -math.inf

    def push(self, frames: Frames) -> list[Stride]:
        self.settled_t = float(frames.ready[-1])
        frames = frames if self._frames is None else self._frames.followed_by(frames)
        strides: list[Stride] = []
        while len(frames) >= self._done + _HOP:
            self._done += _HOP
            strides += self._search(frames[: self._done], float(frames.ready[self._done - 1]))
            if self._done == _WINDOW:
                frames, self._done = frames[_HOP:], self._done - _HOP
        self._frames = frames
        return strides

    def abandon(self, emitted: float) -> list[Stride]:
        return []

    def finish(self, emitted: float) -> list[Stride]:
        enough = self._frames is not None and len(self._frames) > FRAME_HZ
        return list(self._search(self._frames, emitted)) if enough and self._frames else []

    def _search(self, frames: Frames, emitted: float) -> Iterator[Stride]:
        symbols, step = (
            self._model.symbols(frames.values[:, ACCELERATION_COLUMNS]),
            FRAME_HZ // SYMBOL_HZ,
        )
        codes = language.transitions(symbols, SYMBOLS)
        candidates = [_spaced(np.flatnonzero(codes == code) + 1) for code in range(SYMBOLS**2)]
        for code, rows in enumerate(candidates):
            if code // SYMBOLS != code % SYMBOLS:
                np.add.at(self._returns[code], np.minimum(np.diff(rows), _LONGEST + 1), 1)
        # The height of each histogram's peak, three bins wide.
        peaks = sum(self._returns[:, _SHORTEST + n : _LONGEST - 1 + n] for n in range(3))
        rows = candidates[int(np.max(peaks, axis=1).argmax())]
        for first, end in pairwise(rows * step):
            start_t, end_t = float(frames.t[first]), float(frames.t[end])
            if (
                _SHORTEST <= (end - first) / step <= _LONGEST
                and start_t > self._last_end_t - _OVERLAP_S
            ):
                self._last_end_t = end_t
                yield Stride(
                    emitted,
                    self._side,
                    start_t,
                    end_t,
                    frames=frames.values[first:end, ACCELERATION_COLUMNS],
                )


def _spaced(rows: language.Indices) -> language.Indices:
    """A transition also occurs within the stride; those returns come too soon to count."""
    kept: list[int] = []
    for row in rows.tolist():
        if not kept or row - kept[-1] >= _SHORTEST:
            kept.append(row)
    return np.array(kept, np.intp)
