"""Feed an emulated sensor from a simulated body."""

import numpy as np

from kinaware.signal.samples import Floats


class Loop:
    """Plays rows of values round and round, at their rate."""

    def __init__(self, rows: Floats, rate_hz: float) -> None:
        self.rate_hz = rate_hz
        #: How many rows have been taken.
        self.count = 0
        self._rows = rows
        self._elapsed_s = 0.0

    def take(self, elapsed_s: float) -> list[tuple[float, list[float]]]:
        """The rows that fall due in `elapsed_s`, each with its time since the start."""
        self._elapsed_s += elapsed_s
        due = np.arange(self.count, int(self._elapsed_s * self.rate_hz + 1e-6))
        self.count += len(due)
        rows = self._rows[due % len(self._rows)].tolist()
        return list(zip((due / self.rate_hz).tolist(), rows, strict=True))
