"""The recent samples of a stream, for looking back once something has been noticed."""

import numpy as np

from kinaware.signal.samples import Floats

#: With less room than this many times what is kept, the rows would be moved up too often.
_LEAST_ROOM = 1.5


class History:
    """Rows in order of time. Adding is cheap however much is kept, and so is reading a column."""

    def __init__(self, columns: int) -> None:
        self._t: Floats = np.empty(1024)
        self._rows: Floats = np.empty((1024, columns), order="F")
        self._first = self._end = 0

    def add(self, t: Floats, rows: Floats) -> None:
        """`t` must rise, and follow what is here."""
        if self._end + len(t) > len(self._t):
            kept_t, kept_rows = (
                self._t[self._first : self._end],
                self._rows[self._first : self._end],
            )
            self._first, self._end = 0, len(kept_t)
            if _LEAST_ROOM * (needed := len(kept_t) + len(t)) > len(self._t):
                self._t = np.empty(2 * needed)
                self._rows = np.empty((2 * needed, rows.shape[1]), order="F")
            self._t[: self._end], self._rows[: self._end] = kept_t, kept_rows
        self._t[self._end : self._end + len(t)] = t
        self._rows[self._end : self._end + len(t)] = rows
        self._end += len(t)

    def forget(self, before_t: float) -> None:
        self._first += int(self._t[self._first : self._end].searchsorted(before_t))

    def between(self, start_t: float, end_t: float) -> tuple[Floats, Floats]:
        """Both ends included. The arrays are views, which hold only until the next `add`."""
        t = self._t[self._first : self._end]
        rows = slice(int(t.searchsorted(start_t)), int(t.searchsorted(end_t, "right")))
        return t[rows], self._rows[self._first : self._end][rows]
