"""The published stride finder: the time from one transition between symbols to its return.

Sant'Anna, Ourique de Morais and Wickström fit three symbols to each walk, pick by eye a transition
that comes once a stride, and keep its returns that lie around the expected stride time. So this
finder waits until a walk is over. In place of their eye, the expected time is the period of the
walk's acceleration, and the transition is the one whose returns keep to it best.
"""

import math
import warnings

import numpy as np
from scipy.cluster.vq import kmeans2

from kinaware.gait.events import Stride
from kinaware.gait.model import SYMBOL_HZ, SYMBOLS, GaitModel, segment_features
from kinaware.gait.settings import FRAME_HZ
from kinaware.gait.stride.finder import ACCELERATION_COLUMNS
from kinaware.signal import language
from kinaware.signal.resample import Frames
from kinaware.signal.samples import Floats
from kinaware.signal.windows import moving_mean

#: Walks are made of whole seconds, in which the acceleration deviates by at least this much.
_MOVING_M_S2 = 0.5
#: A walk is over after so many still seconds, or when it is as long as the paper's.
_STILL_SECONDS, _LONGEST_WALK_SECONDS = 3, 180
#: The expected stride time lies between these, in seconds.
_QUICKEST_S, _SLOWEST_S = 0.55, 2.5
#: The acceleration is smoothed over so many frames first, or impacts would make the period jagged.
_PERIOD_SMOOTHING_FRAMES = 15
#: A return is a stride if it is within this share of the expected time.
_AROUND = 0.3
#: A perfect stride scores 1, and one at the edge of `_AROUND` this much less.
_OFF_TIME_COST = 0.7
#: What it costs to take up the strides at another occurrence, where the last one did not end.
_RESTART_COST = 0.8
#: Clustering starts from the model's symbols, and from so many random choices of segments.
_RANDOM_STARTS = 3
_FRAMES_A_SYMBOL = FRAME_HZ // SYMBOL_HZ


class TransitionFinder:
    """The `StrideFinder` of the paper's method. A walk's strides all come when it is over."""

    def __init__(self, side: str, model: GaitModel) -> None:
        self.settled_t = -math.inf
        self._side, self._model = side, model
        #: The frames that do not fill a second yet, and the whole seconds of the walk so far.
        self._left_over: Frames | None = None
        self._seconds: list[Frames] = []
        self._still_seconds = 0

    def push(self, frames: Frames) -> list[Stride]:
        self.settled_t = float(frames.ready[-1])
        frames = frames if self._left_over is None else self._left_over.followed_by(frames)
        strides: list[Stride] = []
        while len(frames) >= FRAME_HZ:
            second, frames = frames[:FRAME_HZ], frames[FRAME_HZ:]
            moving = second.values[:, ACCELERATION_COLUMNS].var(axis=0).sum() > _MOVING_M_S2**2
            self._still_seconds = 0 if moving else self._still_seconds + 1
            if moving or self._seconds:
                self._seconds.append(second)
            if self._still_seconds == _STILL_SECONDS or len(self._seconds) == _LONGEST_WALK_SECONDS:
                strides += self._end_walk(float(second.ready[-1]))
        self._left_over = frames
        return strides

    def finish(self, emitted: float) -> list[Stride]:
        if self._seconds and self._left_over and not self._still_seconds:
            self._seconds.append(self._left_over)
        return self._end_walk(emitted)

    def abandon(self, emitted: float) -> list[Stride]:
        """The fault may have begun in the last second. The walk before it is sound."""
        self._still_seconds = max(self._still_seconds, 1)
        return self._end_walk(emitted)

    def _end_walk(self, emitted: float) -> list[Stride]:
        seconds, self._seconds = self._seconds[: len(self._seconds) - self._still_seconds], []
        if len(seconds) <= _SLOWEST_S:
            return []
        t = np.concatenate([each.t for each in seconds]).tolist()
        values = np.concatenate([each.values[:, ACCELERATION_COLUMNS] for each in seconds])
        return [
            Stride(emitted, self._side, t[first], t[end], frames=values[first:end])
            for first, end in _stride_rows(values, self._model)
        ]


def _stride_rows(values: Floats, model: GaitModel) -> list[tuple[int, int]]:
    """The first and the last frame of each stride in one walk."""
    features, lengths = segment_features(values)
    if len(np.unique(features, axis=0)) < SYMBOLS:
        return []
    expected = _period_frames(values)
    candidates = []
    for centres in _alphabets(features, model):
        symbols = np.repeat(language.nearest_symbols(features, centres), lengths)
        codes = language.transitions(symbols, SYMBOLS)
        for code in np.unique(codes[symbols[1:] != symbols[:-1]]):
            rows = (np.flatnonzero(codes == code) + 1) * _FRAMES_A_SYMBOL
            candidates.append(_best_returns(rows.tolist(), expected))
    return max(candidates, default=(0.0, []))[1]


def _alphabets(features: Floats, model: GaitModel) -> list[Floats]:
    """The centres that k-means finds in this walk's segments, from each of several starts."""
    random = np.random.default_rng(0)
    starts = [random.choice(features, SYMBOLS, replace=False) for _ in range(_RANDOM_STARTS)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # an empty cluster only leaves fewer symbols
        return [kmeans2(features, start, minit="matrix")[0] for start in (model.centres, *starts)]


def _period_frames(values: Floats) -> int:
    """The lag at which the acceleration is most like itself."""
    smooth = moving_mean(values - values.mean(axis=0), _PERIOD_SMOOTHING_FRAMES)
    power = (np.abs(np.fft.rfft(smooth, 2 * len(smooth), axis=0)) ** 2).sum(axis=1)
    first, end = round(_QUICKEST_S * FRAME_HZ), round(_SLOWEST_S * FRAME_HZ)
    return first + int(np.fft.irfft(power)[first:end].argmax())


def _best_returns(rows: list[int], expected: int) -> tuple[float, list[tuple[int, int]]]:
    """The best-scoring strides between occurrences of one transition, and their score.

    A transition also occurs within the stride, so not every return is a stride. For each
    occurrence, this keeps the best way to reach it: by a stride, or by a fresh start.
    """
    scores: list[float] = []
    #: For each occurrence, the one before it on its best way, and whether a stride joins them.
    ways: list[tuple[int, bool]] = []
    best = -1
    for number, row in enumerate(rows):
        score, way = 0.0, (-1, False)
        if best >= 0 and scores[best] > _RESTART_COST:
            score, way = scores[best] - _RESTART_COST, (best, False)
        for earlier in reversed(range(number)):
            off = ((row - rows[earlier]) / expected - 1) / _AROUND
            if off > 1:
                break
            if off >= -1 and (joined := scores[earlier] + 1 - _OFF_TIME_COST * abs(off)) > score:
                score, way = joined, (earlier, True)
        scores.append(score)
        ways.append(way)
        if best < 0 or score > scores[best]:
            best = number
    strides, number = [], best
    while number >= 0:
        earlier, is_stride = ways[number]
        if is_stride:
            strides.append((rows[earlier], rows[number]))
        number = earlier
    return scores[best], strides[::-1]
