"""Anomalies and roughness along a drive."""

import math
from collections.abc import Iterator

import numpy as np

from kinaware.errors import KinawareError
from kinaware.events import Event
from kinaware.road.events import RoadAnomaly, RoadSurface
from kinaware.road.jolts import AHEAD, BEHIND, FRAME_HZ, JOLT_FRAMES, Shaking, shaking
from kinaware.road.paper import plain_shaking
from kinaware.road.settings import RoadSettings
from kinaware.settings import refuse_unknown
from kinaware.signal.fixes import Fixes
from kinaware.signal.resample import Frames, Resampler, rising_runs
from kinaware.signal.samples import ACCELERATION, POSITION, Floats, Samples
from kinaware.signal.sound_runs import SoundRuns
from kinaware.signal.windows import moving_mean

__all__ = ["RoadAnomaly", "RoadRecogniser", "RoadSettings", "RoadSurface"]

LOWEST_RATE_HZ = 4.0
_MAX_GAP_S = 1.0
_PEAK_FRAMES = 30  # an anomaly peaks within 0.6 s of passing the threshold
_BATCH_FRAMES = 5  # searching after every sample would cost far more, and gain only 0.1 s
#: Both axles meet one anomaly, and the car rocks on. Jolts within this distance are the same one.
_APART_M = 15.0
_APART_S = (1.0, 3.0)  # the least and the most time that this may take
_TOWN_M_S = 7.0  # assumed where GPS gives no speed
_MOVING_M_S = 0.7  # slower than this, a jolt is a door or a passenger

_SURFACE_FRAMES = 3 * FRAME_HZ
_SLOPE_FRAMES = 41  # what changes more slowly than in 0.8 s is a slope or a corner
_ROLLING_M_S = 2.0  # slower than this, the surface hardly shows
_REFERENCE_M_S = 50 / 3.6


