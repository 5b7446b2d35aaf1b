"""The default method: decide what the legs are doing, and let the speed through only for a walk.

Every step works on all the decisions of a block at once, and carries only a short history.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from kinaware.signal.samples import Floats
from kinaware.signal.windows import moving_mean
from kinaware.speed.events import (
    FORWARD,
    LEARNT_ACTIVITIES,
    OTHER,
    STILL,
    Motion,
)
from kinaware.speed.features import WINDOW_FRAMES, features_of, smoothed_windows
from kinaware.speed.first_steps import FirstSteps
from kinaware.speed.frames import FRAME_RATE_HZ, Windows, held
from kinaware.speed.model import SpeedModel
from kinaware.speed.settings import SpeedSettings

__all__ = ["Gate", "SpeedSettings"]

#: A decision is made at every fourth frame, and the speed ramps from one to the next.
HOP_FRAMES = 4
_HOP_S = HOP_FRAMES / FRAME_RATE_HZ

#: A leg is still if its reading has stayed within this range for the window's newest points,
#: which is 1.4 s: longer than a slow marcher stands on one leg.
_STILL_RANGE_M_S2, _STILL_POINTS = 0.45, 36

#: Stepping begins when its probability rises over this, for one leg and for two. One leg alone
#: cannot tell a step from a lunge until later, so it has to be surer.
_START_PROBABILITY = {1: 0.9, 2: 0.72}
#: It ends when the probability falls under this.
_STOP_PROBABILITY = 0.25
#: A sudden change of pace can look like a stop. So a walk goes on while a leg's unrest is over
#: this, and the mean probability of the last two seconds is over that.
_LIVELY_M_S2, _ESTABLISHED = 0.8, 0.6
_RECENT_HOPS = round(2 / _HOP_S)
#: A slow march is never sure at any one moment. Where that mean is over the first, a start needs
#: only this share of its probability.
_LASTING, _LASTING_SHARE = 0.45, 0.7
#: The odds that a start needs go with this power of the setting `start_m_s2`.
_START_ODDS_POWER = 3.0

#: The kinds of stepping are forward, backward, sideways and in place. Each takes this one of the
#: model's three speeds; sideways is given no speed, whichever it takes.
_SPEED_OF_KIND = np.array([0, 1, 0, 2])
_SPEEDS = 3
#: The evidence, as the logarithm of the odds, that each kind must have over walking forward. A walk
#: that reverses or halts by mistake is far worse than one that is slow to go backward.
_DOUBT_OF_KIND = np.array([0, 1.5, 1.0, -1.1])
#: The time constant with which evidence for the kind of stepping is forgotten.
_KIND_MEMORY_S = 1.2
#: One decision counts against a kind no more than this probability does.
_LEAST_PROBABILITY = 0.02
#: The networks have seen enough of a walk when it is this old. Earlier answers count for less.
_GROWN_S = 4.0
#: Small differences of speed are noise, to be averaged. Where the mean of the last moments differs
#: from the long one by this share, the pace has changed, and the short mean takes over.
_CHANGE_OF_PACE, _SHORT_MEAN_S = 0.2, 0.3


class Gate:
    """Follows one unbroken stream of frames."""

    def __init__(self, model: SpeedModel, settings: SpeedSettings, legs: int) -> None:
        self._model, self._windows = model, Windows(WINDOW_FRAMES, HOP_FRAMES)
        strictness = (settings.start_m_s2 / SpeedSettings().start_m_s2) ** _START_ODDS_POWER
        odds = strictness * _START_PROBABILITY[legs] / (1 - _START_PROBABILITY[legs])
        self._start_probability = odds / (1 + odds)
        self._stop_probability = min(_STOP_PROBABILITY, self._start_probability / 2)
        self._gains = np.array([1, -1, 0, settings.in_place_gain])
        self._means = _BoutMeans(settings.smoothing_s)
        self._first_steps = FirstSteps(_HOP_S, model.scale)
        #: The latest probabilities of stepping.
        self._recent = np.zeros(_RECENT_HOPS - 1)
        #: How many decisions in a row have been for stepping.
        self._bout_hops = 0
        #: The latest decision's speed and activity, and the speeds of the frames in the ramp.
        self._decision, self._ramp = np.array([0.0, STILL]), np.zeros(HOP_FRAMES - 1)

    def follow(self, values: Floats) -> Motion:
        """`values` holds frame, leg and axis."""
        joined, due = self._windows.push(values)
        decisions = self._decide(smoothed_windows(joined, due)) if due else np.empty((0, 2))
        frames = held(self._decision, decisions, due)
        self._decision, speed_m_s = frames[-1], frames[:, 0]
        if speed_m_s.any() or self._ramp.any():
            steps = np.concatenate([self._ramp, speed_m_s])
            self._ramp = steps[len(values) :]
            speed_m_s = moving_mean(steps, HOP_FRAMES)[HOP_FRAMES - 1 :]
        return Motion(speed_m_s, frames[:, 1].astype(np.intp))

    def _decide(self, windows: Floats) -> Floats:
        """The signed speed and the activity at the end of each window."""
        decisions = np.zeros((len(windows), 2))
        awake = ~_is_still(windows)
        decisions[:, 1] = np.where(awake, OTHER, STILL)
        if not awake.any():
            self._first_steps.youth(awake)
            self._bout_hops = 0
            self._recent = np.concatenate([self._recent, np.zeros(len(awake))])[len(awake) :]
            return decisions
        features = features_of(windows[awake])
        probabilities = np.zeros((len(windows), LEARNT_ACTIVITIES))
        probabilities[awake] = self._model.probabilities(features)
        lively = np.zeros(len(windows), bool)
        lively[awake] = features.unrest_m_s2.max(axis=1) > _LIVELY_M_S2
        bout_hops = self._bouts(probabilities[:, FORWARD:].sum(axis=1), lively)
        stepping = bout_hops > 0
        youth = self._first_steps.youth(stepping)
        if stepping.any():
            told_m_s = self._model.speeds_m_s(features.steady[stepping[awake]])
            told_m_s[:, 0] = self._first_steps.corrected(told_m_s[:, 0], youth[stepping])
            speeds_m_s, evidence = self._means.push(
                bout_hops[stepping],
                told_m_s,
                np.log(probabilities[stepping, FORWARD:] + _LEAST_PROBABILITY),
            )
            kind = (evidence - _DOUBT_OF_KIND).argmax(axis=1)
            speed_m_s = self._gains[kind] * speeds_m_s[np.arange(len(kind)), _SPEED_OF_KIND[kind]]
            decisions[stepping] = np.column_stack([speed_m_s, FORWARD + kind])
        return decisions

    def _bouts(self, stepping: Floats, lively: NDArray[np.bool_]) -> NDArray[np.intp]:
        """For each probability of stepping, the decision's number in its bout, or 0 outside one."""
        rows = np.arange(len(stepping))
        # Row -1 stands for the past. A bout that is under way began after a stop further back.
        stop_before = -1 - self._bout_hops
        recent = np.concatenate([self._recent, stepping])
        self._recent = recent[len(stepping) :]
        usual = sliding_window_view(recent, _RECENT_HOPS).mean(axis=1)
        stops = (stepping < self._stop_probability) & ~(lively & (usual > _ESTABLISHED))
        last_stop = np.maximum.accumulate(np.where(stops, rows, stop_before))
        lasting = (usual > _LASTING) & (stepping > _LASTING_SHARE * self._start_probability)
        sure = (stepping > self._start_probability) | lasting
        starts = np.where(sure, rows, stop_before + bool(self._bout_hops))
        outside = np.maximum.accumulate(starts) <= last_stop
        bout_hops = rows - np.maximum.accumulate(np.where(outside, rows, stop_before))
        self._bout_hops = int(bout_hops[-1])
        return bout_hops


