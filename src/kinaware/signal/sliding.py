"""Overlapping windows of a stream of frames."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kinaware.signal.resample import Frames


class SlidingWindows:
    """Gives `Frames` whose values are windows (window, channel, frame), timed by their ends."""

    def __init__(self, length: int, hop: int) -> None:
        self._length, self._hop = length, hop
        self._kept: Frames | None = None
        self._given = False

    def push(self, frames: Frames) -> Frames | None:
        kept = frames if self._kept is None else self._kept.followed_by(frames)
        count = max((len(kept) - self._length) // self._hop + 1, 0)
        self._kept = kept[count * self._hop :]
        if not count:
            return None
        self._given, ends = True, slice(self._length - 1, None, self._hop)
        windows = sliding_window_view(kept.values, self._length, axis=0)[:: self._hop]
        return Frames(kept.t[ends], kept.ready[ends], windows)

    def finish(self, emitted: float) -> Frames | None:
        """A stream of between half a window and a whole one is mirrored into one."""
        kept, given, self._kept, self._given = self._kept, self._given, None, False
        if kept is None or given or 2 * len(kept) < self._length:
            return None
        window = np.pad(kept.values, ((self._length - len(kept), 0), (0, 0)), "reflect")
        return Frames(kept.t[-1:], np.array([emitted]), window.T[None])