class RoadRecogniser:
    """Finds potholes and bumps, and measures roughness, from a phone in a car.

    Push blocks with `ax,ay,az` in m/s², gravity included, at any angle and from 5 Hz; or with the
    vertical `az` alone. GPS is optional, and may come in the same blocks or in blocks of its own.
    `push` returns a `RoadAnomaly` about a second after each one, and a `RoadSurface` every 3 s.
    It assumes a drive: `ModeRecogniser` tells whether there is one.

    1. The mean of the last 2 s gives gravity, and so the vertical.
    2. A jolt is the vertical swing within 0.4 s plus the sideways throw. It is an anomaly if it
       stands well above the vibration around it. A slow heave of the whole car is one too.
    3. Anomalies within 15 m are reported once. None is reported while the car stands, the phone is
       being handled, or one of its axes is stuck.
    4. Roughness is the vertical RMS, scaled to 50 km/h.

    It follows no published method, and has no model.

    Parameters
    ----------
    settings
        None gives the defaults.
    method
        "default", or "paper" for a simple rule to compare with: a fixed threshold of 3 m/s².
    """

    def __init__(self, settings: RoadSettings | None = None, method: str = "default") -> None:
        refuse_unknown([method], ("default", "paper"), "method")
        self._sensitivity, self._plain = (settings or RoadSettings()).sensitivity, method == "paper"
        self._fixes, self._runs = Fixes(), SoundRuns()
        self._newest_t: float | None = None
        self._frames: Frames | None = None
        #: Rows of `_frames` that are decided, and frames that have been dropped from it.
        self._done = self._dropped = 0
        self._restart()

    def push(self, samples: Samples, /) -> list[Event]:
        """Take the next block, and return the events that it settles."""
        self._fixes.push(samples)
        if "az" not in samples.channels:
            if samples.channels.keys() <= set(POSITION):
                return []
            raise KinawareError("the road needs the columns ax,ay,az, or the vertical az alone")
        whole = set(ACCELERATION) <= samples.channels.keys()
        values, events = samples.acceleration() if whole else samples.matrix(["az"]), []
        for rows, sound in self._runs.split(samples.t, values):
            events += self._take(samples.t[rows], values[rows]) if sound else self._abandon()
        return events

    def finish(self) -> list[Event]:
        """End the stream, and return what was pending. A new stream may follow."""
        events = [] if self._newest_t is None else self._end(self._newest_t)
        self._fixes, self._runs, self._newest_t = Fixes(), SoundRuns(), None
        return events

    def _restart(self) -> None:
        self._resampler = Resampler(FRAME_HZ, _MAX_GAP_S)
        self._frames, self._done, self._dropped = None, 0, 0
        self._anomaly_t = -math.inf

    def _take(self, times: Floats, values: Floats) -> list[Event]:
        events: list[Event] = []
        for t, rows, broken in rising_runs(times, values, self._newest_t, _MAX_GAP_S):
            if broken:
                events += self._end(float(t[0]))
            self._newest_t = float(t[-1])
            for frames in self._resampler.push(t, rows):
                assert isinstance(frames, Frames)
                self._frames = self._frames.followed_by(frames) if self._frames else frames
            events += self._settled(_BATCH_FRAMES)
        return events

    def _settled(self, least_frames: int) -> list[Event]:
        """Search the frames whose future is known, if there are enough new ones."""
        if self._frames and len(self._frames) - AHEAD >= self._done + least_frames:
            return self._search(self._frames, len(self._frames) - AHEAD, math.nan)
        return []

    def _abandon(self) -> list[Event]:
        """An axis is stuck. The jump with which that began is among the undecided frames."""
        events, self._newest_t = self._settled(1), None
        self._restart()
        return events

    def _end(self, emitted: float) -> list[Event]:
        frames = self._frames
        events = self._search(frames, len(frames), emitted) if frames and len(frames) > 2 else []
        self._restart()
        return events

    def _search(self, frames: Frames, known: int, final_t: float) -> list[Event]:
        """Decide the rows up to `known`. Those too near the end are emitted at `final_t`."""
        shaken = (plain_shaking if self._plain else shaking)(frames, self._sensitivity)
        rows = np.arange(self._done, known)
        due = (rows + self._dropped + 1) % _SURFACE_FRAMES == 0
        events: list[Event] = []
        for index in np.flatnonzero(shaken.found[rows] | due):
            row = int(rows[index])
            emitted = float(frames.ready[row + AHEAD]) if row + AHEAD < len(frames) else final_t
            if shaken.found[row]:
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
        near = slice(max(row - JOLT_FRAMES // 2, 0), row + _PEAK_FRAMES)
        t = float(frames.t[near][np.abs(shaken.vertical[near]).round(6).argmax()])
        speed_m_s = self._fixes.speed_m_s(emitted)
        parked = not self._plain and speed_m_s is not None and speed_m_s < _MOVING_M_S
        apart_s = np.clip(_APART_M / (speed_m_s or _TOWN_M_S), *_APART_S)
        if t - self._anomaly_t > apart_s and not parked:
            self._anomaly_t = t
            severity = round(float(shaken.jolt[near].max()), 3)
            yield RoadAnomaly(emitted, t, severity, *self._place(t, emitted))

    def _surface(
        self, frames: Frames, shaken: Shaking, row: int, emitted: float
    ) -> Iterator[Event]:
        rows = slice(row + 1 - _SURFACE_FRAMES, row + 1)
        t, vertical = float(frames.t[row - _SURFACE_FRAMES // 2]), shaken.vertical[rows]
        speed_m_s, roughness = self._fixes.speed_m_s(float(frames.t[row])), float(vertical.std())
        if not self._plain:
            if shaken.handled[rows].any() or (speed_m_s is not None and speed_m_s < _ROLLING_M_S):
                return
            half = _SLOPE_FRAMES // 2
            slope = moving_mean(np.pad(vertical, half, "reflect"), _SLOPE_FRAMES, half)[half:-half]
            # Over a usual road profile, the variance grows in step with the speed.
            scale = math.sqrt(_REFERENCE_M_S / (speed_m_s or _REFERENCE_M_S))
            roughness = float((vertical - slope).std()) * scale
        yield RoadSurface(emitted, t, round(roughness, 4), *self._place(t, emitted), speed_m_s)

    def _place(self, t: float, known_t: float) -> tuple[float | None, float | None]:
        return self._fixes.place(t, known_t) or (None, None)
