"""Hand two feet's samples to the gait recogniser in the order of their stamps.

The recogniser stops waiting for a foot whose stamps are some seconds behind. In a fast replay those
seconds pass in a moment, so an ordinary hiccup on one topic would look like a dead sensor.
"""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from kinaware.signal.samples import SIDES, Samples

#: By the wall clock, a foot that has sent nothing for this long is not waited for. Nor does a block
#: wait longer, since the two sensors may have different clocks.
_WAIT_S = 1.0


class FootOrder:
    """Keeps either foot's stamps within about twice `step_s` of the other's, and drops nothing."""

    def __init__(self, step_s: float) -> None:
        self._step_s = step_s
        self._restart()

    def _restart(self) -> None:
        #: By side: the blocks with the time at which each came, when the foot was last heard, and
        #: the newest stamp that has been handed on.
        self._waiting: dict[str, deque[tuple[float, Samples]]] = {side: deque() for side in SIDES}
        self._heard: dict[str, float] = {}
        self._given_t: dict[str, float] = {}

    def add(self, samples: Samples, now: float) -> None:
        """Take a block that is marked with its side. `now` is the wall clock, in seconds."""
        if not self._heard:  # at the start of a stream, both feet are expected
            self._heard = dict.fromkeys(SIDES, now)
            self._given_t = dict.fromkeys(SIDES, float(samples.t[0]))
        self._heard[samples.side] = now
        steps = np.floor((samples.t - samples.t[0]) / self._step_s)
        starts = [0, *(np.flatnonzero(np.diff(steps)) + 1).tolist()]
        for start, end in zip(starts, [*starts[1:], len(samples)], strict=True):
            self._waiting[samples.side].append((now, samples[start:end]))

    def due(self, now: float) -> Iterator[Samples]:
        """The blocks that need not wait any longer, oldest first."""
        while sides := [side for side in SIDES if self._waiting[side]]:
            side = min(sides, key=lambda each: self._waiting[each][0][1].t[0])
            (other,) = set(SIDES) - {side}
            came, block = self._waiting[side][0]
            ahead = len(sides) == 1 and block.t[0] > self._given_t[other] + self._step_s
            if ahead and now - min(came, self._heard[other]) < _WAIT_S:
                return
            self._waiting[side].popleft()
            self._given_t[side] = float(block.t[-1])
            yield block

    def finish(self) -> list[Samples]:
        """All that is waiting, since the stream has ended."""
        blocks = list(self.due(math.inf))
        self._restart()
        return blocks
