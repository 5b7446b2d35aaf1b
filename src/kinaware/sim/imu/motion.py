"""Feed an emulated sensor from a simulated body."""

import math
import time

from kinaware.signal.samples import Floats


class Epoch:
    """When the simulated person's routine began. Separate processes agree on the default.

    It is infinite while the routine waits to begin.
    """

    t = 0.0


class Loop:
    """Plays rows of values round and round, at their rate.

    Loops that are `in_step` count from the `Epoch`, so that one body's sensors agree.
    """

    def __init__(self, rows: Floats, rate_hz: float, in_step: bool = False) -> None:
        self.rate_hz = rate_hz
        #: How many rows have been taken.
        self.count = 0
        self._rows = rows
        self._elapsed_s = 0.0
        self._first: int | None = None if in_step else 0

    def take(self, elapsed_s: float) -> list[tuple[float, list[float]]]:
        """The rows that fall due in `elapsed_s`, each with its time since the start."""
        self._elapsed_s += elapsed_s
        if self._first is None and Epoch.t < math.inf:
            self._first = round((time.time() - self._elapsed_s - Epoch.t) * self.rate_hz)
        due = range(self.count, int(self._elapsed_s * self.rate_hz + 1e-6))
        self.count += len(due)
        # While the routine waits to begin, the body holds its first posture.
        shift = -self.count if self._first is None else self._first
        return [
            (number / self.rate_hz, self._rows[max(number + shift, 0) % len(self._rows)].tolist())
            for number in due
        ]
