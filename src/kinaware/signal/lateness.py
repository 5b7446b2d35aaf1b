"""Tell the samples that were held up by a cut link from those of the present."""

import math

import numpy as np
from numpy.typing import NDArray

from kinaware.signal.samples import Floats

_LATE_S = 1.0
#: A stream whose stamps have kept this close to the wall clock for this long is a live one.
_JITTER_S, _STEADY_S = 0.5, 3.0
#: A stream that has not caught up by then was paused, and not held up.
_CATCH_UP_S = 5.0


class Lateness:
    """It needs no common clock, and leaves replays that are not in real time alone."""

    def __init__(self) -> None:
        self._offset_s = self._steady_t = self._heard_t = self._resumed_t = -math.inf

    def is_late(self, t: Floats, now: float) -> NDArray[np.bool_]:
        """`t` are the stamps that have just arrived; `now` is by the wall clock."""
        offset_s, was_live = now - float(t[-1]), self._heard_t - self._steady_t > _STEADY_S
        if was_live and self._resumed_t < self._heard_t < now - _LATE_S:
            self._resumed_t = now
        if now - self._resumed_t < _CATCH_UP_S:
            behind_s = now - t - self._offset_s
            # From before the silence began means that the clock was set back.
            late = (behind_s > _LATE_S) & (behind_s < now - self._heard_t + _JITTER_S)
            if not late[-1]:
                self._resumed_t, self._heard_t = -math.inf, now
            return late
        if not abs(offset_s - self._offset_s) < _JITTER_S or self._resumed_t > self._heard_t:
            self._steady_t, self._offset_s = now, offset_s
        self._offset_s += 0.001 * (offset_s - self._offset_s)  # two clocks drift
        self._heard_t = now
        return np.zeros(len(t), bool)
