"""What a car's shaking says of the road, whichever way the phone lies.

Spans of frames are given as (first, last), counted from the frame that is judged. The thresholds
were chosen on the public sets that docs/accuracy/road.md names.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from kinaware.signal.resample import Frames
from kinaware.signal.samples import Floats
from kinaware.signal.windows import moving_mean

FRAME_HZ = 50
#: What is decided of a frame depends on no more than this many frames before it, and after it.
#: Widen them with any span below, or the events will depend on the size of the blocks.
BEHIND = 650
AHEAD = 55
#: One wheel's drop and rebound take about 0.4 s.
JOLT_FRAMES = 19

_GRAVITY = (-100, 0)  # 2 s, longer than a car's bounce on its springs
_MANOEUVRE = (-25, 8)  # what changes more slowly than this is braking or a corner
_THROW_FRAMES = 15
#: A hole also throws the car sideways. This is the weight of that, against the vertical swing.
_THROW_WEIGHT = 1.5
#: With the vertical axis alone, the throw is taken to add this share to the swing.
_UNSEEN_THROW = 0.2

#: A jolt must exceed a margin, plus multiples of the vibration right around it and of the usual
#: one. So a rough stretch of road is no row of potholes, even where it begins.
_JOLT_MARGIN_M_S2 = 1.95
_AROUND = (-25, 50)
_TIMES_AROUND = 10.0
_USUAL = (-500, 50)
_TIMES_USUAL = 6.0
_VIBRATION_FRAMES = 9
_LEAST_VIBRATION_M_S2 = 0.025  # a sensor's noise

#: A hump lifts the whole car, too slowly for a jolt. Two means of this length keep what is slower
#: than about 2 Hz.
_HEAVE_SMOOTHING_FRAMES = 7
_HEAVE_FRAMES = 31  # half a bounce of the softest springs
_HEAVE_MARGIN_M_S2 = 1.6
_USUAL_HEAVE = (-500, 20)
_TIMES_USUAL_HEAVE = 2.0

#: A sensor counts as slow at the first rate and as fast from the second.
_SLOW_TO_FAST_HZ = (5.0, 25.0)
_RATE = (-100, 35)
#: A slow sensor cannot tell a jolt from one sample of vibration, so it needs a larger one.
_SLOW_MARGIN_M_S2 = 5.0
#: It often misses the vertical peak, so the sideways throw counts for more.
_SLOW_THROW_WEIGHT = 2.0

#: More than any corner tilts the apparent gravity between these spans, when slow and when fast.
_HANDLED_RAD = np.radians([60, 28])
_BEFORE_TURN = (-100, -20)
_AFTER_TURN = (30, 55)
_SINCE_TURN = (-100, 0)  # a phone that was picked up takes this long to settle


@dataclass(frozen=True)
class Shaking:
    """A value for each frame."""

    #: Acceleration along gravity, without gravity itself, in m/s².
    vertical: Floats
    #: The size of the jolt there, in m/s².
    jolt: Floats
    #: The shaking there is that of an anomaly.
    found: NDArray[np.bool_]
    #: The phone is being turned, or just was.
    handled: NDArray[np.bool_]


def shaking(frames: Frames, sensitivity: float) -> Shaking:
    """Find sharp jolts and slow humps. The frames hold three axes, or the vertical one alone."""
    values = frames.values
    vertical, up = vertical_part(values)
    fresh = np.diff(frames.ready, prepend=-np.inf) > 0
    slowness = np.interp(FRAME_HZ * _mean_over(fresh, _RATE), _SLOW_TO_FAST_HZ, (1, 0))
    slow_margin_m_s2 = slowness * _SLOW_MARGIN_M_S2

    jolt = _swing(vertical, JOLT_FRAMES)
    if values.shape[1] == 1:
        jolt, handled = jolt * (1 + _UNSEEN_THROW), np.zeros(len(values), bool)
    else:
        weight = np.interp(slowness, (0, 1), (_THROW_WEIGHT, _SLOW_THROW_WEIGHT))
        jolt, handled = jolt + weight * _throw(values, up), _handled(values, slowness)
    # The change from frame to frame, which a hump hardly raises.
    vibration = _centred_mean(np.abs(np.gradient(vertical)), _VIBRATION_FRAMES)
    least_jolt = _JOLT_MARGIN_M_S2 + slow_margin_m_s2
    least_jolt += _TIMES_AROUND * _background(vibration, _AROUND)
    least_jolt += _TIMES_USUAL * _background(vibration, _USUAL)

    smooth = _centred_mean(vertical, _HEAVE_SMOOTHING_FRAMES)
    heave = _swing(_centred_mean(smooth, _HEAVE_SMOOTHING_FRAMES), _HEAVE_FRAMES)
    least_heave = _HEAVE_MARGIN_M_S2 + slow_margin_m_s2
    least_heave += _TIMES_USUAL_HEAVE * _background(heave, _USUAL_HEAVE)

    found = (sensitivity * jolt > least_jolt) | (sensitivity * heave > least_heave)
    return Shaking(vertical, jolt, found & ~handled, handled)


def vertical_part(values: Floats) -> tuple[Floats, Floats]:
    """The acceleration along gravity without gravity itself, and the unit vector of up."""
    gravity = _mean_over(values, _GRAVITY)
    up = _unit(gravity) if values.shape[1] == 3 else np.ones_like(values)
    return ((values - gravity) * up).sum(axis=1), up


def _throw(values: Floats, up: Floats) -> Floats:
    """The size of the quick sideways acceleration, at its strongest nearby."""
    quick = values - _mean_over(values, _MANOEUVRE)
    squares = (quick**2).sum(axis=1) - (quick * up).sum(axis=1) ** 2
    sideways = _centred_mean(np.sqrt(np.maximum(squares, 0)), _THROW_FRAMES)
    return np.asarray(maximum_filter1d(sideways, _THROW_FRAMES))


def _handled(values: Floats, slowness: Floats) -> NDArray[np.bool_]:
    before, after = (_unit(_mean_over(values, span)) for span in (_BEFORE_TURN, _AFTER_TURN))
    limit_rad = np.interp(slowness, (0, 1), _HANDLED_RAD[::-1])
    turning = (before * after).sum(axis=1) < np.cos(limit_rad)
    return _mean_over(turning, _SINCE_TURN) > 0


def _background(sizes: Floats, span: tuple[int, int]) -> Floats:
    """A harmonic mean, which the jolts themselves hardly raise."""
    return 1 / _mean_over(1 / (sizes + _LEAST_VIBRATION_M_S2), span) - _LEAST_VIBRATION_M_S2


def _swing(values: Floats, frames: int) -> Floats:
    return np.asarray(maximum_filter1d(values, frames) - minimum_filter1d(values, frames))


def _centred_mean(values: Floats, frames: int) -> Floats:
    return moving_mean(values, frames, frames // 2)


def _mean_over(values: Floats | NDArray[np.bool_], span: tuple[int, int]) -> Floats:
    """The mean over a span of frames, as far as there are any. Beyond the ends, the nearest one."""
    first, last = span
    count, rows = len(values), np.arange(len(values))
    # With zeros around, the frames that do not exist add nothing to a window's sum.
    zeros = np.zeros((max(last, 0) + 1, *values.shape[1:]))
    means = moving_mean(np.concatenate([zeros[:1], values, zeros]), last - first + 1)
    present = np.minimum(rows + last, count - 1) - np.maximum(rows + first, 0) + 1
    scaled = means[np.maximum(rows + last + 1, 0)].T * (last - first + 1) / np.maximum(present, 1)
    return np.where(present > 0, scaled, values[np.clip(rows + first, 0, count - 1)].T).T


def _unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-6)
