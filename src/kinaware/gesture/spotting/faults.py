"""Tell whether a sensor was at fault during a movement, so that a fault gives no command.

It looks back only when a gesture has been spotted, and so costs nothing the rest of the time.
"""

import numpy as np

from kinaware.gesture.layout import Layout, frames_in
from kinaware.signal.rails import HAND_STUCK_AFTER_S, LOWEST_RAIL_M_S2, LOWEST_RAIL_RAD_S
from kinaware.signal.resample import Frames
from kinaware.signal.samples import Floats

#: Frames of one held sample differ by no more than rounding.
_SAME = 1e-6
#: A value that holds for less than this may be chance, or a hard stroke that clips.
_HELD_FRAMES = frames_in(0.24)
_CLIPPED_FRAMES = frames_in(HAND_STUCK_AFTER_S)
#: A change of this much is a brisk movement.
_BRISK_M_S2, _BRISK_RAD_S = 4.0, 2.0
#: Even at 20 samples a second, a jump is over within this time.
_JUMP_FRAMES = frames_in(0.06)
#: An axis is frozen if it holds while another is half a brisk movement away from its start for
#: this long. A coarse sensor can truly show one value on an axis that a stroke does not use.
_IDLE_FRAMES, _COARSE_IDLE_FRAMES = frames_in(0.3), frames_in(0.8)
#: A sensor is coarse if this share of the frames of its other axes repeat the one before.
_COARSE_SHARE = 0.02
#: Within this share of a brisk movement from where it began, an axis is back at rest.
_RESTING_SHARE = 0.25
#: The resampler bridges a gap with a straight line. Over this long, that can hide a stroke.
_LONGEST_GAP_S = 0.2
#: How many frames before a movement can show that a fault reaches into it.
LOOK_BACK_FRAMES = frames_in(0.6)


def sensor_fault(frames: Frames, first: int, layout: Layout) -> str:
    """What was wrong with the sensor from row `first` on, in words; empty if nothing was."""
    if np.any(frames.ready[first:] - frames.t[first:] > _LONGEST_GAP_S):
        return "samples were missing"
    is_gyro = np.arange(len(layout.names)) >= layout.gyro.start
    rails = np.where(is_gyro, LOWEST_RAIL_RAD_S, LOWEST_RAIL_M_S2)
    # In units of a brisk movement, so that the two sensors can be compared.
    scaled = frames.values / np.where(is_gyro, _BRISK_RAD_S, _BRISK_M_S2)
    for axis, name in enumerate(layout.names):
        for start, end in _holds(frames.values[:, axis]):
            if end <= first:
                continue
            at_limit = abs(frames.values[start, axis]) >= rails[axis]
            if at_limit and end - start >= _CLIPPED_FRAMES:
                return f"{name} was stuck at its limit"
            if not at_limit and _is_frozen(scaled, axis, start, end):
                return f"{name} was frozen"
    return ""


def _holds(values: Floats) -> list[tuple[int, int]]:
    """The first and the end row of each long run of one value."""
    changes = np.flatnonzero(np.abs(np.diff(values, prepend=np.inf, append=np.inf)) > _SAME)
    long = np.diff(changes) >= _HELD_FRAMES
    return list(zip(changes[:-1][long].tolist(), changes[1:][long].tolist(), strict=True))


def _is_frozen(scaled: Floats, axis: int, start: int, end: int) -> bool:
    """An axis may also hold its value because the hand rests, and the sensor is coarse."""
    own = scaled[:, axis]
    stopped_dead = bool(np.ptp(own[max(start - _JUMP_FRAMES, 0) : start + 1]) > 1)
    idle_frames = int((np.abs(scaled[start:end] - scaled[start]) > 0.5).any(axis=1).sum())
    elsewhere = np.delete(np.diff(scaled, axis=0), np.s_[start : end - 1], axis=0)
    repeats = np.abs(np.delete(elsewhere, axis, axis=1)) < _SAME
    if repeats.sum() > _COARSE_SHARE * repeats.size:
        back_at_rest = abs(own[start] - own[0]) < _RESTING_SHARE
        return (stopped_dead and not back_at_rest) or idle_frames >= _COARSE_IDLE_FRAMES
    # A hand gathers speed. An axis that comes back leaps, and then changes less.
    landed = min(end - 1 + _JUMP_FRAMES, len(own) - 1)
    leap, next_change = abs(own[landed] - own[start]), np.ptp(own[landed:][: 2 * _JUMP_FRAMES])
    return stopped_dead or bool(leap > max(1, 2 * next_change)) or idle_frames >= _IDLE_FRAMES
