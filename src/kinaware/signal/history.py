"""The recent samples of a stream, for looking back once something has been noticed."""

import numpy as np

from kinaware.signal.samples import Floats


class History:
    """Rows in order of time. Adding is cheap however much is kept."""

    def __init__(self, columns: int) -> None:
        self._t: Floats = np.empty(1024)
        self._rows: Floats = np.empty((1024, columns))
        self._first = self._end = 0

    def add(self, t: Floats, rows: Floats) -> None:
        """`t` must rise, and follow what is here."""
        if self._end + len(t) > len(self._t):
            kept = slice(self._first, self._end)
            spare = self._end - self._first + 2 * len(t) + 1024
            self._t = np.concatenate([self._t[kept], np.empty(spare)])
            self._rows = np.concatenate([self._rows[kept], np.empty((spare, rows.shape[1]))])
            self._first, self._end = 0, self._end - self._first
        self._t[self._end : self._end + len(t)] = t
        self._rows[self._end : self._end + len(t)] = rows
        self._end += len(t)

    def forget(self, before_t: float) -> None:
        self._first += int(self._t[self._first : self._end].searchsorted(before_t))

    def between(self, start_t: float, end_t: float) -> tuple[Floats, Floats]:
        """Both ends included. The arrays are views, and must not be changed."""
        t = self._t[self._first : self._end]
        rows = slice(int(t.searchsorted(start_t)), int(t.searchsorted(end_t, "right")))
        return t[rows], self._rows[self._first : self._end][rows]
