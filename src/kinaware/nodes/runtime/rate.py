"""Rates for diagnostics, and the time for which a node has run."""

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


class AwakeClock:
    """Seconds for which a node has really run, so that its own stall is not taken for a silence.

    `tick` is to be called several times a second.
    """

    #: No timer is this late unless the process was stopped or starved.
    _STALL_S = 1.5

    def __init__(self) -> None:
        self.now_s = 0.0
        self._ticked_t: float | None = None

    def tick(self) -> float:
        """Gives how long the node has been stalled since the last tick, which is mostly 0."""
        before_t, self._ticked_t = self._ticked_t, time.monotonic()
        step_s = 0.0 if before_t is None else self._ticked_t - before_t
        self.now_s += min(step_s, self._STALL_S)
        return step_s if step_s > self._STALL_S else 0.0
