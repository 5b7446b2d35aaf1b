"""The last seconds of acceleration, and the postures in them."""

import math
from dataclasses import dataclass

import numpy as np

from kinaware.fall.intake import FRAME_HZ
from kinaware.signal.samples import Floats

#: Over a second or so, an accelerometer reads 1 g on average. Outside these bounds it tumbles or
#: an axis has failed. A dead axis that leaves the lower bound turns the reading by 41 degrees.
_GRAVITY_G = (0.75, 1.3)
#: A stretch with a smaller share of its frames is mostly hole.
_LEAST_COVERAGE = 0.6


@dataclass(frozen=True)
class Posture:
    """The mean acceleration of a stretch in g, which points up, and the RMS about that mean."""

    up: Floats
    unrest_g: float

    @classmethod
    def of(cls, values_g: Floats) -> "Posture":
        up = values_g.sum(axis=0) / len(values_g)
        return cls(up, math.sqrt(float(((values_g - up) ** 2).sum()) / len(values_g)))

    @property
    def plausible(self) -> bool:
        return _GRAVITY_G[0] < math.sqrt(self.up @ self.up) < _GRAVITY_G[1]


class Trace:
    """Frames in order of time, with holes. The newest can be taken back."""

    def __init__(self) -> None:
        self._t: Floats = np.empty(0)
        self._values_g: Floats = np.empty((0, 3))

    @property
    def last_t(self) -> float:
        """NaN while it is empty."""
        return float(self._t[-1]) if len(self._t) else math.nan

    def add(self, t: Floats, values_g: Floats) -> None:
        self._t = np.concatenate([self._t, t])
        self._values_g = np.concatenate([self._values_g, values_g])

    def keep(self, start_t: float, end_t: float) -> None:
        rows = self._rows(start_t, end_t)
        self._t, self._values_g = self._t[rows], self._values_g[rows]

    def values_g(self, start_t: float, end_t: float) -> Floats:
        return self._values_g[self._rows(start_t, end_t)]

    def sizes_g(self, start_t: float, end_t: float) -> Floats:
        return np.asarray(np.sqrt((self.values_g(start_t, end_t) ** 2).sum(axis=1)))

    def posture(self, start_t: float, end_t: float) -> Posture | None:
        """None if too much of the stretch is missing, or it does not read like gravity."""
        values_g = self.values_g(start_t, end_t)
        if len(values_g) < _LEAST_COVERAGE * (end_t - start_t) * FRAME_HZ:
            return None
        posture = Posture.of(values_g)
        return posture if posture.plausible else None

    def _rows(self, start_t: float, end_t: float) -> slice:
        """After `start_t`, up to and with `end_t`. The slack keeps rounding from deciding."""
        slack_s = 0.1 / FRAME_HZ
        first, end = self._t.searchsorted((start_t + slack_s, end_t + slack_s))
        return slice(first, end)


def angle_deg(one: Floats, other: Floats) -> float:
    """The angle between two vectors; 90 if either has no length."""
    lengths = max(math.sqrt(float(one @ one) * float(other @ other)), 1e-9)
    return math.degrees(math.acos(min(max(float(one @ other) / lengths, -1), 1)))
