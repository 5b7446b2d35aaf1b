"""Strides from the bursts of movement between the moments when the foot lies flat."""

import math
from collections.abc import Iterator

import numpy as np

from kinaware.gait.events import Stride
from kinaware.gait.settings import FRAME_HZ, LONGEST_STRIDE_S
from kinaware.gait.stride import running
from kinaware.gait.stride.activity import AHEAD, BEHIND, Activity, activity
from kinaware.gait.stride.finder import ACCELERATION_COLUMNS
from kinaware.gait.stride.length import Flight, stride_lengths
from kinaware.gait.stride.rhythm import Landing, Rhythm
from kinaware.signal.resample import Frames

# Lengths are in frames, of 10 ms each.
_SHORTEST_STANCE = 6  # the shin of a brisk walker is quiet for hardly longer
_SHORTEST_SWING = 25  # a shorter burst is a knock
_LONGEST_SWING = round(LONGEST_STRIDE_S * FRAME_HZ)
_REST_SEARCH = 25  # the stillest moment is looked for this far on either side of a swing
_RUNNING_STANCE = range(5, 24)  # when a running foot is flat, counted from its impact
_BATCH = 10  # frames wait until there are this many, since the filters cost as much for few
#: A landing is decided this long after it ends, when all that it depends on is known.
_DECIDED_AFTER = max(_SHORTEST_STANCE + AHEAD, running.IMPACT_AHEAD)
#: The frames that are kept: the filters' memory, or the longest stride and the rest before it.
_KEPT = max(BEHIND + _REST_SEARCH, _LONGEST_SWING + _REST_SEARCH)

#: Toe-off and heel strike are where these shares of the swing's acceleration have passed.
_TOE_OFF_SHARE, _HEEL_STRIKE_SHARE = 0.14, 0.87
#: On the ground, the level falls below this share of the swing's peak. On a pedal it stays near
#: a half, and on a walking shin it falls to about a tenth.
_GROUNDED_SHARE = 0.26
#: A burst of so many usual periods may be two swings...
_MERGED_PERIODS = 1.3
#: ...each at least this share of a period long, with a dip to this share of their peaks between.
_PART_PERIODS, _DIP_SHARE = 0.45, 0.6


