"""Split a stream of acceleration where one axis is railed or has dropped out."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from kinaware.signal.rails import LOWEST_RAIL_M_S2, RailWatch
from kinaware.signal.samples import Floats

#: A live axis may rest at exactly zero, but it does not get there by a jump as large as this.
_DROP_M_S2 = 2.0


class SoundRuns:
    """Tells the stretches in which all axes work from those in which one is stuck.

    An axis is stuck if it holds the end of its range, or jumps to exactly zero and stays there.
    As with `RailWatch`, the first moment of a fault passes for sound, so the caller should drop
    what it has pending when a stuck stretch begins.
    """

    def __init__(self) -> None:
        self._watch = RailWatch()
        #: The last row, and which of its axes had dropped to zero.
        self._last: tuple[Floats, NDArray[np.bool_]] | None = None

    def split(self, t: Floats, values: Floats) -> Iterator[tuple[slice, bool]]:
        """The rows of each stretch, and whether it is sound. `values` has a column an axis."""
        if not len(t):
            return
        stuck = self._watch.stuck(t, np.where(self._dropped(values), LOWEST_RAIL_M_S2, values))
        edges = [0, *(np.flatnonzero(stuck[1:] != stuck[:-1]) + 1).tolist(), len(t)]
        for first, end in pairwise(edges):
            yield slice(first, end), not stuck[first]

    def _dropped(self, values: Floats) -> NDArray[np.bool_]:
        dropped = values == 0
        if dropped.any():
            last_row, was_dropped = self._last or (values[0], np.zeros(values.shape[1], bool))
            # A run of zeros that began in an earlier block inherits that block's verdict.
            earlier = np.vstack([np.where(was_dropped, _DROP_M_S2, last_row), values])
            rows = np.where(dropped, 0, np.arange(1, len(earlier))[:, None])
            before_run = np.take_along_axis(earlier, np.maximum.accumulate(rows, axis=0), axis=0)
            dropped &= np.abs(before_run) >= _DROP_M_S2
        self._last = (values[-1].copy(), dropped[-1])
        return dropped
