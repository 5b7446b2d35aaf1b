"""The default classifier: a small network scores windows of many lengths, sliding along."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from kinaware.gesture.layout import Layout, frames_in
from kinaware.gesture.settings import GestureSettings
from kinaware.gesture.spotting.classifier import OVERLAP_FRAMES, Spotted, Verdict
from kinaware.gesture.spotting.windows import (
    AFTER_FRAMES,
    BEFORE_FRAMES,
    POINTS,
    RunningSum,
    describe,
    edge_offsets,
)
from kinaware.signal.network import Network
from kinaware.signal.samples import Floats

#: The network's outputs: everyday movement, a near miss, and then each gesture.
EVERYDAY, NEAR_MISS, FIRST_GESTURE = 0, 1, 2

#: Each length of window is this much longer than the one before. Training covers the steps.
_LENGTH_RATIO = 1.18
#: A window moves on by about this share of its length, within the limits below.
_HOP_SHARE = 0.08
_LEAST_HOP_FRAMES, _MOST_HOP_FRAMES = 2, 6
#: So many windows are scored at once. More would not fit the processor's cache.
_BATCH = 512
#: What doubling `strictness` adds to the log odds that a gesture needs.
_LOG_ODDS_PER_DOUBLING = 3.0

#: The surroundings of a window begin this far from it, since its bounds are loose.
_SLACK_FRAMES = frames_in(0.06)
#: How much the surroundings move: up to the first the hand rests, and up to the second it may
#: only be swinging with the walk.
_RESTING_M_S2, _WALKING_M_S2 = 0.5, 2.5
_RESTING_RAD_S, _WALKING_RAD_S = 0.3, 1.5
#: Chance likenesses are commoner in a hand that is busy anyway. So a gesture needs up to this
#: much more log odds where its surroundings move half as much as it does,
_BUSY_SHARE, _BUSY_LOG_ODDS = 0.5, 1.5
#: and this much more where they move as in walking.
_WALKING_LOG_ODDS = 1.0
#: Most false commands come in a lull of some chore. Walking keeps the hand's mean posture, and a
#: chore does not. So that is compared between spans of a stride, over some seconds before a window.
_STRIDE_FRAMES, _EARLIER_FRAMES = frames_in(1.0), frames_in(3.0)
#: As the posture's deviation grows between these shares of the window's own movement, a gesture
#: needs up to this much more log odds.
_RESTLESS_SHARES, _RESTLESS_LOG_ODDS = (0.06, 0.25), 3.0
#: Sport has lulls too, so the moments next to a window can be calm in a hand that is not. Its usual
#: movement in those same seconds is therefore the median of pieces of this length.
_PIECE_FRAMES = frames_in(0.5)
#: A gesture needs up to this much more log odds as that grows from rest to twice a walk's swing.
_LIVELY_LOG_ODDS = 2.5
#: What walking cannot explain makes a window a part of something longer. Beyond this share of
#: the window's own movement, its log odds fall at this rate.
_LOOSE_END_SHARE, _LOOSE_END_LOG_ODDS = 0.15, 15.0

#: What goes on after a window is a walk's swing only up to this many times what went before it.
_SWING_GROWTH = 2.0

#: Of two good windows the longer explains more. Doubling the length is worth this much log odds.
_LONGER_LOG_ODDS = 2.0
#: So the best window may begin while the hand still rests. The gesture begins once the hand has
#: made this share of the window's own movement.
_BEGUN_SHARE = 0.1
#: The best window so far is a gesture once no better one has come for this long: if the hand is
#: calm after it, and if it is not.
_CALM_HOLD_FRAMES, _BUSY_HOLD_FRAMES = frames_in(0.08), frames_in(0.18)
#: If a brisk movement has begun by then, the window may be the first half of a double gesture.
#: The search waits this much longer for the whole.
_WAIT_FRAMES = frames_in(0.6)

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Spotter:
    """Scores a window for each gesture, against all other movement.

    Parameters
    ----------
    layout
        The channels that it reads.
    network
        From a window's features to the logits of everyday movement, a near miss and each gesture.
    least_spread
        For each sensor, in its unit. A window in which all move less is rest, and is not scored.
    needed
        A row for each gesture: the log odds that it needs against everyday movement, and against
        a near miss. Near misses are rare, so the second is lower.
    """

    layout: Layout
    network: Network
    least_spread: Floats
    needed: Floats

    @classmethod
    def from_arrays(cls, layout: Layout, arrays: Mapping[str, Floats]) -> "Spotter":
        features = describe(np.zeros((len(layout.names), POINTS, 1)), np.ones(1), layout)
        needed = arrays["needed"].reshape(-1, FIRST_GESTURE)
        network = Network.from_arrays(arrays, sum(map(len, features)), FIRST_GESTURE + len(needed))
        return cls(layout, network, arrays["least_spread"].reshape(len(layout.sensors)), needed)

    def arrays(self) -> Mapping[str, Floats]:
        return self.network.arrays() | {"least_spread": self.least_spread, "needed": self.needed}

    def search(self, frame_limits: tuple[int, int], settings: GestureSettings) -> "WindowSearch":
        return WindowSearch(self, frame_limits, settings)

    def judge(self, values: Floats, start: int, end: int) -> Verdict:
        logits = self.logits(RunningSum(values), np.array([start]), np.array([end]))
        return _verdict(logits[0], float(self.margins(logits)[0]))

    def logits(self, sums: RunningSum, starts: Indices, ends: Indices) -> Floats:
        """The network's outputs, with a row for each window."""
        lengths = (ends - starts).astype(float)
        points = sums.points(starts + edge_offsets(lengths))
        return self.network(np.vstack(describe(points, lengths, self.layout)).T)

    def margins(self, logits: Floats, more_log_odds: Floats | float = 0.0) -> Floats:
        """By how much each window's likeliest gesture has more log odds than it needs."""
        gestures = logits[:, FIRST_GESTURE:]
        everyday, near_miss = (logits[:, :FIRST_GESTURE] + self.needed[gestures.argmax(axis=1)]).T
        margins: Floats = gestures.max(axis=1) - np.logaddexp(everyday + more_log_odds, near_miss)
        return margins


