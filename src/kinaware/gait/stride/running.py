"""The landings of a running foot.

A running foot is on the ground for a fifth of a second and never lies still, so there are no quiet
moments to cut at. But it brakes from twice the runner's speed as it lands, which is by far the
largest acceleration of the stride.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d

from kinaware.gait.stride.activity import Activity
from kinaware.signal.samples import GRAVITY_M_S2, Floats
from kinaware.signal.windows import moving_mean

# Windows are in frames, of 10 ms each.
_BRAKING_FRAMES = 11  # how long the foot takes to stop
#: An impact is the largest value from so long before it to so long after it. That spans a stride,
#: and keeps push-off, which follows within 0.35 s, from counting as one.
_BEFORE_FRAMES, _AFTER_FRAMES = 44, 30
#: Whether a frame is an impact depends on no more than so many frames after it.
IMPACT_AHEAD = 41
#: At the start of a stream, the first impact is judged on so many frames.
FEWEST_FRAMES = _BEFORE_FRAMES + IMPACT_AHEAD + 1
#: For so long after an impact, movement is the push-off of the same running stride.
PUSH_OFF_FRAMES = 45

#: Over a stride, the briskest walk averages about 2 g too, but its foot comes to rest.
_LEAST_MEAN_M_S2 = 1.7 * GRAVITY_M_S2
_NEVER_RESTS_M_S2 = 6.0
#: A pedal goes round evenly, so its peak stands above its mean by no more than gravity.
_LEAST_PEAK_ABOVE_MEAN_M_S2 = 1.2 * GRAVITY_M_S2
#: One impact has at least this share of the next. Push-off has less.
_LIKE_PEAK_SHARE = 0.8
#: A stride that is both quicker and harder than this is a jog. It is 150 steps a minute.
_QUICKEST_WALK_FRAMES = 80
_HARDEST_WALK_M_S2 = 1.9 * GRAVITY_M_S2
#: The foot touches down when this share of the braking has passed.
_STRIKE_SHARE = 0.72


def impacts(activity: Activity, first: int, end: int) -> list[int]:
    """The rows from `first` to before `end` at which a running foot brakes hardest."""
    end = min(end, len(activity.size) - _BRAKING_FRAMES)  # one that is cut off cannot be timed
    if first >= end or activity.level[first:end].max(initial=0) < _LEAST_MEAN_M_S2:
        return []
    braking = moving_mean(activity.size, _BRAKING_FRAMES, ahead=_BRAKING_FRAMES // 2)
    width, delay = _BEFORE_FRAMES + _AFTER_FRAMES + 1, (_BEFORE_FRAMES - _AFTER_FRAMES) // 2
    highest = maximum_filter1d(braking, width, mode="nearest", origin=delay)
    rising = np.diff(braking, prepend=np.inf) > 0
    rows = first + np.flatnonzero(((braking == highest) & rising)[first:end])
    # At either end of a stream the window slides inward, so that it still spans a stride.
    starts = np.maximum(np.minimum(rows - _BEFORE_FRAMES, len(braking) - width), 0)
    around = np.minimum(starts[:, None] + np.arange(width), len(braking) - 1)
    mean = activity.size[around].mean(axis=1)
    running = (
        (braking[rows] > _LIKE_PEAK_SHARE * braking[around].max(axis=1))
        & (mean > _LEAST_MEAN_M_S2)
        & (activity.level[around].min(axis=1) > _NEVER_RESTS_M_S2)
        & (braking[rows] - mean > _LEAST_PEAK_ABOVE_MEAN_M_S2)
    )
    return [int(row) for row in rows[running]]


def is_jog(acceleration: Floats) -> bool:
    """Whether a stride's frames are too quick and hard for a walk, although the foot rested."""
    if not 0 < len(acceleration) < _QUICKEST_WALK_FRAMES:
        return False
    return bool(np.linalg.norm(acceleration, axis=1).mean() > _HARDEST_WALK_M_S2)


def strike_time(t: Floats, size: Floats, impact: int) -> float:
    """When the foot touched the ground, around the row of an impact."""
    rows = slice(max(impact - _BRAKING_FRAMES, 0), impact + _BRAKING_FRAMES + 1)
    summed = np.cumsum(size[rows] - size[rows].min())
    return float(np.interp(_STRIKE_SHARE * summed[-1], summed, t[rows]))
