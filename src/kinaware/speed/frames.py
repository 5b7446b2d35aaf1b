"""From the samples of one or two thighs to frames at 50 Hz that hold all of them."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kinaware.signal.rails import RailWatch
from kinaware.signal.resample import Break, Frames, Resampler
from kinaware.signal.samples import Floats, Samples

FRAME_RATE_HZ = 50.0
#: A longer step between samples is a gap, after which recognition starts afresh.
MAX_GAP_S = 0.3
#: A slower sensor misses the step's harmonics, which tell the speed.
LOWEST_RATE_HZ = 20.0

#: A little over half a frame, so that legs on the same clock never wait for a further frame.
TOGETHER_S = 0.6 / FRAME_RATE_HZ


class LegFrames(NamedTuple):
    """Consecutive frames of all legs."""

    t: list[float]
    #: For each frame, the time of the newest sample that it needed.
    ready: list[float]
    #: Frame, leg, axis, in m/s². None where a leg has a gap or a stuck axis.
    values: Floats | None
    #: Whether they do not carry on from the frames before.
    fresh: bool


@dataclass
class _Piece:
    """Unbroken frames of one leg. Their fourth column is not zero where an axis is stuck."""

    frames: Frames
    #: How often the leg's time has jumped back. Pieces are in the order of this, then of time.
    lap: int
    #: How often its stream has broken in any way.
    run: int


class _Leg:
    def __init__(self) -> None:
        self.waiting: deque[_Piece] = deque()
        self._resampler, self._rails = Resampler(FRAME_RATE_HZ, MAX_GAP_S), RailWatch()
        self._lap, self._run, self._broke_t = 0, 0, -math.inf

    def push(self, samples: Samples) -> None:
        acceleration = samples.acceleration()
        stuck = self._rails.stuck(samples.t, acceleration)
        for item in self._resampler.push(samples.t, np.column_stack([acceleration, stuck])):
            if isinstance(item, Break):
                self._run, self._broke_t = self._run + 1, item.last_t
            else:
                self._lap += int(item.t[0] < self._broke_t)
                self._broke_t = -math.inf
                self.waiting.append(_Piece(item, self._lap, self._run))

    def drop(self, count: int) -> None:
        """Forget that many frames of the oldest piece."""
        oldest = self.waiting[0]
        if count < len(oldest.frames):
            oldest.frames = oldest.frames[count:]
        else:
            self.waiting.popleft()

    def skip_to(self, lap: int, t: float) -> None:
        """Forget the frames from before that moment."""
        while self.waiting:
            oldest = self.waiting[0]
            if (oldest.lap, oldest.frames.t[0]) >= (lap, t):
                return
            same_lap = oldest.lap == lap
            self.drop(int(np.searchsorted(oldest.frames.t, t)) if same_lap else len(oldest.frames))


class Pairing:
    """Gives each frame of the first leg, once the other has got that far, with that leg's frame.

    The legs may differ in rate, and their blocks may come in any order.
    """

    def __init__(self, sides: Sequence[str]) -> None:
        self._legs = {side: _Leg() for side in sides}
        #: The legs' runs in the last frame, or None if that frame was not usable.
        self._runs: list[int] | None = None

    def push(self, samples: Samples) -> Iterator[LegFrames]:
        self._legs[samples.side].push(samples)
        first, *others = self._legs.values()
        while first.waiting:
            leading = first.waiting[0]
            for other in others:
                other.skip_to(leading.lap, leading.frames.t[0] - TOGETHER_S)
            if not all(other.waiting for other in others):
                return
            paired = self._pair(leading, [other.waiting[0] for other in others])
            first.drop(len(paired.t))
            yield paired

    def unpaired_t(self) -> list[float]:
        """The first leg's frames that still wait for the other's."""
        first = next(iter(self._legs.values()))
        return [t for piece in first.waiting for t in piece.frames.t.tolist()]

    def _pair(self, leading: _Piece, others: Sequence[_Piece]) -> LegFrames:
        """As many of the leading frames as are alike: all usable, or all not."""
        frames = leading.frames
        for other in others:
            if other.lap == leading.lap:
                known = np.searchsorted(frames.t - TOGETHER_S, other.frames.t[-1], side="right")
                frames = frames[:known]
        usable, ready, legs = frames.values[:, 3] == 0, frames.ready, [frames.values[:, :3]]
        for other in others:
            if other.lap != leading.lap:
                usable[:] = False
                continue
            rows = np.searchsorted(other.frames.t, frames.t - TOGETHER_S)
            values = other.frames.values[rows]
            usable &= (other.frames.t[rows] - frames.t < TOGETHER_S) & (values[:, 3] == 0)
            ready = np.maximum(ready, other.frames.ready[rows])
            legs.append(values[:, :3])
        count = int(np.argmax(usable != usable[0])) or len(usable)
        runs = [piece.run for piece in (leading, *others)] if usable[0] else None
        fresh, self._runs = runs != self._runs, runs
        together = np.stack(legs, axis=1)[:count] if usable[0] else None
        return LegFrames(frames.t[:count].tolist(), ready[:count].tolist(), together, fresh)


class Windows:
    """Keeps enough of an unbroken stream for a window to end at any new frame.

    Before the stream's first frame, that frame is taken to have held, as when standing.
    """

    def __init__(self, frames: int, hop_frames: int) -> None:
        self._frames, self._hop_frames = frames, hop_frames
        self._history: Floats | None = None
        self._count = 0

    def before_next(self, values: Floats) -> Floats:
        """The history as it would be after `push(values)`, which this does not call."""
        assert self._history is not None
        return np.concatenate([self._history[len(values) :], values])

    def push(self, values: Floats) -> tuple[Floats, range]:
        """The new frames after their history, and those of the new ones at which a hop ends."""
        if self._history is None:
            self._history = np.repeat(values[:1], self._frames - 1, axis=0)
        joined = np.concatenate([self._history, values])
        due = range(-self._count % self._hop_frames, len(values), self._hop_frames)
        self._history, self._count = joined[len(values) :], self._count + len(values)
        return joined, due


def held(before: Floats, answers: Floats, due: range) -> Floats:
    """For each frame, the answer of the latest hop. `before` is the one from before them all."""
    rows = (np.arange(due.stop) - due.start) // due.step + 1
    return np.concatenate([before[None], answers])[rows]
