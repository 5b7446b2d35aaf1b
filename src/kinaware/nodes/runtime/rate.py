"""Rates for diagnostics."""

import time


class RateMeter:
    def __init__(self) -> None:
        self.total = 0
        self._read = (time.monotonic(), 0)

    def count(self, more: int = 1) -> None:
        self.total += more

    def read_hz(self) -> float:
        """Since the last reading."""
        (before_t, before), self._read = self._read, (time.monotonic(), self.total)
        return (self._read[1] - before) / max(self._read[0] - before_t, 1e-3)
