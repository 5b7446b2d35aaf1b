"""A fall is a drop and an impact, after which the person lies another way and stays down."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kinaware.errors import KinawareError
from kinaware.events import Event
from kinaware.fall import evidence, paper
from kinaware.fall.events import Fall, GotUp
from kinaware.fall.impact import LOOK_BACK_S, PRESUMED_PEAK_G, Impact, measure, was_dropping
from kinaware.fall.intake import LONGEST_BRIDGE_S, LOST_AFTER_S, Intake, Lost, Railed
from kinaware.fall.rising import Footing
from kinaware.fall.settings import FallSettings
from kinaware.fall.steps import STEPS_WINDOW_S, shows_steps
from kinaware.fall.trace import Posture, Trace, angle_deg
from kinaware.signal.resample import Frames
from kinaware.signal.samples import ACCELERATION, GRAVITY_M_S2, Samples

__all__ = ["LOWEST_RATE_HZ", "Fall", "FallRecogniser", "FallSettings", "GotUp"]

LOWEST_RATE_HZ = 8.0
_METHODS = ("default", "paper")
#: How often impacts are judged, and how often steps are looked for after a fall and otherwise.
_JUDGE_EVERY_FRAMES = 5
_STEPS_EVERY_FRAMES_DOWN = 25
_STEPS_EVERY_FRAMES = 100
#: Steps reach this, so no setting makes a gentler jolt worth measuring.
_LEAST_JOLT_G = 1.2
#: Jolts this close together are one landing, and the hardest stands for it.
_ONE_LANDING_S = 1.0
#: Jolts wait this much longer, so that the start of a rail is not taken for a harder one.
_RAIL_NOTICED_S = 0.3
#: The first stillness is read up to this long after the first look.
_SETTLING_S = 0.5
#: How long a soft impact waits for someone who struggles to come to rest.
_LAST_LOOK_S = 20.0
#: An impact is dismissed once the posture is back within this share of the required tilt.
_RECOVERED_SHARE = 0.6
_SAME_FALL_S = 6.0
#: When the sensor fails before the first look, this much of the aftermath gives the posture.
_LAST_GLIMPSE_S = 0.4
#: With less, the direction of the floor's push or of the last frames has to do. The body has not
#: finished turning by then, so only this share of `tilt_deg` is required.
_LAST_FRAMES_S = 0.2
_LANDING_TILT_SHARE = 0.7


@dataclass
class _Suspect:
    impact: Impact
    unrest_after_g: float = math.inf


class FallRecogniser:
    """Finds falls, and getting up from them, in one worn accelerometer at any angle.

    1. Each jolt is measured: the drop before it, its peak and how much the landing shook.
    2. In the seconds after it, the change of posture and the stillness are added to that
       evidence. A hard fall is told at once, and a soft one when the person has come to rest.
    3. An impact is dismissed when the old posture returns or the person walks on.
    4. After a fall, some seconds of steps in an upright posture mean that the person got up.

    What an axis reads while it is stuck at its limit is left out. If the sensor fails during a
    fall, the fall is judged by what came before. The method follows no one paper.

    Parameters
    ----------
    settings
        Where the sensor is worn (`place`), the least impact in g (`impact_g`) and the least
        change of posture in degrees (`tilt_deg`).
    method
        "default", or "paper" for a simple rule: an impact and a change of posture, wherever the
        sensor is worn.

    Notes
    -----
    `push` takes `ax`, `ay` and `az` in m/s², gravity included, and returns `Fall` and `GotUp`.
    """

    def __init__(self, settings: FallSettings | None = None, method: str = "default") -> None:
        if method not in _METHODS:
            raise KinawareError(f"method must be one of {', '.join(_METHODS)}: {method!r}")
        self._settings, self._simple = settings or FallSettings(), method == "paper"
        self._place = place = evidence.PLACES[self._settings.place]
        self._first_look_s = paper.FIRST_LOOK_S if self._simple else place.first_look_s
        self._last_look_s = paper.LAST_LOOK_S if self._simple else _LAST_LOOK_S
        self._window_s = paper.WINDOW_S if self._simple else place.window_s
        self._begin_stream()

    def push(self, samples: Samples, /) -> list[Event]:
        """Take the next block and return what it settles."""
        if not set(ACCELERATION) <= samples.channels.keys():
            raise KinawareError("falls need the columns ax,ay,az, with gravity")
        events: list[Event] = []
        for item in self._intake.push(samples.t, samples.acceleration()):
            if isinstance(item, Railed):
                self._take_back(item.since_t)
            elif isinstance(item, Lost):
                events += self._conclude(item.t)
            else:
                events += self._bridge(float(item.t[0]))
                events += self._frames(item)
        return events

    def finish(self) -> list[Event]:
        """Judge what is pending by what there is. A new stream may follow."""
        events = list(self._conclude(self._intake.last_t))
        self._begin_stream()
        return events

    def _begin_stream(self) -> None:
        self._intake, self._footing = Intake(), Footing(self._place.walk_s)
        self._ready_t = math.nan
        self._forget_signal()

    def _forget_signal(self) -> None:
        self._trace, self._frame_count = Trace(), 0
        #: The time and size in g of each hard frame that is not yet part of an impact.
        self._jolts: list[tuple[float, float]] = []
        self._suspects: list[_Suspect] = []

    def _take_back(self, since_t: float) -> None:
        self._trace.keep(-math.inf, since_t)
        self._jolts = [jolt for jolt in self._jolts if jolt[0] <= since_t]

    def _bridge(self, next_t: float) -> Iterator[Event]:
        """Deal with a hole or a jump of the clock before `next_t`. Whoever is down stays down."""
        step_s = next_t - self._trace.last_t
        if step_s <= 0 or step_s > LOST_AFTER_S:
            yield from self._conclude(self._ready_t)
            self._footing.interrupt()
        if step_s <= 0:
            self._forget_signal()
        elif step_s > LONGEST_BRIDGE_S - 0.05:
            self._presume_landing()

    def _frames(self, frames: Frames) -> Iterator[Event]:
        self._trace.add(frames.t, frames.values)
        sizes_g = np.sqrt((frames.values**2).sum(axis=1))
        hard = sizes_g > max(self._settings.impact_g - evidence.MOST_CREDIT_G, _LEAST_JOLT_G)
        numbers = self._frame_count + np.arange(len(frames))
        due = numbers % _JUDGE_EVERY_FRAMES == 0
        for row in np.flatnonzero(hard | due).tolist():
            t, ready_t = float(frames.t[row]), float(frames.ready[row])
            if hard[row]:
                self._jolts.append((t, float(sizes_g[row])))
            if not due[row]:
                continue
            self._measure_jolts(t - _ONE_LANDING_S - _RAIL_NOTICED_S)
            yield from self._judge(t, ready_t)
            every = _STEPS_EVERY_FRAMES_DOWN if self._footing.down else _STEPS_EVERY_FRAMES
            if numbers[row] % every == 0:
                yield from self._watch_steps(t, ready_t)
        self._frame_count += len(frames)
        self._ready_t = float(frames.ready[-1])
        self._forget_old_frames()

    def _forget_old_frames(self) -> None:
        oldest_t = self._jolts[0][0] if self._jolts else self._trace.last_t
        self._trace.keep(oldest_t - LOOK_BACK_S - _ONE_LANDING_S, math.inf)

    def _measure_jolts(self, until_t: float) -> None:
        """Turn each jolt up to `until_t` into an impact, unless a harder one soon followed."""
        while self._jolts and self._jolts[0][0] <= until_t:
            t, size_g = self._jolts.pop(0)
            soon = (g for later_t, g in self._jolts if later_t - t < _ONE_LANDING_S)
            if any(g > size_g for g in soon):
                continue
            self._jolts = [jolt for jolt in self._jolts if jolt[0] - t >= _ONE_LANDING_S]
            if self._footing.fell_within(_SAME_FALL_S, t):
                continue
            if impact := measure(self._trace, t, size_g):
                self._suspects.append(_Suspect(impact))

    def _judge(self, t: float, ready_t: float) -> Iterator[Event]:
        self._suspects = [s for s in self._suspects if t - s.impact.t < self._last_look_s]
        ripe = [s for s in self._suspects if t - s.impact.t >= self._first_look_s]
        landed = self._trace.posture(t - self._window_s, t) if ripe else None
        if landed is None:
            return
        recovered_deg = _RECOVERED_SHARE * self._place.tilt_share * self._settings.tilt_deg
        for suspect in ripe:
            impact = suspect.impact
            settling = t - impact.t <= self._first_look_s + _SETTLING_S
            if settling or suspect.unrest_after_g == math.inf:
                suspect.unrest_after_g = min(suspect.unrest_after_g, landed.unrest_g)
            if fall := self._verdict(impact, landed, suspect.unrest_after_g, ready_t):
                yield fall
                return
            if not settling and angle_deg(impact.before.up, landed.up) < recovered_deg:
                self._suspects = [each for each in self._suspects if each is not suspect]

    def _verdict(
        self,
        impact: Impact,
        landed: Posture,
        unrest_after_g: float,
        ready_t: float,
        tilt_share: float = 1.0,
    ) -> Fall | None:
        if self._simple:
            score = paper.score(impact, landed, self._settings)
        else:
            walking_up = self._footing.walking_up
            score = evidence.score(
                impact, landed, unrest_after_g, walking_up, self._settings, tilt_share
            )
        if score <= 0:
            return None
        self._footing.fall(impact, landed)
        self._suspects = []
        confidence = round(1 / (1 + math.exp(-score)), 3)
        return Fall(ready_t, impact.t, confidence, round(impact.seen_g * GRAVITY_M_S2, 2))

    def _watch_steps(self, t: float, ready_t: float) -> Iterator[Event]:
        walking = None
        if shows_steps(self._trace, t, self._place.step_share):
            walking = self._trace.posture(t - STEPS_WINDOW_S, t)
            self._suspects = [s for s in self._suspects if s.impact.t > t - STEPS_WINDOW_S]
        if (up_t := self._footing.watch(t, walking)) is not None:
            yield GotUp(ready_t, up_t)

    def _presume_landing(self) -> None:
        t = self._trace.last_t
        if was_dropping(self._trace) and (t, PRESUMED_PEAK_G) not in self._jolts:
            self._jolts.append((t, PRESUMED_PEAK_G))

    def _conclude(self, ready_t: float) -> Iterator[Event]:
        """The sensor has failed. Judge the impacts that have not had their first look."""
        if math.isnan(t := self._trace.last_t):
            return
        self._presume_landing()
        self._measure_jolts(t)
        for impact in [s.impact for s in self._suspects if s.unrest_after_g == math.inf]:
            landed, tilt_share = None, 1.0
            if t - impact.t >= 2 * _LAST_GLIMPSE_S:
                landed = self._trace.posture(t - _LAST_GLIMPSE_S, t)
            if landed is None and impact.stands_out:
                landed, tilt_share = self._presumed_posture(impact), _LANDING_TILT_SHARE
            if landed is None:
                continue
            if fall := self._verdict(impact, landed, landed.unrest_g, ready_t, tilt_share):
                yield fall
                return

    def _presumed_posture(self, impact: Impact) -> Posture:
        t = self._trace.last_t
        last = Posture.of(self._trace.values_g(t - _LAST_FRAMES_S, t))
        # In the air after a jump, the little that the sensor reads has no direction to speak of.
        ups = [impact.push, last.up] if last.plausible else [impact.push]
        up = max(ups, key=lambda up: angle_deg(up, impact.before.up))
        return Posture(up, self._place.presumed_unrest_g)
