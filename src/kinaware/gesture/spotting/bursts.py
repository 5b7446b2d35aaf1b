"""Find stretches of movement that might be one gesture.

A pause is judged against the movement before it and not against a fixed level, so gentle and
vigorous people, and noisy and quiet sensors, need no tuning. A gesture may hold still in its
middle, so each pause yields several candidates, and the classifier picks among them.

The paper's method and the models of release 0.1 find their candidates in this way.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from kinaware.gesture.layout import FRAME_RATE_HZ, Layout, frames_in
from kinaware.gesture.spotting.classifier import OVERLAP_FRAMES, Spotted, Verdict
from kinaware.signal.samples import GRAVITY_M_S2, Floats
from kinaware.signal.windows import delayed, moving_mean, trailing_max

#: How long the hand must be calm before a burst counts as over. Most of the decision's delay.
PAUSE_FRAMES = frames_in(0.26)
#: How far `activity` trails the signal.
LAG_FRAMES = 4
#: Movement weaker than this (rad/s) is rest.
LEAST_ACTIVITY = 0.3
#: A gesture can begin only after this much calm.
_LEAD_IN_FRAMES = frames_in(0.12)
#: The peak of a movement is its highest mean over the first time, within the second.
_SUSTAIN_FRAMES = frames_in(0.3)
_MEMORY_FRAMES = frames_in(1.5)
#: Calm is activity under one of these shares of the peak. The lower gives a second chance.
_CALM_SHARES = (0.35, 0.18)
_MOST_STARTS = 4
#: Frames before a candidate that can influence it.
_HISTORY_FRAMES = _MEMORY_FRAMES + _SUSTAIN_FRAMES + PAUSE_FRAMES + 4 * LAG_FRAMES


@dataclass(frozen=True)
class Burst:
    """Movement up to frame `end` (exclusive), known at frame `decided`, from any of `starts`."""

    starts: tuple[int, ...]
    end: int
    decided: int


#: From frames, the possible first rows and the end row, to the best start and its verdict.
BurstJudge = Callable[[Floats, Sequence[int], int], tuple[int, Verdict] | None]


class BurstSearch:
    """Hands each burst to `judge`, which may refuse it."""

    def __init__(self, layout: Layout, frame_limits: tuple[int, int], judge: BurstJudge) -> None:
        self._layout, self._frame_limits, self._judge = layout, frame_limits, judge
        self.history_frames = frame_limits[1] + _HISTORY_FRAMES
        self.next_decision = self._free_from = 0

    def advance(self, values: Floats, origin: int, fresh: int) -> list[Spotted]:
        spotted = []
        level = activity(values, self._layout)
        for burst in find_bursts(level, *self._frame_limits, first=len(values) - fresh):
            starts = [start for start in burst.starts if origin + start >= self._free_from]
            if starts and (reading := self._judge(values, starts, burst.end)):
                start, verdict = reading
                end = origin + burst.end
                spotted.append(Spotted(origin + start, end, origin + burst.decided, verdict))
                self._free_from = end - 1 - OVERLAP_FRAMES
        self.next_decision = origin + len(values)
        return spotted


def activity(values: Floats, layout: Layout) -> Floats:
    """How much the sensor moves at each frame, roughly in rad/s."""
    smooth = moving_mean(values, frames_in(0.1))
    accel = smooth[:, layout.accel]
    # Tilting at 1 rad/s changes the reading by g each second. Jerks change it as well, so the
    # accelerometer counts for a half, and for a quarter where a gyro shows the tilting too.
    step = frames_in(0.06)
    change = (accel - delayed(accel, step)) * (FRAME_RATE_HZ / step / GRAVITY_M_S2)
    weight = 0.25 if len(layout.sensors) > 1 else 0.5
    power = ((weight * change) ** 2).sum(axis=1) + (smooth[:, layout.gyro] ** 2).sum(axis=1)
    return moving_mean(np.sqrt(power), frames_in(0.08))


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