def _is_still(windows: Floats) -> NDArray[np.bool_]:
    """A thigh that moves shows it on two axes at least. A jump on one is a sensor's fault."""
    # With the points first, NumPy compares whole rows, which is several times quicker.
    newest = np.ascontiguousarray(windows[..., -_STILL_POINTS:].transpose(3, 1, 2, 0))
    moved = newest.max(axis=0) - newest.min(axis=0) > _STILL_RANGE_M_S2
    return np.asarray((moved.sum(axis=1) < 2).all(axis=0))


class _BoutMeans:
    """Means over the recent decisions of the same bout of stepping, fading with their age."""

    def __init__(self, smoothing_s: float) -> None:
        # After three time constants, 5% of the weight is left.
        hops = math.ceil(3 * max(smoothing_s, _KIND_MEMORY_S) / _HOP_S)
        self._ages = np.arange(hops)[::-1]
        times_s = np.array([smoothing_s, min(_SHORT_MEAN_S, smoothing_s), _KIND_MEMORY_S])
        self._fading = np.exp(-self._ages * _HOP_S / times_s[:, None])
        #: The speeds and the evidence for each kind of stepping, at the latest decisions.
        self._history = np.zeros((hops - 1, _SPEEDS + len(_DOUBT_OF_KIND)))

    def push(
        self, bout_hops: NDArray[np.intp], speeds_m_s: Floats, evidence: Floats
    ) -> tuple[Floats, Floats]:
        rows = np.concatenate([self._history, np.column_stack([speeds_m_s, evidence])])
        self._history = rows[len(bout_hops) :]
        bout_s = (bout_hops[:, None] - self._ages) * _HOP_S
        trust = np.clip(bout_s / _GROWN_S, 0, 1) ** 3
        weights = trust[:, None] * self._fading
        recent = sliding_window_view(rows, len(self._ages), axis=0).transpose(0, 2, 1)
        means = weights @ recent / weights.sum(axis=2, keepdims=True)
        long_m_s, short_m_s = means[:, 0, :_SPEEDS], means[:, 1, :_SPEEDS]
        change = ((short_m_s / long_m_s - 1) / _CHANGE_OF_PACE) ** 4
        return (long_m_s + change * short_m_s) / (1 + change), means[:, 2, _SPEEDS:]
