"""Strides from the bursts of movement between the moments when the foot lies flat."""

import math
from collections import deque
from collections.abc import Iterator
from statistics import median

import numpy as np

from kinaware.gait.events import Stride
from kinaware.gait.settings import FRAME_HZ, LONGEST_STRIDE_S
from kinaware.gait.stride.activity import AHEAD, BEHIND, activity
from kinaware.signal.resample import Frames
from kinaware.signal.samples import Floats

#: In frames: the shortest stance that parts two swings, and the bounds of a swing.
_STANCE, _SHORTEST, _LONGEST = 12, 25, 400
#: Frames wait until there are this many, since the filters cost the same for few as for many.
_BATCH = 10
#: Toe-off and heel strike are where these shares of the swing's acceleration have passed.
_TOE_OFF, _HEEL_STRIKE = 0.14, 0.87
#: Less summed acceleration is a shift of weight; and walking starts only with the second amount.
_LEAST_M_S, _STARTING_M_S = 0.3, 1.2
#: So many usual periods from one heel strike to the next are a halt, and no stride.
_HALT = 1.7


class SwingFinder:
    def __init__(self, side: str) -> None:
        self.settled_t = -math.inf
        self._side = side
        self._frames: Frames | None = None
        #: The row from which swings have not been looked for, and the rows last looked at.
        self._next = self._seen = 0
        self._strike: tuple[float, float] | None = None
        self._periods_s: deque[float] = deque(maxlen=7)
        self._vigours_m_s: deque[float] = deque(maxlen=7)

    def push(self, frames: Frames) -> list[Stride]:
        self._frames = frames if self._frames is None else self._frames.followed_by(frames)
        if len(self._frames) - self._seen < _BATCH:
            return []
        self.settled_t = float(frames.ready[-1])
        return list(self._search(self._frames, len(self._frames) - AHEAD, math.nan))

    def finish(self, emitted: float) -> list[Stride]:
        if self._frames is None:
            return []
        return list(self._search(self._frames, len(self._frames) + _STANCE - 1, emitted))

    def _search(self, frames: Frames, known: int, final_t: float) -> Iterator[Stride]:
        """`known` is how many rows have their final level."""
        first = max(self._next - BEHIND, 0)
        distance, level, threshold = (
            np.pad(a, (first, 0)) for a in activity(frames.values[first:])
        )
        known = max(known, self._next)
        moving = self._next + np.flatnonzero((level > threshold)[self._next : known])
        breaks = np.flatnonzero(np.diff(moving) > _STANCE)
        starts, ends = [*moving[:1], *moving[breaks + 1]], [*moving[breaks] + 1, *moving[-1:] + 1]
        self._next = min(known, len(frames))
        for start, end in zip(map(int, starts), map(int, ends), strict=True):
            if end + _STANCE > known:  # not over yet; of an endless one, only the end is kept
                self._next = max(start, end - _LONGEST - 2 * _STANCE)
            elif _SHORTEST <= end - start <= _LONGEST:
                needed = end + _STANCE + AHEAD - 1
                emitted = float(frames.ready[needed]) if needed < len(frames) else final_t
                for rows in self._parts(start, end, level):
                    yield from self._add_swing(frames, rows, distance[rows], emitted)
        dropped = max(self._next - max(BEHIND, round(LONGEST_STRIDE_S * FRAME_HZ) + 2), 0)
        self._frames, self._next = frames[dropped:], self._next - dropped
        self._seen = len(self._frames)

    def _parts(self, start: int, end: int, level: Floats) -> list[slice]:
        """In a turn, the foot may never lie quite still between two swings."""
        if len(self._periods_s) < 3 or end - start < 1.3 * (
            period := median(self._periods_s) * FRAME_HZ
        ):
            return [slice(start, end)]
        margin = int(0.45 * period)
        cut = start + margin + int(level[start + margin : end - margin].argmin())
        if level[cut] > 0.6 * min(level[start:cut].max(), level[cut:end].max()):
            return [slice(start, end)]
        return [slice(start, cut), *self._parts(cut, end, level)]

    def _add_swing(
        self, frames: Frames, rows: slice, distance: Floats, emitted: float
    ) -> Iterator[Stride]:
        summed = np.cumsum(distance)
        vigour_m_s = float(summed[-1]) / FRAME_HZ
        shares = (_TOE_OFF * summed[-1], _HEEL_STRIKE * summed[-1])
        toe_off_t, strike_t = (
            round(t, 4) for t in np.interp(shares, summed, frames.t[rows]).tolist()
        )
        last_t, last_m_s = self._strike or (-math.inf, 0.0)
        seconds = strike_t - last_t
        if seconds > LONGEST_STRIDE_S:
            self._periods_s.clear()
            self._vigours_m_s.clear()
        usual_s = median(self._periods_s) if len(self._periods_s) > 1 else None
        usual_m_s = median(self._vigours_m_s or [0])
        # The standing foot stirs when the other one lands, or when it pivots.
        early = seconds < (0.7 * usual_s if usual_s else 0.6)
        if vigour_m_s < max(_LEAST_M_S, usual_m_s * (0.25 if early else 0.1)):
            return
        self._strike = (strike_t, vigour_m_s)
        self._vigours_m_s.append(vigour_m_s)
        if seconds > LONGEST_STRIDE_S or max(self._vigours_m_s) < _STARTING_M_S:
            return
        self._periods_s.append(seconds)
        if usual_s is None or seconds < _HALT * usual_s:
            first, end = frames.t.searchsorted((last_t, strike_t))
            weaker_m_s, own = min(last_m_s, vigour_m_s), frames.values[first:end].astype(np.float32)
            yield Stride(emitted, self._side, last_t, strike_t, toe_off_t, weaker_m_s, own)
