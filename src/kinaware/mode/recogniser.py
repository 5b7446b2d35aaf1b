"""The mode of travel, filtered as the samples come."""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from kinaware.errors import KinawareError
from kinaware.events import Event
from kinaware.mode import aids, features, priors
from kinaware.mode.events import Mode, SmoothedMode
from kinaware.mode.model import ModeModel
from kinaware.mode.priors import MODES, ON_FOOT
from kinaware.mode.settings import ModeSettings
from kinaware.signal.fixes import Fixes
from kinaware.signal.hmm import viterbi
from kinaware.signal.resample import Break, Frames, Resampler
from kinaware.signal.samples import ACCELERATION, POSITION, Floats, Samples
from kinaware.signal.sliding import SlidingWindows

__all__ = ["Mode", "ModeRecogniser", "ModeSettings", "SmoothedMode"]

#: After a longer gap, what went before says nothing.
_FORGET_S = 60.0


class ModeRecogniser:
    """GPS may come in the same blocks as the acceleration, or in blocks of its own."""

    def __init__(
        self,
        model: ModeModel | None = None,
        settings: ModeSettings | None = None,
        *,
        method: str | None = None,
    ) -> None:
        model = model or ModeModel.choose(method=method)
        if method and method != model.method:
            raise KinawareError(f"the model's method is {model.method}, not {method}")
        self._model, self._smooth = model, (settings or ModeSettings()).smooth
        paper, plain = model.method == "paper", np.arange(len(MODES))
        self._transitions = priors.PAPER_TRANSITIONS if paper else priors.TRANSITIONS
        self._start = np.full(len(MODES), 1 / len(MODES)) if paper else priors.START
        self._named = plain if paper else priors.NAMED
        self._resampler = Resampler(features.FRAME_HZ, features.MAX_GAP_S)
        self._windows = SlidingWindows(*features.WINDOWS[model.method])
        self._restart()

    def push(self, samples: Samples, /) -> list[Event]:
        self._fixes.push(samples)
        if not set(ACCELERATION) <= samples.channels.keys():
            if samples.channels.keys() <= set(POSITION):
                return []
            raise KinawareError("the mode needs the columns ax,ay,az, with gravity")
        events: list[Event] = []
        for item in self._resampler.push(samples.t, features.channels(samples)):
            if isinstance(item, Break):
                self._windows.finish(item.last_t)
            else:
                events += self._filter(self._windows.push(item))
        return events

    def finish(self) -> list[Event]:
        events: list[Event] = []
        for end in self._resampler.finish():
            events += self._filter(self._windows.finish(end.last_t))
            events += self._smoothed(end.last_t)
        self._restart()
        return events

    def _restart(self) -> None:
        self._fixes, self._belief = Fixes(), self._start
        self._last_t = self._stepped_t = -math.inf
        self._steps = 0
        self._seen: list[tuple[float, Floats]] = []

    def _filter(self, windows: Frames | None) -> Iterator[Mode]:
        if windows is None:
            return
        speeds_m_s = np.array([self._fixes.speed_m_s(t) for t in windows.t.tolist()], float)
        likelihoods = self._model.likelihoods(windows.values, speeds_m_s)
        resting = aids.at_rest(windows.values, speeds_m_s)
        for row, t in enumerate(windows.t.tolist()):
            if not 0 < t - self._last_t < _FORGET_S:
                self._belief, self._stepped_t = self._start, -math.inf
            joint = (self._belief @ self._transitions) * likelihoods[row]
            self._belief, self._last_t = joint / joint.sum(), t
            shares = np.bincount(self._named, self._belief)
            if (label := MODES[shares.argmax()]) in ON_FOOT:
                times = aids.step_times(windows.values[row], t, label)
                if len(fresh := times[times > self._stepped_t + 0.2]):
                    self._steps, self._stepped_t = self._steps + len(fresh), fresh[-1]
            if self._smooth:
                self._seen.append((t, likelihoods[row]))
            probabilities = dict(zip(MODES, shares.round(5).tolist(), strict=True))
            yield Mode(
                float(windows.ready[row]), t, label, probabilities, bool(resting[row]), self._steps
            )

    def _smoothed(self, emitted: float) -> Iterator[SmoothedMode]:
        path = viterbi(self._start, self._transitions, np.array([row for _, row in self._seen]))
        length, hop = np.array(features.WINDOWS[self._model.method]) / features.FRAME_HZ
        steps = zip(self._named[path], (t - length / 2 for t, _ in self._seen), strict=True)
        for mode, run in groupby(steps, lambda step: step[0]):
            middles = [t for _, t in run]
            yield SmoothedMode(emitted, MODES[mode], middles[0] - hop / 2, middles[-1] + hop / 2)
