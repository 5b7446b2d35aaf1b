"""A fall is an impact, after which the trunk lies another way and keeps still."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kinaware.errors import KinawareError
from kinaware.events import Event
from kinaware.fall.events import Fall, GotUp
from kinaware.fall.settings import FallSettings
from kinaware.signal.history import History
from kinaware.signal.resample import Break, Frames, Resampler
from kinaware.signal.samples import ACCELERATION, GRAVITY_M_S2, Floats, Samples

__all__ = ["LOWEST_RATE_HZ", "Fall", "FallRecogniser", "FallSettings", "GotUp"]

LOWEST_RATE_HZ = 8.0
_FRAME_HZ, _CHECK_FRAMES = 50, 5
#: A radio often drops out just as its wearer lands on it.
_MAX_GAP_S = 2.0
#: In seconds from the impact: when the posture before it is read, and when stillness may come.
_BEFORE_S, _AFTER_S = (-2.9, -1.4), (1.9, 4.0)
#: How still the person must then keep, by the impact: the harder it was, the less is asked.
_STILLNESS_G, _STILLNESS_M_S2 = (2.5, 4.0), (0.7, 2.0)
_UPRIGHT_DEG, _UPRIGHT_S = 35.0, 3.0
_SAME_FALL_S = 6.0
#: An earlier fall may have been the sensor being put on, so its upright posture soon lapses.
_STILL_DOWN_S = 60.0


@dataclass(frozen=True)
class _Impact:
    t: float
    size_m_s2: float
    posture: Floats


class FallRecogniser:
    """With the method `paper`, impact and posture alone decide."""

    def __init__(self, settings: FallSettings | None = None, method: str = "default") -> None:
        self._settings = settings or FallSettings()
        self._needs_stillness = method != "paper"
        self._resampler, self._history = Resampler(_FRAME_HZ, _MAX_GAP_S), History(3)
        self._impacts: list[_Impact] = []
        self._fall: _Impact | None = None
        self._count, self._down_t = 0, 0.0

    def push(self, samples: Samples, /) -> list[Event]:
        if not set(ACCELERATION) <= samples.channels.keys():
            raise KinawareError("falls need the columns ax,ay,az, with gravity")
        events: list[Event] = []
        for item in self._resampler.push(samples.t, samples.acceleration()):
            events += self._end(item.last_t) if isinstance(item, Break) else self._frames(item)
        return events

    def finish(self) -> list[Event]:
        events = [event for end in self._resampler.finish() for event in self._end(end.last_t)]
        self._fall = None
        return events

    def _end(self, last_t: float) -> list[Event]:
        """A sensor that breaks in the fall leaves less to go by. Whoever is down stays down."""
        events = list(self._judge(last_t, last_t, 0.6, 0.4))
        self._history, self._impacts, self._count, self._down_t = History(3), [], 0, math.inf
        return events

    def _frames(self, frames: Frames) -> Iterator[Event]:
        self._history.add(frames.t, frames.values)
        sizes = np.linalg.norm(frames.values, axis=1)
        hard = sizes > self._settings.impact_g * GRAVITY_M_S2
        due = (self._count + np.arange(len(frames))) % _CHECK_FRAMES == 0
        self._count += len(frames)
        for row in np.flatnonzero(hard | due).tolist():
            if hard[row]:
                self._note(float(frames.t[row]), float(sizes[row]))
            if due[row] and (self._impacts or self._fall):
                t, ready = float(frames.t[row]), float(frames.ready[row])
                yield from self._judge(t, ready, _AFTER_S[0], 0.9)
                yield from self._watch_for_rising(t, ready)
        self._history.forget(frames.t[-1] + _BEFORE_S[0] - 1)

    def _note(self, t: float, size_m_s2: float) -> None:
        if self._impacts and t - self._impacts[-1].t < 1.0:
            if size_m_s2 <= self._impacts[-1].size_m_s2:
                return
            self._impacts.pop()
        before = self._history.between(t + _BEFORE_S[0], t + _BEFORE_S[1])[1]
        before = before if len(before) else self._history.between(t + _BEFORE_S[0], t)[1][:5]
        self._impacts.append(_Impact(t, size_m_s2, before.mean(axis=0)))

    def _judge(self, t: float, ready: float, least_s: float, window_s: float) -> Iterator[Event]:
        self._impacts = [each for each in self._impacts if t - each.t < _AFTER_S[1]]
        ripe = [each for each in self._impacts if t - each.t >= least_s]
        if not ripe:
            return
        last = self._history.between(t - window_s, t)[1]
        posture = last.mean(axis=0)
        if np.linalg.norm(posture) < 5:  # still tumbling
            return
        for impact in ripe:
            size_g = impact.size_m_s2 / GRAVITY_M_S2
            allowed_m_s2 = np.interp(size_g, _STILLNESS_G, _STILLNESS_M_S2)
            if self._needs_stillness and math.sqrt(last.var(axis=0).sum()) > allowed_m_s2:
                continue
            tilt_deg = _angle_deg(impact.posture, posture)
            again = self._fall is not None and 0 <= impact.t - self._fall.t < _SAME_FALL_S
            if tilt_deg > self._settings.tilt_deg and not again:
                upright = self._upright_before(impact, posture)
                self._fall, self._impacts = _Impact(impact.t, impact.size_m_s2, upright), []
                self._down_t = t
                margin = min(size_g / self._settings.impact_g, tilt_deg / self._settings.tilt_deg)
                confidence = round(1 - 0.5 * math.exp(4 * (1 - margin)), 3)
                yield Fall(ready, impact.t, confidence, round(impact.size_m_s2, 2))
                return

    def _upright_before(self, impact: _Impact, landed: Floats) -> Floats:
        """Someone who is already down has no better upright posture to offer."""
        earlier = self._fall
        if earlier is None or not 0 <= impact.t - earlier.t < _STILL_DOWN_S:
            return impact.posture
        lies_so = _angle_deg(earlier.posture, landed) < self._settings.tilt_deg
        return impact.posture if lies_so else earlier.posture

    def _watch_for_rising(self, t: float, ready: float) -> Iterator[Event]:
        if self._fall is not None:
            posture = self._history.between(t - 0.5, t)[1].mean(axis=0)
            self._down_t = min(self._down_t, t)
            if _angle_deg(self._fall.posture, posture) > _UPRIGHT_DEG:
                self._down_t = t
            elif t - self._down_t > _UPRIGHT_S:
                self._fall = None
                yield GotUp(ready, self._down_t)


def _angle_deg(one: Floats, other: Floats) -> float:
    """90 if either is nothing."""
    lengths = max(float(np.linalg.norm(one) * np.linalg.norm(other)), 1e-9)
    return math.degrees(math.acos(min(max(float(one @ other) / lengths, -1), 1)))
