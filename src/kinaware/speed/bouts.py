"""From what the networks say at each moment to bouts of stepping, each with a steady speed."""

import math
from collections import deque
from collections.abc import Callable

from kinaware.speed.events import BACKWARD, FORWARD, IN_PLACE, OTHER, SIDEWAYS, STILL
from kinaware.speed.first_steps import FirstSteps
from kinaware.speed.frames import FRAME_RATE_HZ
from kinaware.speed.settings import SpeedSettings

#: The probability of each learnt activity; the speeds in m/s if the legs go forward, backward and
#: in place; and the livelier leg's unrest in m/s².
Glimpse = tuple[list[float], list[float], float]

#: A decision is made at every sixth frame, which is four or five times a step.
HOP_FRAMES = 6
_HOP_S = HOP_FRAMES / FRAME_RATE_HZ

#: Stepping begins when its odds rise over this, for one leg and for two. One leg alone cannot tell
#: a step from a lunge until later, so it has to be surer.
_START_ODDS = {1: 9.0, 2: 4.0}
#: Those odds go with this power of the setting `start_m_s2`, over its default.
_START_ODDS_POWER, _USUAL_START_M_S2 = 3.0, SpeedSettings().start_m_s2
#: Stepping ends when its probability falls under this.
_STOP_PROBABILITY = 0.33
#: "Lately" is the mean over this long, which is a slow stride.
_LATELY_HOPS = round(2 / _HOP_S)
#: A sudden change of pace can look like a stop. So a walk whose probability has lately been over
#: the first goes on while the legs keep the second as a share of their unrest.
_ESTABLISHED, _LIVELY_SHARE = 0.6, 0.8
#: A runner who drops to a walk keeps far less. So where the unrest has lately been over the first,
#: the second will do.
_RUNNING_UNREST_M_S2, _WALKING_UNREST_M_S2 = 6.0, 1.2
#: A slow march is never sure at any one moment. Where the probability has lately been over the
#: first, a start needs only this share of its probability.
_LASTING, _LASTING_SHARE = 0.45, 0.7

#: The evidence, as the logarithm of the odds, that each kind of stepping must have over walking
#: forward. A walk that reverses or halts by mistake is far worse than one that is slow to go
#: backward. Marching is let off, since a mistake there only changes the gain.
_BACKWARD_DOUBT, _SIDEWAYS_DOUBT, _IN_PLACE_DOUBT = 1.5, 1.0, -1.1
#: The time constant with which evidence for the kind of stepping is forgotten.
_KIND_MEMORY_S = 1.2
#: One decision counts against a kind no more than this probability does.
_LEAST_PROBABILITY = 0.02
#: The networks have seen enough of a walk when it is this old. Earlier answers count for less.
_GROWN_S = 4.0
#: Small differences of speed are noise, to be averaged. Where the mean of the last moments differs
#: from the long one by this share, the pace has changed, and the short mean takes over.
_CHANGE_OF_PACE, _SHORT_MEAN_S = 0.15, 0.2