@dataclass(frozen=True)
class _Candidate:
    spotted: Spotted
    merit: float
    #: How much the hand moves in it, and how much of what follows may be only a walk's swing.
    spread: float
    swing: float
    #: Whether its decision has been put off for the whole of a longer movement.
    waiting: bool = False


class WindowSearch:
    """Scores every window in which the hand moves, and reports the best of each run of good ones.

    It needs no pause around a gesture, so it works while the person walks.
    """

    def __init__(
        self, spotter: Spotter, limits: tuple[int, int], settings: GestureSettings
    ) -> None:
        self._spotter, self._settings = spotter, settings
        least, most = limits
        count = math.ceil(math.log(most / least, _LENGTH_RATIO)) + 1
        self._lengths = np.unique(np.geomspace(least, most, count).round().astype(int))
        hops = (_HOP_SHARE * self._lengths).round().astype(int)
        self._hops = np.clip(hops, _LEAST_HOP_FRAMES, _MOST_HOP_FRAMES)
        longest_hold = _BUSY_HOLD_FRAMES + _WAIT_FRAMES
        self.history_frames = _EARLIER_FRAMES + most + AFTER_FRAMES + longest_hold
        #: The surroundings are judged by the accelerometer, where there is one.
        self._resting, self._walking = _RESTING_M_S2, _WALKING_M_S2
        if not spotter.layout.accel.stop:
            self._resting, self._walking = _RESTING_RAD_S, _WALKING_RAD_S
        self._best: _Candidate | None = None
        self._free_from = 0
        #: The first frame that can complete a window in which the hand moves, of those not scored.
        self._next_scored = 0

    @property
    def next_decision(self) -> int:
        if self._best is None:
            return self._next_scored + _CALM_HOLD_FRAMES
        # A window that waits is reported as soon as a later gesture is scored.
        hold = 0 if self._best.waiting else _CALM_HOLD_FRAMES
        return min(self._next_scored + hold, self._best.spotted.decided)

    @property
    def _least_margin(self) -> float:
        return _LOG_ODDS_PER_DOUBLING * math.log2(self._settings.strictness)

    def advance(self, values: Floats, origin: int, fresh: int) -> list[Spotted]:
        spotted: list[Spotted] = []
        spreads = _Spreads(values, self._spotter.layout.sensors)
        for logits, start, end in self._good_windows(values, spreads, origin, fresh):
            completed_by = origin + end + AFTER_FRAMES - 1
            spotted += self._settled(values, origin, completed_by - 1)
            if not (candidate := self._in_surroundings(logits, spreads, start, end, origin)):
                continue
            best = self._best
            if (
                best
                and best.waiting
                and candidate.spotted.start >= best.spotted.end - OVERLAP_FRAMES
            ):
                # What followed is a gesture of its own.
                spotted.append(self._report(replace(best.spotted, decided=completed_by)))
            better = self._best is None or candidate.merit > self._best.merit
            if better and candidate.spotted.start >= self._free_from:
                self._best = candidate
        return spotted + self._settled(values, origin, origin + len(values) - 1)

    def _settled(self, values: Floats, origin: int, frame: int) -> list[Spotted]:
        """The best window, if its time to be decided has come by `frame`."""
        best = self._best
        if best is None or best.spotted.decided > frame:
            return []
        if not best.waiting:
            rows = slice(
                best.spotted.end + _SLACK_FRAMES - origin, best.spotted.decided + 1 - origin
            )
            after = math.sqrt(values[rows, self._spotter.layout.sensors[0]].var(axis=0).mean())
            if doubt := _loose_end_log_odds(after, best.spread, best.swing):
                later = replace(best.spotted, decided=best.spotted.decided + _WAIT_FRAMES)
                self._best = replace(best, spotted=later, merit=best.merit - doubt, waiting=True)
                return self._settled(values, origin, frame)
        return [self._report(best.spotted)]

    def _report(self, spotted: Spotted) -> Spotted:
        self._best, self._free_from = None, spotted.end - OVERLAP_FRAMES
        return spotted

    def _good_windows(
        self, values: Floats, spreads: "_Spreads", origin: int, fresh: int
    ) -> Iterator[tuple[Floats, int, int]]:
        """Logits, first row and end row of those that the fresh rows complete, by their ends."""
        spotter = self._spotter
        starts, ends = self._new_windows(len(values), origin, fresh)
        moving = (spreads.between(starts, ends) >= spotter.least_spread).any(axis=1)
        starts, ends = starts[moving], ends[moving]
        # The last windows still lack what comes after them, but tell when there will be work.
        complete = int(ends.searchsorted(len(values) - AFTER_FRAMES, side="right"))
        next_end = int(ends[complete]) if complete < len(ends) else len(values) + 1
        self._next_scored = origin + next_end + AFTER_FRAMES - 1
        if not complete:
            return
        starts, ends, sums = starts[:complete], ends[:complete], RunningSum(values)
        for first in range(0, len(starts), _BATCH):
            batch = slice(first, first + _BATCH)
            logits = spotter.logits(sums, starts[batch], ends[batch])
            # The surroundings can only lower a margin, so few windows need a look at them.
            for row in np.flatnonzero(spotter.margins(logits) >= self._least_margin):
                yield logits[row], int(starts[first + row]), int(ends[first + row])

    def _new_windows(self, rows: int, origin: int, fresh: int) -> tuple[Indices, Indices]:
        """The first and end rows of all windows that were not complete without the fresh rows."""
        ends = np.arange(rows - fresh - AFTER_FRAMES, rows)[:, None] + 1
        due = ((origin + ends) % self._hops == 0) & (ends - self._lengths >= BEFORE_FRAMES)
        which_end, which_length = np.nonzero(due)
        return ends[which_end, 0] - self._lengths[which_length], ends[which_end, 0]

    def _in_surroundings(
        self, logits: Floats, spreads: "_Spreads", start: int, end: int, origin: int
    ) -> _Candidate | None:
        """The window as a candidate, if it stands out enough from what comes before and after."""
        firsts = np.array([start - BEFORE_FRAMES, start, end + _SLACK_FRAMES])
        lasts = np.array([start - _SLACK_FRAMES, end, end + AFTER_FRAMES])
        before, own, after = spreads.between(firsts, lasts)[:, 0].tolist()
        around, own = max(before, after), own + 1e-9
        busy = _BUSY_LOG_ODDS * min(around / own / _BUSY_SHARE, 1)
        busy += _WALKING_LOG_ODDS * min(max(around - self._resting, 0) / self._walking, 1)
        # The last gesture is no chore, so the look back ends there.
        earliest = max(start - _EARLIER_FRAMES, self._free_from + OVERLAP_FRAMES - origin)
        restless = spreads.of_posture(earliest, start) / own
        busy += float(np.interp(restless, _RESTLESS_SHARES, (0, _RESTLESS_LOG_ODDS)))
        lively = spreads.usual(earliest, start)
        busy += float(np.interp(lively, (self._resting, 2 * self._walking), (0, _LIVELY_LOG_ODDS)))
        margin = float(self._spotter.margins(logits[None], busy)[0])
        margin -= _loose_end_log_odds(around, own, self._walking)
        if margin < self._least_margin:
            return None
        hold = _BUSY_HOLD_FRAMES if after > _LOOSE_END_SHARE * own else _CALM_HOLD_FRAMES
        decided = origin + end + AFTER_FRAMES - 1 + hold
        resting = spreads.frames_at_rest(start, end, _BEGUN_SHARE * own)
        spotted = Spotted(origin + start, origin + end, decided, _verdict(logits, margin), resting)
        merit = margin + _LONGER_LOG_ODDS * math.log2(end - start)
        swing = min(max(_SWING_GROWTH * before, self._resting), self._walking)
        return _Candidate(spotted, merit, own, swing)


