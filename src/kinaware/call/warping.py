"""Dynamic time warping of a stream against the examples."""

from collections.abc import Sequence

import numpy as np

from kinaware.signal.samples import Floats

_WARP_COST = 0.04


class Warping:
    """All examples end to end. A match may start anywhere, and run at half to twice their pace."""

    def __init__(self, examples: Sequence[Floats]) -> None:
        self._rows = np.vstack([np.pad(each, ((2, 0), (0, 0))) for each in examples])
        self._lengths = np.array([len(each) for each in examples])
        self._ends = np.cumsum(self._lengths + 2) - 1
        self._gates = np.concatenate([self._ends - self._lengths, self._ends - self._lengths - 1])
        self.forget()

    def forget(self) -> None:
        self._last = self._before = np.full(len(self._rows), np.inf)

    def step(self, row: Floats) -> float:
        """The mean distance of the best match that ends with this frame."""
        distances = 1 - self._rows @ row
        distances[self._gates] = 0
        last, before = self._last, self._before
        last[self._gates] = before[self._gates] = 0
        # Each of an example's frames is paid for once, whichever way it is reached.
        faster, slower = last[:-2] + distances[1:-1], before[1:-1]
        best = np.minimum(last[1:-1], np.minimum(faster, slower) + _WARP_COST)
        self._before, self._last = last, np.concatenate([[0, 0], best + distances[2:]])
        return float((self._last[self._ends] / self._lengths).min())
