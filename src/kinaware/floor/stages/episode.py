"""A stretch of force between two rests or flights, in which movements are looked for."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from kinaware.signal.samples import Floats, Samples

FRAME_HZ = 50
#: A foot is on the plate above this force.
CONTACT_N = 20.0


class Stance(Enum):
    STANDING = auto()
    #: Nobody there, or someone on a chair beside the plate.
    UNLOADED = auto()
    AIRBORNE = auto()
    UNKNOWN = auto()


@dataclass(frozen=True)
class Episode:
    """Forces are above the plate's zero. Samples and frames begin a little before `start`."""

    start: float
    before: Stance
    after: Stance
    samples: Samples
    frame_t: Floats
    #: The mean force of each frame, in body weights.
    load: Floats
    weight_n: float
    #: False while the weight is only a guess from the episode itself.
    weighed: bool
    #: What the plate reads when this person stands still.
    rest_n: float
    #: When the flight before it began, if there was one.
    take_off_t: float | None = None

    @property
    def end(self) -> float:
        return float(self.frame_t[-1])

    @property
    def force_n(self) -> Floats:
        return self.samples.channels["fz"]

    def crossing(self, row: int, level_n: float = CONTACT_N) -> float:
        """When the force passes `level_n` between a sample and the next."""
        t, force_n = self.samples.t[max(row, 0) : row + 2], self.force_n[max(row, 0) : row + 2]
        if len(t) < 2 or force_n[0] == force_n[1]:
            return float(t[0])
        share = np.clip((level_n - force_n[0]) / (force_n[1] - force_n[0]), 0, 1)
        return float(t[0] + share * (t[1] - t[0]))

    def contact(self, inside_t: float, level_n: float = CONTACT_N) -> tuple[float, float]:
        """The bounds of the contact that `inside_t` lies in, or of the episode."""
        free = np.flatnonzero(self.force_n < level_n)
        split = int(free.searchsorted(self.samples.t.searchsorted(inside_t)))
        first = self.crossing(free[split - 1], level_n) if split else self.samples.t[0]
        last = self.crossing(free[split] - 1, level_n) if split < len(free) else self.samples.t[-1]
        return float(first), float(last)


def is_clipped(trace: Samples, weight_n: float) -> bool:
    force_n = trace.channels["fz"]
    top = np.flatnonzero(force_n > force_n.max() - 1e-6)
    top = top[top - top[0] == np.arange(len(top))]
    # A coarse sensor's rounded peak is flat too, but it is reached gently.
    beside_n = np.interp(trace.t[top[[0, -1]]] + (-0.01, 0.01), trace.t, force_n)
    flat = len(top) > 2 and np.ptp(trace.t[top]) > 0.004
    clipped = flat and force_n.max() > 1.3 * weight_n and beside_n.min() < 0.98 * force_n.max()
    return bool(clipped)
