"""From raw samples to the frames that can be trusted, and word of the faults between them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kinaware.signal.rails import STUCK_AFTER_S, RailWatch
from kinaware.signal.resample import Frames, Resampler
from kinaware.signal.samples import GRAVITY_M_S2, Floats

FRAME_HZ = 50
#: A longer gap could hide an impact, so it is left as a hole and not bridged by a straight line.
LONGEST_BRIDGE_S = 0.3
#: After this long without a usable sample, the sensor is not expected back.
LOST_AFTER_S = 2.0


@dataclass(frozen=True)
class Railed:
    """An axis is stuck at its limit. The frames from `since_t` on were part of that fault."""

    since_t: float


@dataclass(frozen=True)
class Lost:
    """Samples still arrive at `t`, but none has been usable for `LOST_AFTER_S`."""

    t: float


class Intake:
    """Gives frames in g, with holes wherever the sensor was silent, dead or railed."""

    def __init__(self) -> None:
        self._resampler, self._rails = Resampler(FRAME_HZ, LOST_AFTER_S), RailWatch()
        #: The time of the newest sample, or NaN before the first.
        self.last_t = math.nan
        self._usable_t = math.nan
        self._was_stuck = self._was_lost = False

    def push(self, t: Floats, values_m_s2: Floats) -> Iterator[Frames | Railed | Lost]:
        timed = np.isfinite(t)
        t, values_m_s2 = t[timed], values_m_s2[timed]
        if not len(t):
            return
        stuck = self._rails.stuck(t, values_m_s2)
        usable = ~stuck & np.isfinite(values_m_s2).all(axis=1)
        usable_rows = np.maximum.accumulate(np.where(usable, np.arange(len(t)), -1))
        usable_t = np.where(usable_rows >= 0, t[usable_rows], self._usable_t)
        lost = np.abs(t - usable_t) > LOST_AFTER_S
        newly_stuck = stuck & ~np.append(self._was_stuck, stuck[:-1])
        newly_lost = lost & ~np.append(self._was_lost, lost[:-1])
        values_g = np.where(usable[:, None], values_m_s2 / GRAVITY_M_S2, np.nan)

        first = 0
        for row in np.flatnonzero(newly_stuck | newly_lost).tolist():
            yield from self._frames(t[first:row], values_g[first:row])
            self._resampler, first = Resampler(FRAME_HZ, LOST_AFTER_S), row
            if newly_stuck[row]:
                # The fault began up to a sample earlier, and the line to it a sample before that.
                period_s = min(abs(t[row] - (t[row - 1] if row else self.last_t)), STUCK_AFTER_S)
                yield Railed(float(t[row] - STUCK_AFTER_S - 2 * period_s))
            if newly_lost[row]:
                yield Lost(float(t[row]))
        yield from self._frames(t[first:], values_g[first:])
        self.last_t, self._usable_t = float(t[-1]), float(usable_t[-1])
        self._was_stuck, self._was_lost = bool(stuck[-1]), bool(lost[-1])

    def _frames(self, t: Floats, values_g: Floats) -> Iterator[Frames]:
        """Unbroken runs. The frames inside one gap all share the sample that completed them."""
        for frames in self._resampler.push(t, values_g):
            if not isinstance(frames, Frames):
                continue
            gap_start_t = frames.t[np.searchsorted(frames.ready, frames.ready)]
            rows = np.flatnonzero(frames.ready - gap_start_t <= LONGEST_BRIDGE_S)
            for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1):
                if len(run):
                    yield frames[run[0] : run[-1] + 1]
