"""The frames of `frames.Pairing`, made one sample at a time.

A live block is mostly a single sample, for which NumPy's fixed cost would be fifty times the work.
So this is plain Python. A property test holds it to the same frames, with every fault.
"""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinaware.signal.rails import LOWEST_RAIL_M_S2, STUCK_AFTER_S
from kinaware.signal.resample import LARGEST_VALUE
from kinaware.signal.samples import Samples, is_dead_or_saturated
from kinaware.speed.frames import FRAME_RATE_HZ, MAX_GAP_S, TOGETHER_S, LegFrames

#: A valid sample: its time, its three axes in m/s², and whether one of them is stuck.
Reading = tuple[float, float, float, float, bool]

#: A leg keeps ten minutes of frames for the other to catch up, and no more.
_MOST_WAITING_FRAMES = round(600 * FRAME_RATE_HZ)


class SampleReader:
    """Drops one sensor's invalid samples, and marks the rest as `RailWatch` does."""

    def __init__(self) -> None:
        #: Each axis's last value, and the time since when it has had that value.
        self._held: list[tuple[float, float]] = []

    def read(self, samples: Samples) -> list[Reading]:
        channels, readings = samples.channels, []
        columns = channels["ax"].tolist(), channels["ay"].tolist(), channels["az"].tolist()
        for t, x, y, z in zip(samples.t.tolist(), *columns, strict=True):
            most = max(abs(x), abs(y), abs(z))
            if math.isnan(x + y + z) or is_dead_or_saturated(min(abs(x), abs(y), abs(z)), most):
                self._held = []
                continue
            if most < LOWEST_RAIL_M_S2:
                self._held, stuck = [], False
            else:
                stuck = self._is_stuck(t, (x, y, z))
            if most < LARGEST_VALUE and math.isfinite(t):
                readings.append((t, x, y, z, stuck))
        return readings

    def _is_stuck(self, t: float, values: Sequence[float]) -> bool:
        before = self._held or [(math.nan, t)] * len(values)
        self._held = [
            (value, since_t if value == last else t)
            for value, (last, since_t) in zip(values, before, strict=True)
        ]
        return any(
            abs(value) >= LOWEST_RAIL_M_S2 and abs(t - since_t) >= STUCK_AFTER_S
            for value, since_t in self._held
        )


class _Frame(NamedTuple):
    #: How often the leg's time has jumped back. Frames are in the order of this, then of time.
    lap: int
    t: float
    ready: float
    #: None if an axis was stuck.
    values: tuple[float, float, float] | None
    #: How often the leg's stream has broken in any way.
    run: int


class _Leg:
    """As `Resampler`: each frame is the mean of the straight lines between the samples."""

    def __init__(self) -> None:
        self.waiting: deque[_Frame] = deque(maxlen=_MOST_WAITING_FRAMES)
        self._last: Reading | None = None
        self._lap, self._run, self._broke_t = 0, 0, -math.inf

    def push(self, reading: Reading) -> None:
        last = self._last
        if last is None or abs(reading[0] - last[0]) > MAX_GAP_S:
            if last is not None:
                self._run, self._broke_t = self._run + 1, last[0]
            self._last, self._origin_t = reading, reading[0]
            #: The last sample's time and the end of the open frame, in frames since the origin.
            self._clock, self._edge = 0.0, 1
            #: The open frame's integral so far, and whether a stuck sample has a part in it.
            self._sums, self._stuck = (0.0, 0.0, 0.0), False
        elif reading[0] > last[0]:
            self._last = reading
            self._integrate(last, reading)

    def _integrate(self, last: Reading, reading: Reading) -> None:
        (_, x, y, z, was_stuck), (t, new_x, new_y, new_z, is_stuck) = last, reading
        # Rounding hides the jitter of float seconds since 1970.
        clock, new_clock = self._clock, round((t - self._origin_t) * FRAME_RATE_HZ * 1e4) / 1e4
        sum_x, sum_y, sum_z = self._sums
        while clock < new_clock:
            end = min(self._edge, new_clock)
            share, half = (end - clock) / (new_clock - clock), (end - clock) / 2
            end_x, end_y = x + share * (new_x - x), y + share * (new_y - y)
            end_z = z + share * (new_z - z)
            sum_x, sum_y = sum_x + half * (x + end_x), sum_y + half * (y + end_y)
            sum_z += half * (z + end_z)
            self._stuck |= was_stuck or is_stuck
            if end == self._edge:
                self._close_frame(t, (sum_x, sum_y, sum_z))
                sum_x = sum_y = sum_z = 0.0
            clock, x, y, z = end, end_x, end_y, end_z
        self._clock, self._sums = new_clock, (sum_x, sum_y, sum_z)

    def _close_frame(self, ready: float, values: tuple[float, float, float]) -> None:
        t = self._origin_t + (self._edge - 0.5) / FRAME_RATE_HZ
        self._lap += t < self._broke_t
        self.waiting.append(_Frame(self._lap, t, ready, None if self._stuck else values, self._run))
        self._edge, self._stuck, self._broke_t = self._edge + 1, False, -math.inf


class SamplePairing:
    """Gives each frame of the first leg, once the other has got that far, with that leg's frame."""

    def __init__(self, sides: Sequence[str]) -> None:
        self._legs = {side: _Leg() for side in sides}
        self._queues = [leg.waiting for leg in self._legs.values()]
        #: The legs' runs in the last frame, or None if that frame was not usable.
        self._runs: list[int] | None = None

    def push(self, side: str, readings: Sequence[Reading]) -> list[LegFrames]:
        for reading in readings:
            self._legs[side].push(reading)
        #: Stretches of frames that are alike, each with whether it is fresh.
        stretches: list[tuple[list[float], list[float], list[object], bool]] = []
        while all(self._queues) and (frames := self._next_together()):
            lap, t, ready, _, _ = frames[0]
            usable = True
            for each in frames:
                usable &= each.lap == lap and each.t - t < TOGETHER_S and each.values is not None
                ready = max(ready, each.ready) if each.lap == lap else ready
            runs = [each.run for each in frames] if usable else None
            if not stretches or runs != self._runs:
                stretches.append(([], [], [], runs != self._runs))
            self._runs, (times, readies, values, _) = runs, stretches[-1]
            times.append(t)
            readies.append(ready)
            if usable:
                values.append([each.values for each in frames])
        return [
            LegFrames(times, readies, np.array(values) if values else None, fresh)
            for times, readies, values, fresh in stretches
        ]

    def _next_together(self) -> list[_Frame]:
        """The first leg's oldest frame and the other's that goes with it, or none yet."""
        first, *others = self._queues
        earliest = (first[0].lap, first[0].t - TOGETHER_S)
        for other in others:
            while other and other[0][:2] < earliest:
                other.popleft()
        return [first.popleft(), *(other[0] for other in others)] if all(others) else []
