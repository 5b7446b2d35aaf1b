"""One foot's samples, through gaps and sensor faults, to its strides."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from kinaware.events import Event
from kinaware.gait.settings import FRAME_HZ, MAX_GAP_S
from kinaware.gait.stride.finder import (
    ACCELERATION_COLUMNS,
    GYRO_MISSING_COLUMN,
    ROTATION_COLUMNS,
    StrideFinder,
)
from kinaware.signal.rails import RailWatch
from kinaware.signal.resample import Frames, Resampler, rising_runs
from kinaware.signal.samples import ROTATION, Floats, Samples

#: No gyroscope reads more than 4000 degrees a second.
_FASTEST_RAD_S = 70.0
#: An axis that drops to exactly zero from this far, and stays there, is dead.
_DEAD_DROP_M_S2 = 0.8
#: That holds only for a sensor whose steps are finer than this, and so show its noise. A Wii Remote
#: at rest may well read zero for minutes.
_FINE_STEP_M_S2 = 0.1


@dataclass(frozen=True)
class Gap(Event):
    """The samples broke off or turned faulty here, so the bout ends."""


class Foot:
    """Resamples one sensor, and starts a new finder after every gap or fault."""

    def __init__(self, new_finder: Callable[[], StrideFinder]) -> None:
        self.newest_t: float | None = None
        self._new_finder = new_finder
        self._faults = _AxisFaults()
        self._faulty = False
        #: When the last gap or fault ended.
        self._began_t = -math.inf
        self._restart()

    @property
    def settled_t(self) -> float:
        """Every event that needs no later sample than this has been given."""
        return max(self._began_t, self._finder.settled_t)

    def push(self, samples: Samples) -> Iterator[Event]:
        for t, rows, broken in rising_runs(samples.t, _rows(samples), self.newest_t, MAX_GAP_S):
            if broken:
                yield from self.finish(float(t[0]))
                self._began_t = float(t[0])
                yield Gap(self._began_t)
            self.newest_t = float(t[-1])
            faulty = self._faults.flags(t, rows[:, ACCELERATION_COLUMNS])
            for first, end in pairwise([0, *np.flatnonzero(np.diff(faulty)) + 1, len(t)]):
                if faulty[first]:
                    yield from self._skip(t[first:end])
                else:
                    yield from self._take(t[first:end], rows[first:end])

    def finish(self, emitted: float) -> Iterator[Event]:
        yield from self._finder.finish(emitted)
        self._restart()

    def _take(self, t: Floats, rows: Floats) -> Iterator[Event]:
        self._faulty = False
        for frames in self._resampler.push(t, rows):
            assert isinstance(frames, Frames)
            yield from self._finder.push(frames)

    def _skip(self, t: Floats) -> Iterator[Event]:
        if not self._faulty:
            yield from self._finder.abandon(float(t[0]))
            yield Gap(float(t[0]))
            self._restart()
        self._faulty, self._began_t = True, float(t[-1])

    def _restart(self) -> None:
        self._resampler = Resampler(FRAME_HZ, MAX_GAP_S)
        self._finder = self._new_finder()


class _AxisFaults:
    """Flags an accelerometer axis that is stuck at its limit, or dead."""

    def __init__(self) -> None:
        self._railed, self._dead = RailWatch(), RailWatch(_DEAD_DROP_M_S2)
        self._last_nonzero: Floats = np.zeros(3)
        self._last_row: Floats = np.full(3, np.nan)
        self._known_fine = False

    def flags(self, t: Floats, acceleration: Floats) -> NDArray[np.bool_]:
        dead = self._dead.stuck(t, self._drops_to_zero(acceleration))
        return self._railed.stuck(t, acceleration) | (dead & self._is_fine(acceleration))

    def _is_fine(self, acceleration: Floats) -> NDArray[np.bool_]:
        """For each row, whether the sensor has shown a fine step by then."""
        if self._known_fine:
            return np.ones(len(acceleration), bool)
        steps = np.abs(np.diff(np.vstack([self._last_row, acceleration]), axis=0))
        fine = np.logical_or.accumulate(((steps > 0) & (steps < _FINE_STEP_M_S2)).any(axis=1))
        self._last_row, self._known_fine = acceleration[-1].copy(), bool(fine[-1])
        return fine

    def _drops_to_zero(self, acceleration: Floats) -> Floats:
        """Wherever an axis reads zero, what it read before that. Elsewhere zero."""
        zero = acceleration == 0
        if not zero.any():
            self._last_nonzero = acceleration[-1].copy()
            return np.zeros(acceleration.shape)
        rows = np.maximum.accumulate(np.where(zero, 0, np.arange(len(zero))[:, None] + 1), axis=0)
        before = np.take_along_axis(np.vstack([self._last_nonzero, acceleration]), rows, axis=0)
        self._last_nonzero = before[-1]
        return before * zero


def _rows(samples: Samples) -> Floats:
    """The columns of a foot's frames. A missing gyroscope must not cost the acceleration."""
    rows = np.zeros((len(samples), GYRO_MISSING_COLUMN + 1))
    rows[:, ACCELERATION_COLUMNS] = samples.acceleration()
    missing = np.ones(len(samples), bool)
    if set(ROTATION) <= samples.channels.keys():
        x, y, z = (np.abs(samples.channels[name]) < _FASTEST_RAD_S for name in ROTATION)
        missing = ~(x & y & z)
        rows[:, ROTATION_COLUMNS] = samples.matrix(ROTATION)
        rows[missing, ROTATION_COLUMNS] = 0
    rows[:, GYRO_MISSING_COLUMN] = missing
    return rows
