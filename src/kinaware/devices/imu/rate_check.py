"""Tell the rate at which a sensor is set to send from the hiccups of its link."""

import math

_WINDOW_S = 1.0
#: The rates that a WitMotion unit offers are at least twice apart, so this factor parts them.
_SAME_RATE = 1.4


def is_same_rate(one_hz: float, other_hz: float) -> bool:
    return other_hz / _SAME_RATE < one_hz < other_hz * _SAME_RATE


class RateCheck:
    """A rate counts once two windows in a row agree on it. A dropout or a rush spoils only one."""

    def __init__(self) -> None:
        self._since_t: float | None = None
        self._count, self._before_hz = 0, math.nan

    def steady_hz(self, count: int, arrival_t: float) -> float | None:
        """Count samples that arrived together. About once a second, this gives their rate."""
        if self._since_t is None:
            self._since_t = arrival_t
            return None
        self._count += count
        if arrival_t - self._since_t < _WINDOW_S:
            return None
        rate_hz, before_hz = self._count / (arrival_t - self._since_t), self._before_hz
        self._since_t, self._count, self._before_hz = arrival_t, 0, rate_hz
        return rate_hz if is_same_rate(rate_hz, before_hz) else None
