"""Notice an axis that is stuck at the end of its range."""

import numpy as np
from numpy.typing import NDArray

from kinaware.signal.samples import GRAVITY_M_S2, Floats

#: Just under 2 g and 125 degrees a second, the smallest ranges that sensors are set to.
LOWEST_RAIL_M_S2 = 1.9 * GRAVITY_M_S2
LOWEST_RAIL_RAD_S = 2.1
#: A real impact also clips, but for less than this. No limb holds 2 g steady for so long.
STUCK_AFTER_S = 0.2
#: A hand needs longer, since a hard stroke can clip a sensor of the smallest range for that long.
HAND_STUCK_AFTER_S = 0.3


class RailWatch:
    """Flags the samples in which some axis has held one large value for too long.

    It is causal, so the first `stuck_after_s` of a fault pass unflagged. A recogniser should
    therefore drop what it has pending when it meets the first flagged sample.

    Parameters
    ----------
    lowest_rail
        Values smaller than this, in the unit of the samples, may hold as long as they like.
    stuck_after_s
        How long a value must hold.
    """

    def __init__(
        self, lowest_rail: float = LOWEST_RAIL_M_S2, stuck_after_s: float = STUCK_AFTER_S
    ) -> None:
        self._lowest_rail, self._stuck_after_s = lowest_rail, stuck_after_s
        self.reset()

    def reset(self) -> None:
        """Forget the stream so far."""
        #: The last row, and for each axis the time since when it has had that value.
        self._last: tuple[Floats, Floats] | None = None

    def stuck(self, t: Floats, values: Floats) -> NDArray[np.bool_]:
        """One flag for each row of `values`, which has a column for each axis."""
        large = np.abs(values) >= self._lowest_rail
        if not large.any():
            if len(t):
                self.reset()
            return np.zeros(len(t), bool)
        unknown = np.full(values.shape[1], np.nan)
        last_values, last_since_t = self._last or (unknown, unknown)
        changed = values != np.vstack([last_values, values[:-1]])
        if not (large & ~changed).any():  # Large values that keep changing are only hard movement.
            self._last = (values[-1].copy(), np.full(values.shape[1], t[-1]))
            return np.zeros(len(t), bool)
        rows = np.arange(len(t))[:, None]
        change_rows = np.maximum.accumulate(np.where(changed, rows, -1), axis=0)
        since_t = np.where(change_rows >= 0, t[change_rows], last_since_t)
        self._last = (values[-1].copy(), since_t[-1])
        # The size of the difference counts, since a clock may jump back during the fault.
        held = np.abs(t[:, None] - since_t) >= self._stuck_after_s
        return np.asarray((large & held).any(axis=1))
