"""Find stretches of movement that might be one gesture.

A pause is judged against the movement before it and not against a fixed level, so gentle and
vigorous people, and noisy and quiet sensors, need no tuning. A gesture may hold still in its
middle, so each pause yields several candidates, and the classifier picks among them.
"""

from dataclasses import dataclass

import numpy as np

from kinaware.gesture.layout import FRAME_RATE_HZ, Layout, frames_in
from kinaware.signal.samples import GRAVITY_M_S2, Floats
from kinaware.signal.windows import delayed, moving_mean, trailing_max

#: How long the hand must be calm before a burst counts as over. Most of the decision's delay.
PAUSE_FRAMES = frames_in(0.26)
#: How far `activity` trails the signal.
LAG_FRAMES = 4
#: Movement weaker than this (rad/s) is rest.
LEAST_ACTIVITY = 0.3
_LEAD_IN_FRAMES = frames_in(0.12)
_SUSTAIN_FRAMES = frames_in(0.3)
_MEMORY_FRAMES = frames_in(1.5)
#: Calm is activity under one of these shares of the peak. The lower gives a second chance.
_CALM_SHARES = (0.35, 0.18)
_MOST_STARTS = 4
#: Stillness that is put before and after a stream: enough to begin and to end a burst.
REST_FRAMES = frames_in(0.8)
#: Frames before a candidate that can influence it.
HISTORY_FRAMES = _MEMORY_FRAMES + _SUSTAIN_FRAMES + PAUSE_FRAMES + 4 * LAG_FRAMES


@dataclass(frozen=True)
class Burst:
    """Movement up to frame `end` (exclusive), known at frame `decided`, from any of `starts`."""

    starts: tuple[int, ...]
    end: int
    decided: int


def activity(values: Floats, layout: Layout) -> Floats:
    """How much the sensor moves at each frame, roughly in rad/s."""
    smooth = moving_mean(values, 5)
    accel = smooth[:, layout.accel]
    # Tilting at 1 rad/s changes the reading by g each second; jerks count too, so scale down.
    change = (accel - delayed(accel, 3)) * (FRAME_RATE_HZ / 3 / GRAVITY_M_S2)
    weight = 0.25 if len(layout.sensors) > 1 else 0.5
    power = ((weight * change) ** 2).sum(axis=1) + (smooth[:, layout.gyro] ** 2).sum(axis=1)
    return moving_mean(np.sqrt(power), 4)


def find_bursts(level: Floats, least_frames: int, most_frames: int, first: int = 0) -> list[Burst]:
    """The bursts in an `activity` trace that are decided at frame `first` or later."""
    sustained = moving_mean(level, _SUSTAIN_FRAMES)
    peak = delayed(trailing_max(sustained, _MEMORY_FRAMES), PAUSE_FRAMES)
    recent = trailing_max(level, PAUSE_FRAMES)
    shares: dict[int, float] = {}
    for share in _CALM_SHARES:
        calm = (recent < share * peak) & (peak > LEAST_ACTIVITY)
        pauses = np.flatnonzero(calm[1:] & ~calm[:-1]) + 1
        shares.update(dict.fromkeys(pauses[pauses >= first].tolist(), share))
    bursts = []
    for decided, share in sorted(shares.items()):
        end = decided - PAUSE_FRAMES + 1
        starts = _starts(level, end, share * peak[decided], least_frames, most_frames)
        if starts:
            bursts.append(Burst(starts, end - LAG_FRAMES, decided))
    return bursts


def _starts(level: Floats, end: int, calm: float, least: int, most: int) -> tuple[int, ...]:
    earliest = max(end - most - _LEAD_IN_FRAMES, 0)
    moving = np.flatnonzero(level[earliest:end] >= calm) + earliest
    lead_in = moving - np.concatenate([[earliest], moving[:-1] + 1])[: len(moving)]
    fits = (lead_in >= _LEAD_IN_FRAMES) & (end - moving >= least)
    # Too many breaks mean fidgeting; a gesture would begin after one of the longer ones.
    best = np.argsort(-lead_in[fits], kind="stable")[:_MOST_STARTS]
    return tuple(sorted((moving[fits][best] - LAG_FRAMES).tolist()))
