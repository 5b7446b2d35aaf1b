"""Follow one thigh: frame by frame, how it moves and what speed the network makes of it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kinaware.signal.resample import Break, Frames, Resampler
from kinaware.signal.samples import Floats, Samples
from kinaware.signal.windows import moving_mean
from kinaware.speed.features import FRAME_RATE_HZ, MAX_GAP_S, WINDOW_FRAMES, windows_ending_at
from kinaware.speed.model import SpeedModel

_HISTORY_FRAMES = 96
#: How often the network runs. The default smooths between its answers.
_HOP_FRAMES = {"default": 8, "paper": 1}


class LegFrame(NamedTuple):
    #: How often time has jumped back. Frames are in the order of this, and then of `t`.
    lap: int
    t: float
    ready: float
    #: How far the reading is from that of the posture a second ago, in m/s². A step is about 5.
    swing: float
    #: The reading's deviation over the last 0.4 s and the last 0.72 s, in m/s².
    brief_unrest: float
    long_unrest: float
    speed_m_s: float
    in_place: float


class Leg:
    def __init__(self, model: SpeedModel) -> None:
        self._model = model
        self._resampler = Resampler(FRAME_RATE_HZ, MAX_GAP_S)
        self._history: Floats | None = None
        self._lap, self._count, self._broke_t = 0, 0, -np.inf
        self._estimate = np.zeros((1, 2))

    def push(self, samples: Samples) -> Iterator[LegFrame]:
        for item in self._resampler.push(samples.t, samples.acceleration()):
            if isinstance(item, Break):
                self._history, self._broke_t = None, item.last_t
            else:
                yield from self._follow(item)

    def _follow(self, frames: Frames) -> Iterator[LegFrame]:
        if self._history is None:  # as in the paper, it is primed with standing
            self._history = np.repeat(frames.values[:1], _HISTORY_FRAMES, axis=0)
            self._lap, self._count = self._lap + int(frames.t[0] < self._broke_t), 0
        values = np.vstack([self._history, frames.values])
        self._history = values[-_HISTORY_FRAMES:]

        hop = _HOP_FRAMES[self._model.method]
        due = (self._count + np.arange(len(frames))) % hop == 0
        self._count += len(frames)
        estimates = self._estimate
        if due.any():
            ends, size = np.flatnonzero(due) + _HISTORY_FRAMES, WINDOW_FRAMES[self._model.method]
            estimates = np.vstack(
                [estimates, self._model.predict(windows_ending_at(values, ends, size))]
            )
        self._estimate = estimates[-1:]

        columns = [
            frames.t,
            frames.ready,
            *_movement(values, len(frames)),
            *estimates[np.cumsum(due)].T,
        ]
        for row in np.column_stack(columns).tolist():
            yield LegFrame(self._lap, *row)


def _movement(values: Floats, count: int) -> list[Floats]:
    """Swing, brief unrest and long unrest of the last `count` frames."""
    sums = np.cumsum(values, axis=0)
    smooth = moving_mean(values, 8)
    moments = np.cumsum(np.column_stack([smooth, (smooth**2).sum(axis=1)]), axis=0)

    def mean(totals: Floats, frames: int, ago: int = 0) -> Floats:
        end = len(totals) - ago
        return (totals[end - count : end] - totals[end - count - frames : end - frames]) / frames

    swing = np.linalg.norm(mean(sums, 8) - mean(sums, 50, ago=25), axis=1)
    means = (mean(moments, frames) for frames in (20, 36))
    return [swing, *(np.sqrt(np.abs(m[:, 3] - (m[:, :3] ** 2).sum(axis=1))) for m in means)]
