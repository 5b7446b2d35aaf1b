"""Moving windows along the first axis. Beyond either end, the row at that end is held.

Each output depends on its own window alone, to the last bit, so blocks can be split anywhere.
"""

import numpy as np

from kinaware.signal.samples import Floats


def delayed(values: Floats, rows: int) -> Floats:
    return values[np.maximum(np.arange(len(values)) - rows, 0)]


def moving_mean(values: Floats, rows: int, ahead: int = 0) -> Floats:
    """The mean of `rows` rows, of which `ahead` come after the row that it is given for."""
    count = len(values)
    if not count:
        return values.astype(float)
    before = np.repeat(values[:1], rows - 1 - ahead, axis=0)
    after = np.repeat(values[-1:], ahead, axis=0)
    # A running sum would carry rounding errors from outside the window. So the window is put
    # together from sums of 1, 2, 4... rows, one for each binary digit of its length.
    sums, width = np.concatenate([before, values, after], dtype=float), 1
    total, covered = np.zeros(values.shape), 0
    while True:
        if rows & width:
            total += sums[covered : covered + count]
            covered += width
        if covered == rows:
            return total / rows
        sums, width = sums[:-width] + sums[width:], 2 * width


def trailing_max(values: Floats, rows: int) -> Floats:
    from scipy.ndimage import maximum_filter1d  # Slow to import, and few recognisers need it.

    largest: Floats = maximum_filter1d(values, rows, axis=0, mode="nearest", origin=(rows - 1) // 2)
    return largest
