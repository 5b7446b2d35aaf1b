"""Dynamic time warping of a stream against the examples of a call."""

from collections.abc import Sequence

import numpy as np

from kinaware.signal.samples import Floats

#: A step may skip a frame, so two empty rows before each example keep it from the one before.
_GATE_ROWS = 2


class Warping:
    """Matches all examples at once. A match may start anywhere, at half to twice their pace.

    Parameters
    ----------
    examples
        Rows of unit length, one for each frame.
    parts
        Into how many equal parts each example is cut, to be scored apart.
    warp_cost
        What a step that is faster or slower than the example adds to the distance.
    """

    def __init__(self, examples: Sequence[Floats], parts: int, warp_cost: float) -> None:
        def end_to_end(arrays: Sequence[Floats]) -> Floats:
            return np.vstack([np.pad(each, ((_GATE_ROWS, 0), (0, 0))) for each in arrays])

        lengths = np.array([len(each) for each in examples])
        self._rows, self._warp_cost = end_to_end(examples), warp_cost
        self._ends = np.cumsum(lengths + _GATE_ROWS) - 1
        self._gates = np.concatenate([self._ends - lengths - n for n in range(_GATE_ROWS)])
        #: For each row, how its distance counts towards the total and the mean of each part.
        self._shares = end_to_end([_shares(length, parts) for length in lengths])
        self.forget()

    def forget(self) -> None:
        """Drop the matches that are under way."""
        #: For each row, the costs of the best path to it: at the last frame and the one before.
        self._last = self._before = np.full(self._shares.shape, np.inf)

    def step(self, row: Floats) -> Floats:
        """The mean distance in each part, for each example's best match that ends with `row`."""
        costs = (1 - self._rows @ row)[:, None] * self._shares
        last, before = self._last, self._before
        last[self._gates] = before[self._gates] = 0
        # Each of an example's frames is paid for once, whichever way it is reached.
        warp = self._warp_cost * self._shares[2:]
        best = last[1:-1]
        faster = last[:-2] + costs[1:-1] + warp
        slower = before[1:-1] + warp
        for other in (faster, slower):
            best = np.where(other[:, :1] < best[:, :1], other, best)
        costs[2:] += best
        self._before, self._last = last, costs
        return costs[self._ends, 1:]


def _shares(length: int, parts: int) -> Floats:
    parts_of_rows = np.eye(parts)[np.arange(length) * parts // length]
    return np.column_stack([np.ones(length), parts_of_rows / np.maximum(parts_of_rows.sum(0), 1)])