class _Spreads:
    """How much each sensor moves in any stretch of some frames, as its deviation."""

    def __init__(self, values: Floats, sensors: list[slice]) -> None:
        channels = values.shape[1]
        #: Takes the mean of each sensor's channels.
        self._averaging = np.zeros((channels, len(sensors)))
        for column, sensor in enumerate(sensors):
            self._averaging[sensor, column] = 1 / (sensor.stop - sensor.start)
        self._sums, self._squares = np.zeros((2, len(values) + 1, channels))
        values.cumsum(axis=0, out=self._sums[1:])
        (values * values).cumsum(axis=0, out=self._squares[1:])

    def between(self, starts: Indices, ends: Indices) -> Floats:
        """A row for each stretch, and a column for each sensor."""
        counts = (ends - starts)[:, None]
        means = (self._sums.take(ends, 0) - self._sums.take(starts, 0)) / counts
        squares = (self._squares.take(ends, 0) - self._squares.take(starts, 0)) / counts
        return np.sqrt(np.maximum((squares - means * means) @ self._averaging, 0))

    def frames_at_rest(self, start: int, end: int, least_spread: float) -> int:
        """For how long from its start the first sensor moves less than this in a stretch."""
        ends = np.arange(start + 1, end + 1)
        moved = self.between(np.full_like(ends, start), ends)[:, 0] >= least_spread
        return int(moved.argmax())

    def usual(self, start: int, end: int) -> float:
        """How much the first sensor moves for most of a stretch. One lift of the hand is little."""
        if end - start <= _STRIDE_FRAMES:
            return 0.0
        ends = np.arange(end, start + _PIECE_FRAMES - 1, -_PIECE_FRAMES)
        return float(np.median(self.between(ends - _PIECE_FRAMES, ends)[:, 0]))

    def of_posture(self, start: int, end: int) -> float:
        """How much the first sensor's mean over a stride wavers in a stretch.

        A steady drift does not count, since that is a hand which settles into place.
        """
        if end - start <= _STRIDE_FRAMES:
            return 0.0
        sums = self._sums[start : end + 1]
        means = (sums[_STRIDE_FRAMES:] - sums[:-_STRIDE_FRAMES]) / _STRIDE_FRAMES
        drift = np.linspace(-1, 1, len(means))
        unsteady = means.var(axis=0) - (drift @ means) ** 2 / (drift @ drift) / len(means)
        return math.sqrt(max(unsteady @ self._averaging[:, 0], 0))


def _loose_end_log_odds(around: float, own: float, swing: float) -> float:
    unexplained = math.sqrt(max(around**2 - swing**2, 0))
    return _LOOSE_END_LOG_ODDS * max(unexplained / own - _LOOSE_END_SHARE, 0)


def _verdict(logits: Floats, margin: float) -> Verdict:
    odds = np.exp(logits[FIRST_GESTURE:] - logits[FIRST_GESTURE:].max())
    # The second is the logistic function, in a form that cannot overflow.
    return Verdict(odds / odds.sum(), (1 + math.tanh(margin / 2)) / 2)