class Bouts:
    """Takes every decision of one stream. It reads `settings` anew at each."""

    def __init__(self, settings: SpeedSettings, legs: int, scale: float) -> None:
        self._settings, self._start_odds = settings, _START_ODDS[legs]
        self._first_steps = FirstSteps(_HOP_S, scale)
        self._probabilities = deque([0.0] * _LATELY_HOPS, _LATELY_HOPS)
        self._unrests_m_s2 = deque([0.0] * _LATELY_HOPS, _LATELY_HOPS)
        self._bout: _Bout | None = None

    def decide(
        self, glimpse: Glimpse | None, may_start: Callable[[], bool] = lambda: True
    ) -> tuple[float, int]:
        """The signed speed in m/s, and the activity. None means that the legs are still.

        `may_start` can forbid a new bout, and is asked only when one is about to begin.
        """
        stepping, unrest_m_s2 = (1 - glimpse[0][OTHER], glimpse[2]) if glimpse else (0.0, 0.0)
        self._probabilities.append(stepping)
        self._unrests_m_s2.append(unrest_m_s2)
        if glimpse is None or (self._bout and self._stops(stepping, unrest_m_s2)):
            self._bout = None
        elif self._bout is None and self._starts(stepping) and may_start():
            self._bout = _Bout()
        if glimpse is None or self._bout is None:
            self._first_steps.rest()
            return 0.0, OTHER if glimpse else STILL
        probabilities, (forward_m_s, backward_m_s, in_place_m_s), _ = glimpse
        speeds_m_s = self._first_steps.corrected(forward_m_s), backward_m_s, in_place_m_s
        return self._bout.push(probabilities, speeds_m_s, self._settings)

    def _start_probability(self) -> float:
        strictness = (self._settings.start_m_s2 / _USUAL_START_M_S2) ** _START_ODDS_POWER
        return float(1 - 1 / (1 + strictness * self._start_odds))

    def _starts(self, stepping: float) -> bool:
        lasting = sum(self._probabilities) > _LASTING * _LATELY_HOPS
        return stepping > self._start_probability() * (_LASTING_SHARE if lasting else 1)

    def _stops(self, stepping: float, unrest_m_s2: float) -> bool:
        if stepping >= _STOP_PROBABILITY or stepping >= self._start_probability() / 2:
            return False
        established = sum(self._probabilities) > _ESTABLISHED * _LATELY_HOPS
        lately_m_s2 = sum(self._unrests_m_s2) / _LATELY_HOPS
        was_running = lately_m_s2 > _RUNNING_UNREST_M_S2
        lively = unrest_m_s2 > (
            _WALKING_UNREST_M_S2 if was_running else _LIVELY_SHARE * lately_m_s2
        )
        return not (established and lively)


class _FadingMean:
    """Weighted means of three numbers, in which the past fades."""

    def __init__(self) -> None:
        self._weight, self._means = 0.0, (0.0, 0.0, 0.0)

    def push(
        self, values: tuple[float, float, float], weight: float, memory_s: float
    ) -> tuple[float, float, float]:
        self._weight = self._weight * math.exp(-_HOP_S / memory_s) + weight
        share, (a, b, c), (new_a, new_b, new_c) = weight / self._weight, self._means, values
        self._means = a + share * (new_a - a), b + share * (new_b - b), c + share * (new_c - c)
        return self._means


class _Bout:
    """One stretch of stepping. It averages the speed of each kind, and the evidence for it."""

    def __init__(self) -> None:
        self._age_s = 0.0
        self._long, self._short, self._evidence = _FadingMean(), _FadingMean(), _FadingMean()

    def push(
        self,
        probabilities: list[float],
        speeds_m_s: tuple[float, float, float],
        settings: SpeedSettings,
    ) -> tuple[float, int]:
        self._age_s += _HOP_S
        trust = 1.0 if self._age_s > _GROWN_S else (self._age_s / _GROWN_S) ** 3
        long = self._long.push(speeds_m_s, trust, settings.smoothing_s)
        short = self._short.push(speeds_m_s, trust, min(_SHORT_MEAN_S, settings.smoothing_s))
        kind = self._kind(probabilities, trust)
        if kind == FORWARD:
            return _blended(long[0], short[0]), kind
        if kind == BACKWARD:
            return -_blended(long[1], short[1]), kind
        if kind == IN_PLACE:
            return settings.in_place_gain * _blended(long[2], short[2]), kind
        return 0.0, kind

    def _kind(self, probabilities: list[float], trust: float) -> int:
        forward = probabilities[FORWARD] + _LEAST_PROBABILITY
        evidence = (
            math.log((probabilities[BACKWARD] + _LEAST_PROBABILITY) / forward) - _BACKWARD_DOUBT,
            math.log((probabilities[SIDEWAYS] + _LEAST_PROBABILITY) / forward) - _SIDEWAYS_DOUBT,
            math.log((probabilities[IN_PLACE] + _LEAST_PROBABILITY) / forward) - _IN_PLACE_DOUBT,
        )
        means = self._evidence.push(evidence, trust, _KIND_MEMORY_S)
        best = max(means)
        return (BACKWARD, SIDEWAYS, IN_PLACE)[means.index(best)] if best > 0 else FORWARD


def _blended(long_m_s: float, short_m_s: float) -> float:
    change = ((short_m_s / long_m_s - 1) / _CHANGE_OF_PACE) ** 4
    return (long_m_s + change * short_m_s) / (1 + change)
