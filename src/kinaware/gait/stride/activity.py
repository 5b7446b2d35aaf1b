"""When a foot moves. Only lengths of vectors are used, so the sensor may sit at any angle."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from kinaware.signal.samples import GRAVITY_M_S2, Floats
from kinaware.signal.windows import moving_mean

# Windows are in frames, of 10 ms each.
_NOISE_FRAMES = 3  # takes the edge off the sensor's noise, and keeps the heel's impact
_UNREST_FRAMES = 19  # shorter than the time for which a walking foot lies flat
_DISTANCE_FRAMES = 15  # bridges the instant in mid-swing when the foot reads as if at rest
_REST_FRAMES = 201  # holds a stance of even a very slow walker
_PAST_FRAMES = 100  # the threshold follows the last stride...
_COMING_FRAMES = 16  # ...and rises just before a swing does
#: An output depends on no more than so many frames before it, and after it.
BEHIND, AHEAD = 340, 35

#: Cheap sensors misread gravity by up to this much.
_CALIBRATION_M_S2 = 0.5
#: How much a steady reading that is not 1 g counts as unrest.
_OFF_GRAVITY_WEIGHT = 0.3
#: A foot with less unrest than this is as still as its sensor can show.
_STILL_M_S2 = 0.2
#: A swing rises above the stance by this much, and by this share of the recent peak.
_LEAST_RISE_M_S2 = 0.5
_RISE_SHARE = 0.07


class Activity(NamedTuple):
    """One value for each frame, in m/s²."""

    #: The length of the acceleration, gravity included.
    size: Floats
    #: How far the reading is from that of the foot at rest.
    distance: Floats
    #: A smooth measure of movement. The foot swings while it is above `threshold`.
    level: Floats
    threshold: Floats


def activity(acceleration: Floats) -> Activity:
    """Measure the movement in frames of three axes.

    In mid-swing the acceleration is nearly steady too. But the foot is tilted then, and so reads
    something else than in the stillest moments of the last two seconds.
    """
    # Each axis is filtered alone, since long contiguous arrays are several times faster.
    axes = [_centred_mean(axis, _NOISE_FRAMES) for axis in acceleration.T]
    squares = _squared_length(axes)
    size = np.sqrt(squares)
    means = [_centred_mean(axis, _UNREST_FRAMES) for axis in axes]
    variance = _centred_mean(squares, _UNREST_FRAMES) - _squared_length(means)
    off_gravity = _centred_mean(np.abs(size - GRAVITY_M_S2), _UNREST_FRAMES) - _CALIBRATION_M_S2
    unrest = np.sqrt(np.maximum(variance, 0)) + _OFF_GRAVITY_WEIGHT * np.maximum(off_gravity, 0)

    # Cubed, so that a short stance outweighs a long swing.
    stillness = 1 / (unrest + _STILL_M_S2)
    weights = stillness * stillness * stillness
    total = moving_mean(weights, _REST_FRAMES)
    from_rest = [axis - moving_mean(axis * weights, _REST_FRAMES) / total for axis in axes]
    distance = np.sqrt(_squared_length(from_rest))

    level = unrest + _centred_mean(distance, _DISTANCE_FRAMES)
    width, delay = _PAST_FRAMES + _COMING_FRAMES + 1, (_PAST_FRAMES - _COMING_FRAMES) // 2
    highest = maximum_filter1d(level, width, mode="nearest", origin=delay)
    lowest = minimum_filter1d(level, width, mode="nearest", origin=delay)
    threshold = lowest + np.maximum(_LEAST_RISE_M_S2, _RISE_SHARE * highest)
    return Activity(size, distance, level, threshold)


def _centred_mean(values: Floats, frames: int) -> Floats:
    return moving_mean(values, frames, ahead=frames // 2)


def _squared_length(axes: Sequence[Floats]) -> Floats:
    x, y, z = axes
    return x * x + y * y + z * z
