"""When a foot moves. Only lengths of vectors are used, so the sensor may sit at any angle."""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from kinaware.signal.samples import GRAVITY_M_S2, Floats

#: An output depends on this many frames before it, and after it.
BEHIND, AHEAD = 340, 35
_SPREAD, _SMOOTH, _REST, _PAST, _COMING = 19, 15, 201, 100, 16
_FLOOR_M_S2 = 0.5
_SHARE = 0.09


def activity(acceleration: Floats) -> tuple[Floats, Floats, Floats]:
    """For each frame: the distance from the foot at rest, a smooth level, and its threshold.

    In mid-swing the acceleration is nearly steady too. But the foot is tilted then, and so reads
    something else than in the stillest moments of the last two seconds.
    """
    smooth = uniform_filter1d(np.ascontiguousarray(acceleration.T), 3, mode="nearest")
    squares = (smooth**2).sum(axis=0)
    variance = _mean(squares, _SPREAD) - (_mean(smooth, _SPREAD) ** 2).sum(axis=0)
    surplus = _mean(np.abs(np.sqrt(squares) - GRAVITY_M_S2), _SPREAD) - 0.5
    unrest = np.sqrt(np.maximum(variance, 0)) + 0.3 * np.maximum(surplus, 0)
    weights = 1 / (unrest + 0.2)
    weights *= weights * weights
    at_rest = _mean(smooth * weights, _REST, _REST // 2) / _mean(weights, _REST, _REST // 2)
    distance = np.sqrt(((smooth - at_rest) ** 2).sum(axis=0))
    level = unrest + _mean(distance, _SMOOTH)
    highest, lowest = (
        extreme(level, _PAST + _COMING + 1, mode="nearest", origin=(_PAST - _COMING) // 2)
        for extreme in (maximum_filter1d, minimum_filter1d)
    )
    return distance, level, lowest + np.maximum(_FLOOR_M_S2, _SHARE * highest)


def _mean(values: Floats, frames: int, delay: int = 0) -> Floats:
    return uniform_filter1d(values, frames, mode="nearest", origin=delay)
