"""A stretch of force between two rests or flights, in which movements are looked for."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from kinaware.signal.samples import GRAVITY_M_S2, Floats, Samples

#: The force is followed in frames of 20 ms, which are also the paper's windows.
FRAME_HZ = 50
#: A foot is on the plate above this force.
CONTACT_N = 20.0
#: A whole push or flight could hide in a longer gap between samples.
BLIND_S = 0.25
#: A loaded sensor that repeats one value for this long is frozen. Clipped pushes are shorter.
_FROZEN_S = 0.6
#: Readings that differ by less are the same reading.
_SAME_N = 1e-6


class Stance(Enum):
    """What the person on a tile does before or after an episode."""

    STANDING = auto()
    #: Nobody is there, or someone is on a chair beside the plate.
    UNLOADED = auto()
    #: In the flight of a jump.
    AIRBORNE = auto()
    #: In the flight between two running steps.
    RUNNING = auto()
    UNKNOWN = auto()


class Weighing(Enum):
    """Where an episode's weight comes from."""

    #: From the size of the episode's own force.
    GUESSED = auto()
    #: From a flight and the impulse beside it.
    INFERRED = auto()
    #: From standing still, or from the settings.
    KNOWN = auto()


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
    weighing: Weighing
    #: What the plate reads when this person stands still.
    rest_n: float
    #: When the flight before it began, if there was one.
    take_off_t: float | None = None
    #: Feet had been lying still on the plate before it, as those of someone on a chair do.
    seated: bool = False
    #: This person got up from a chair here, so there is one to sit down on.
    by_chair: bool = False
    #: What they weighed a moment ago, if that was more: they now lean on something. Otherwise 0.
    unsupported_n: float = 0.0

    @property
    def end(self) -> float:
        return float(self.frame_t[-1])

    @property
    def force_n(self) -> Floats:
        return self.samples.channels["fz"]

    @property
    def weighed(self) -> bool:
        return self.weighing is not Weighing.GUESSED

    def reweighed(self, weight_n: float, weighing: Weighing) -> "Episode":
        load = self.load * self.weight_n / weight_n
        return replace(self, load=load, weight_n=weight_n, weighing=weighing, rest_n=weight_n)

    def rows(self, start_t: float, end_t: float) -> slice:
        """The samples from `start_t` to `end_t`, both included."""
        t = self.samples.t
        return slice(int(t.searchsorted(start_t)), int(t.searchsorted(end_t, "right")))

    def crossing(self, row: int, level_n: float = CONTACT_N) -> float:
        """When the force passes `level_n` between a sample and the next."""
        t, force_n = self.samples.t[max(row, 0) : row + 2], self.force_n[max(row, 0) : row + 2]
        if len(t) < 2 or force_n[0] == force_n[1]:
            return float(t[0])
        share = min(max((level_n - force_n[0]) / (force_n[1] - force_n[0]), 0), 1)
        return float(t[0] + share * (t[1] - t[0]))

    def contact(self, inside_t: float, level_n: float = CONTACT_N) -> tuple[float, float]:
        """The bounds of the contact that `inside_t` lies in, or of the episode."""
        free = np.flatnonzero(self.force_n < level_n)
        split = int(free.searchsorted(self.samples.t.searchsorted(inside_t)))
        first = self._edge_t(free[split - 1], 1, level_n) if split else self.samples.t[0]
        last = self._edge_t(free[split], -1, level_n) if split < len(free) else self.samples.t[-1]
        return float(first), float(last)

    def _edge_t(self, free: int, inward: int, level_n: float) -> float:
        """A contact's edge, from the sample `free` outside it and the next two `inward`.

        The force turns a corner there, so a line through the outside sample would make every
        contact too long on a slow sensor. The slope inside is carried on instead, if it is steeper.
        """
        t, force_n, near, far = self.samples.t, self.force_n, free + inward, free + 2 * inward
        crossing_t = self.crossing(min(free, near), level_n)
        if not 0 <= far < len(t) or not level_n <= force_n[near] < force_n[far]:
            return crossing_t
        back_s = abs(t[far] - t[near]) * (force_n[near] - level_n) / (force_n[far] - force_n[near])
        return float(t[near] - inward * min(back_s, abs(t[near] - crossing_t)))

    def speed_change_m_s(self, rows: slice) -> Floats:
        """How much upward speed the body has gained at each of these samples, since the first."""
        excess_n = self.force_n[rows] - self.rest_n
        return integral(self.samples.t[rows], excess_n * GRAVITY_M_S2 / self.weight_n)

    def longest_gap_s(self, start_t: float, end_t: float) -> float:
        """The longest time between two samples that touches this stretch."""
        rows = self.rows(start_t, end_t)
        t = self.samples.t[max(rows.start - 1, 0) : rows.stop + 1]
        return float((t[1:] - t[:-1]).max(initial=0))

    def is_blind(self, start_t: float, end_t: float) -> bool:
        """Whether the sensor was silent in this stretch, or frozen in the midst of a movement."""
        if self.longest_gap_s(start_t, end_t) > BLIND_S:
            return True
        rows = self.rows(start_t - _FROZEN_S, end_t + _FROZEN_S)
        t, force_n = self.samples.t[rows], self.force_n[rows]
        changed = force_n[1:] != force_n[:-1]
        if changed.all():
            return False
        changes = np.flatnonzero(changed)
        firsts, lasts = np.append(0, changes + 1), np.append(changes, len(t) - 1)
        held = (t[lasts] - t[firsts] > _FROZEN_S) & (t[lasts] > start_t) & (t[firsts] < end_t)
        # An empty plate, and one under a still person, may well hold one value.
        held_n = force_n[firsts[held]]
        return bool(((held_n > CONTACT_N) & (np.abs(held_n - self.rest_n) > CONTACT_N)).any())


def integral(t: Floats, values: Floats) -> Floats:
    """The running integral by the trapezoidal rule, from 0."""
    sums = np.zeros(max(len(t), 1))
    ((t[1:] - t[:-1]) * (values[1:] + values[:-1]) / 2).cumsum(out=sums[1:])
    return sums


#: Clipping holds the top value for at least this long, and above this many body weights.
_CLIPPED_S = 0.004
_CLIPPED_LOAD = 1.3
#: A coarse sensor's rounded peak is flat too, but this long before and after it the force is still
#: within this share of the top.
_SHOULDER_S = 0.01
_SHOULDER = 0.98


def is_clipped(trace: Samples, weight_n: float) -> bool:
    """Whether the sensor ran into its limit."""
    force_n = trace.channels["fz"]
    top_n = force_n.max()
    top = np.flatnonzero(force_n > top_n - _SAME_N)
    top = top[top - top[0] == np.arange(len(top))]
    if len(top) < 3 or np.ptp(trace.t[top]) <= _CLIPPED_S or top_n <= _CLIPPED_LOAD * weight_n:
        return False
    beside_n = np.interp(trace.t[top[[0, -1]]] + (-_SHOULDER_S, _SHOULDER_S), trace.t, force_n)
    return bool(beside_n.min() < _SHOULDER * top_n)
