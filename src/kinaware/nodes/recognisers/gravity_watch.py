"""Whether a live accelerometer includes gravity. Some drivers remove it, and do not say so."""

import math
from collections import deque
from collections.abc import Iterable

import numpy as np

from kinaware.recordings.messages.imu import GRAVITY_FROM_M_S2, Row

#: Faster sensors are thinned to this step, so that the window lasts about a second at any rate.
#: A falling body or a swinging leg reads nothing for a part of that, but never for all of it.
_LEAST_STEP_S = 0.015
#: The window is judged in so many stretches, each of so many of the rows that are kept.
_STRETCHES, _STRETCH_ROWS = 3, 20
#: In a still stretch, no axis deviates by more than this.
_STILL_M_S2 = 0.4


class GravityWatch:
    """Takes rows of `decode_imu`, and keeps the last second of their acceleration."""

    def __init__(self) -> None:
        self._recent: deque[Row] = deque(maxlen=_STRETCHES * _STRETCH_ROWS)
        self._kept_t = -math.inf

    @property
    def is_ready(self) -> bool:
        return len(self._recent) == self._recent.maxlen

    def add(self, stamps_t: Iterable[float], rows: Iterable[Row]) -> None:
        for t, row in zip(stamps_t, rows, strict=True):
            if abs(t - self._kept_t) >= _LEAST_STEP_S and math.isfinite(sum(row[8:11])):
                self._kept_t = t
                self._recent.append(row[8:11])

    def verdict(self) -> bool | None:
        """Whether it includes gravity. None unless one stretch is still, and all of them agree."""
        if not self.is_ready:
            return None
        stretches = np.array(self._recent).reshape(_STRETCHES, _STRETCH_ROWS, 3)
        # An axis is dead if a whole stretch is zero. A few zeros may only be rounding.
        is_dead = not stretches.any(axis=1).all()
        if is_dead or stretches.std(axis=1).max(axis=1).min() > _STILL_M_S2:
            return None
        shown = np.linalg.norm(stretches.mean(axis=1), axis=1) > GRAVITY_FROM_M_S2
        return bool(shown[0]) if shown.all() or not shown.any() else None