class SwingFinder:
    """The default `StrideFinder`. `GaitRecogniser` describes its method."""

    def __init__(self, side: str) -> None:
        self.settled_t = -math.inf
        self._side = side
        self._rhythm = Rhythm()
        self._frames: Frames | None = None
        #: Rows count from the start of the stream. This is the row of `_frames[0]`.
        self._first_row = 0
        #: How many rows there were at the last search.
        self._searched = 0
        #: The rows from which swings, and running impacts, are still to be looked for.
        self._next_swing = self._next_impact = 0
        #: The row at which the push-off after the last running impact ends.
        self._pushed_off = 0

    def push(self, frames: Frames) -> list[Stride]:
        self._frames = frames if self._frames is None else self._frames.followed_by(frames)
        if self._first_row + len(self._frames) - self._searched < _BATCH:
            return []
        self.settled_t = float(frames.ready[-1])
        return self._search(self._frames, None)

    def abandon(self, emitted: float) -> list[Stride]:
        return self._search(self._frames, None) if self._frames else []

    def finish(self, emitted: float) -> list[Stride]:
        return self._search(self._frames, emitted) if self._frames else []

    def _search(self, frames: Frames, final_t: float | None) -> list[Stride]:
        """The strides that these frames decide. With `final_t`, no more frames will come."""
        if len(frames) < running.FEWEST_FRAMES:
            return []
        moves = activity(frames.values[:, ACCELERATION_COLUMNS])
        # A landing that ends before this row of `frames` can be decided.
        limit = len(frames) - (_DECIDED_AFTER - 1 if final_t is None else 0)
        found = []
        for end, landing in self._landings(frames, moves, limit):
            if (before := self._rhythm.add(landing)) is not None:
                needed = end + _DECIDED_AFTER - 1
                emitted = float(frames.ready[needed]) if needed < len(frames) else final_t
                assert emitted is not None
                found.append((emitted, before, landing))
        strides = self._strides(frames, found)
        self._searched = self._first_row + len(frames)
        dropped = max(min(self._next_swing, self._next_impact) - self._first_row - _KEPT, 0)
        self._frames, self._first_row = frames[dropped:], self._first_row + dropped
        return strides

    def _landings(
        self, frames: Frames, moves: Activity, limit: int
    ) -> Iterator[tuple[int, Landing]]:
        """Those of walking and of running in order, each with the row at which it ends."""
        first = self._first_row
        impacts = running.impacts(moves, self._next_impact - first, limit)
        self._next_impact = max(self._next_impact, first + limit)
        # An impact is sorted among the bursts as one without a start.
        bursts = sorted([*((row, -1) for row in impacts), *self._bursts(moves, limit)])
        for end, start in bursts:
            if start < 0:
                self._pushed_off = first + end + running.PUSH_OFF_FRAMES
                yield end, self._running_landing(frames, moves, end)
                continue
            begin = max(start, self._pushed_off - first)
            if _SHORTEST_SWING <= end - begin <= _LONGEST_SWING:
                for rows in self._parts(begin, end, moves):
                    yield end, self._walking_landing(frames, moves, rows)

    def _bursts(self, moves: Activity, limit: int) -> list[tuple[int, int]]:
        """The end and the start of each new stretch of movement that ends before `limit`."""
        first = self._next_swing - self._first_row
        known = max(min(limit + _SHORTEST_STANCE - 1, len(moves.level)), first)
        moving = first + np.flatnonzero(moves.level[first:known] > moves.threshold[first:known])
        breaks = np.flatnonzero(np.diff(moving) > _SHORTEST_STANCE)
        starts = [*moving[:1].tolist(), *moving[breaks + 1].tolist()]
        ends = [*(moving[breaks] + 1).tolist(), *(moving[-1:] + 1).tolist()]
        self._next_swing = self._first_row + known
        if ends and ends[-1] >= limit:
            # It is not over yet. Of an endless one, enough is kept to show that it is too long.
            start, end = starts.pop(), ends.pop()
            kept_from = max(start, end - _LONGEST_SWING - 2 * _SHORTEST_STANCE)
            self._next_swing = self._first_row + kept_from
        return list(zip(ends, starts, strict=True))

    def _parts(self, start: int, end: int, moves: Activity) -> list[slice]:
        """In a turn, the foot may never lie quite still between two swings."""
        period = (self._rhythm.usual_period_s(3) or math.inf) * FRAME_HZ
        if end - start < _MERGED_PERIODS * period:
            return [slice(start, end)]
        level, margin = moves.level, int(_PART_PERIODS * period)
        cut = start + margin + int(level[start + margin : end - margin].argmin())
        if level[cut] > _DIP_SHARE * min(level[start:cut].max(), level[cut:end].max()):
            return [slice(start, end)]
        return [slice(start, cut), *self._parts(cut, end, moves)]

    def _walking_landing(self, frames: Frames, moves: Activity, rows: slice) -> Landing:
        summed = moves.distance[rows].cumsum()
        total = float(summed[-1])
        shares = (_TOE_OFF_SHARE * total, _HEEL_STRIKE_SHARE * total)
        toe_off_t, strike_t = np.interp(shares, summed, frames.t[rows]).tolist()
        around = moves.level[max(rows.start - _REST_SEARCH, 0) : rows.stop + _SHORTEST_STANCE]
        start, end = self._first_row + rows.start, self._first_row + rows.stop
        return Landing(
            round(strike_t, 4),
            round(toe_off_t, 4),
            vigour_m_s=total / FRAME_HZ,
            grounded=bool(around.min() < _GROUNDED_SHARE * around.max()),
            running=False,
            rest_before=range(start - _REST_SEARCH, start + 1),
            rest_after=range(end, end + _REST_SEARCH),
        )

    def _running_landing(self, frames: Frames, moves: Activity, impact: int) -> Landing:
        row, last = self._first_row + impact, self._rhythm.last
        swing = slice(max(impact - running.PUSH_OFF_FRAMES, 0), impact + 1)
        return Landing(
            round(running.strike_time(frames.t, moves.size, impact), 4),
            None,
            vigour_m_s=float(moves.size[swing].sum()) / FRAME_HZ,
            grounded=True,
            running=True,
            rest_before=last.rest_after if last else range(0),
            rest_after=range(row + _RUNNING_STANCE.start, row + _RUNNING_STANCE.stop),
        )

    def _strides(self, frames: Frames, found: list[tuple[float, Landing, Landing]]) -> list[Stride]:
        """From the time of each decision, and the landings that begin and end each stride."""
        if not found:
            return []
        flights = [Flight(last.rest_before, last.rest_after, last.running) for *_, last in found]
        lengths_m = stride_lengths(frames.values, self._first_row, flights)
        bounds = frames.t.searchsorted([(one.strike_t, two.strike_t) for _, one, two in found])
        strides = []
        for (emitted, first, last), length_m, (start, end) in zip(
            found, lengths_m, bounds.tolist(), strict=True
        ):
            own = frames.values[start:end, ACCELERATION_COLUMNS].astype(np.float32)
            is_run = (first.running and last.running) or running.is_jog(own)
            strides.append(
                Stride(
                    emitted,
                    self._side,
                    first.strike_t,
                    last.strike_t,
                    None if is_run else last.toe_off_t,
                    vigour_m_s=min(first.vigour_m_s, last.vigour_m_s),
                    frames=own,
                    length_m=length_m,
                    running=is_run,
                )
            )
        return strides
