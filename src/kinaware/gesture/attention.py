"""The optional gate: gestures count only shortly after the robot was called."""

import math


class AttentionGate:
    """Times are seconds on any one clock."""

    def __init__(self, window_s: float) -> None:
        self.window_s = window_s
        self._opened_t = self._closes_t = -math.inf

    def call(self, t: float) -> None:
        if not self._opened_t <= t <= self._closes_t:
            self._opened_t = t
        self._closes_t = t + self.window_s

    def admits(self, start_t: float, end_t: float) -> bool:
        """A gesture counts if any of it was made while the gate was open."""
        return start_t <= self._closes_t and end_t >= self._opened_t
