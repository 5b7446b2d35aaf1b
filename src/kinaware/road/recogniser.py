"""Anomalies and roughness along a drive."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.ndimage import maximum_filter1d

from kinaware.errors import KinawareError
from kinaware.events import Event
from kinaware.road.events import RoadAnomaly, RoadSurface
from kinaware.road.jolts import AHEAD, BEHIND, FRAME_HZ, JOLT_FRAMES, Shaking, shaking
from kinaware.road.settings import RoadSettings
from kinaware.settings import refuse_unknown
from kinaware.signal.fixes import Fixes
from kinaware.signal.resample import Frames, Resampler, rising_runs
from kinaware.signal.samples import ACCELERATION, POSITION, Samples

__all__ = ["RoadAnomaly", "RoadRecogniser", "RoadSettings", "RoadSurface"]

LOWEST_RATE_HZ = 4.0
_MAX_GAP_S = 1.0
_SURFACE_FRAMES = 3 * FRAME_HZ
#: Both axles of one car meet a hole within this time.
_APART_S = 0.7
_BATCH = 5
#: Under the first speed a jolt is a door or a passenger; under the second, the road hardly shows.
_MOVING_M_S, _ROLLING_M_S = 0.7, 2.0
_REFERENCE_M_S = 50 / 3.6


class RoadRecogniser:
    """It assumes a drive. GPS may come with the acceleration, or in blocks of its own."""

    def __init__(self, settings: RoadSettings | None = None, method: str = "default") -> None:
        refuse_unknown([method], ("default", "paper"), "method")
        self._sensitivity, self._method = (settings or RoadSettings()).sensitivity, method
        self._fixes = Fixes()
        self._newest_t: float | None = None
        self._frames: Frames | None = None
        #: Rows of `_frames` that are decided, and frames that have been dropped from it.
        self._done = self._dropped = 0
        self._restart()

    def push(self, samples: Samples, /) -> list[Event]:
        self._fixes.push(samples)
        if "az" not in samples.channels:
            if samples.channels.keys() <= set(POSITION):
                return []
            raise KinawareError("the road needs the columns ax,ay,az, or the vertical az alone")
        whole = set(ACCELERATION) <= samples.channels.keys()
        values, events = samples.acceleration() if whole else samples.matrix(["az"]), []
        for t, rows, broken in rising_runs(samples.t, values, self._newest_t, _MAX_GAP_S):
            if broken:
                events += self._end(float(t[0]))
            self._newest_t = float(t[-1])
            for frames in self._resampler.push(t, rows):
                assert isinstance(frames, Frames)
                self._frames = self._frames.followed_by(frames) if self._frames else frames
            if self._frames and len(self._frames) - AHEAD >= self._done + _BATCH:
                events += self._search(self._frames, len(self._frames) - AHEAD, math.nan)
        return events

    def finish(self) -> list[Event]:
        events = [] if self._newest_t is None else self._end(self._newest_t)
        self._fixes, self._newest_t = Fixes(), None
        return events

    def _restart(self) -> None:
        self._resampler = Resampler(FRAME_HZ, _MAX_GAP_S)
        self._frames, self._done, self._dropped = None, 0, 0
        self._anomaly_t = -math.inf

    def _end(self, emitted: float) -> list[Event]:
        frames = self._frames
        events = self._search(frames, len(frames), emitted) if frames and len(frames) > 2 else []
        self._restart()
        return events

    def _search(self, frames: Frames, known: int, final_t: float) -> list[Event]:
        shaken, rows = shaking(frames, self._method), np.arange(self._done, known)
        # Rounded, so that a plateau is one whatever the sums before it were.
        jolt = shaken.jolt.round(6)
        peaks = (jolt == maximum_filter1d(jolt, 51, origin=4))[rows]
        peaks &= (jolt * self._sensitivity > shaken.threshold)[rows] & ~shaken.handled[rows]
        due = (rows + self._dropped + 1) % _SURFACE_FRAMES == 0
        events: list[Event] = []
        for index in np.flatnonzero(peaks | due):
            row = int(rows[index])
            emitted = float(frames.ready[row + AHEAD]) if row + AHEAD < len(frames) else final_t
            if peaks[index]:
                events += self._anomaly(frames, shaken, row, emitted)
            if due[index]:
                events += self._surface(frames, shaken, row, emitted)
        dropped = max(known - BEHIND, 0)
        self._frames, self._done = frames[dropped:], known - dropped
        self._dropped += dropped
        return events

    def _anomaly(
        self, frames: Frames, shaken: Shaking, row: int, emitted: float
    ) -> Iterator[Event]:
        near = slice(max(row - JOLT_FRAMES // 2, 0), row + JOLT_FRAMES // 2 + 1)
        t = float(frames.t[near][np.abs(shaken.vertical[near]).round(6).argmax()])
        speed_m_s = self._fixes.speed_m_s(emitted)
        parked = self._method != "paper" and speed_m_s is not None and speed_m_s < _MOVING_M_S
        if t - self._anomaly_t > _APART_S and not parked:
            self._anomaly_t = t
            yield RoadAnomaly(
                emitted, t, round(float(shaken.jolt[row]), 3), *self._place(t, emitted)
            )

    def _surface(
        self, frames: Frames, shaken: Shaking, row: int, emitted: float
    ) -> Iterator[Event]:
        rows = slice(row + 1 - _SURFACE_FRAMES, row + 1)
        t, vertical = float(frames.t[row - _SURFACE_FRAMES // 2]), shaken.vertical[rows]
        speed_m_s, roughness = self._fixes.speed_m_s(float(frames.t[row])), float(vertical.std())
        if self._method != "paper":
            if shaken.handled[rows].any() or (speed_m_s is not None and speed_m_s < _ROLLING_M_S):
                return
            # Slopes and corners are no roughness. Over a usual road profile, variance grows as
            # speed.
            slow = np.convolve(np.pad(vertical, 20, "reflect"), np.ones(41) / 41, "valid")
            roughness = float((vertical - slow).std()) * math.sqrt(
                _REFERENCE_M_S / (speed_m_s or _REFERENCE_M_S)
            )
        yield RoadSurface(emitted, t, round(roughness, 4), *self._place(t, emitted), speed_m_s)

    def _place(self, t: float, known_t: float) -> tuple[float | None, float | None]:
        return self._fixes.place(t, known_t) or (None, None)
