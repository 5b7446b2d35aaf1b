"""Trailing windows along the first axis. Before the first row, the first row is held.

Each output depends on its own window alone, to the last bit, so blocks can be split anywhere.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d

from kinaware.signal.samples import Floats


def delayed(values: Floats, rows: int) -> Floats:
    return values[np.maximum(np.arange(len(values)) - rows, 0)]


def trailing_mean(values: Floats, rows: int) -> Floats:
    padded = np.concatenate([np.repeat(values[:1], rows - 1, axis=0), values])
    total = values.copy()
    for shift in range(rows - 1):
        total += padded[shift : shift + len(values)]
    return total / rows


def trailing_max(values: Floats, rows: int) -> Floats:
    largest: Floats = maximum_filter1d(values, rows, axis=0, mode="nearest", origin=(rows - 1) // 2)
    return largest
