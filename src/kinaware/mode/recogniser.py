"""The mode of travel, filtered as the samples come."""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from kinaware.errors import KinawareError
from kinaware.events import Event
from kinaware.mode import aids, features, paper, priors
from kinaware.mode.events import Mode, SmoothedMode
from kinaware.mode.model import ModeModel
from kinaware.mode.priors import MODES, ON_FOOT
from kinaware.mode.settings import ModeSettings
from kinaware.signal.fixes import Fixes
from kinaware.signal.hmm import viterbi
from kinaware.signal.resample import Break, Frames, Resampler
from kinaware.signal.samples import ACCELERATION, POSITION, Floats, Samples
from kinaware.signal.sliding import SlidingWindows
from kinaware.signal.sound_runs import SoundRuns

__all__ = ["Mode", "ModeRecogniser", "ModeSettings", "SmoothedMode"]

#: After a longer gap, what went before says nothing.
_FORGET_S = 60.0
#: Overlapping windows may place one step a little differently. No two steps are this close.
_SAME_STEP_S = 0.2


class ModeRecogniser:
    """Tells whether a phone is static, or carried walking, jogging, bicycling or driving.

    Push blocks with `ax,ay,az` in m/s², gravity included, at any angle and from 5 Hz. GPS is
    optional, and may come in the same blocks or in blocks of its own. `push` returns a `Mode` each
    second, or each 5 s with the paper's method. Any motor vehicle counts as driving.

    1. A small network judges how much each 4 s of motion looks like each mode.
    2. The GPS speed, weighed by the fix's accuracy, says which modes are plausible. So does the
       pace over the last two minutes. Without a speed, the places give one.
    3. A Markov filter joins the two, and keeps a ride or a drive through its stops.
    4. Steps are counted while the mode is one on foot.

    Parameters
    ----------
    model
        What was learnt. None gives the built-in model of `method`.
    settings
        None gives the defaults.
    method
        "default" or "paper". None follows the model, and a model of another method is refused.

    References
    ----------
    J. Kantola, M. Perttunen, T. Leppänen, J. Collin and J. Riekki, "Context Awareness for
    GPS-Enabled Phones". The modes, the filter and the two aids to navigation are theirs.
    """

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
        if model.method == "paper":
            self._start, self._transitions = paper.START, paper.TRANSITIONS
            self._named = np.arange(len(MODES))
        else:
            self._start, self._transitions = priors.START, priors.TRANSITIONS
            self._named = priors.NAMED
        self._resampler = Resampler(model.frame_hz, features.MAX_GAP_S)
        self._windows = SlidingWindows(*model.window_frames)
        self._restart()

    def push(self, samples: Samples, /) -> list[Event]:
        """Take the next block, and return the modes that it settles."""
        self._fixes.push(samples)
        if not set(ACCELERATION) <= samples.channels.keys():
            if samples.channels.keys() <= set(POSITION):
                return []
            raise KinawareError("the mode needs the columns ax,ay,az, with gravity")
        events: list[Event] = []
        acceleration = samples.acceleration()
        for rows, sound in self._runs.split(samples.t, acceleration):
            if sound:
                items = self._resampler.push(samples.t[rows], features.channels(acceleration[rows]))
            else:
                items = self._resampler.finish()
            for item in items:
                if isinstance(item, Break):
                    self._windows.finish(item.last_t)
                else:
                    events += self._filter(self._windows.push(item))
        return events

    def finish(self) -> list[Event]:
        """End the stream, and return what was pending. A new stream may follow."""
        events: list[Event] = []
        last_t = self._last_t
        for end in self._resampler.finish():
            events += self._filter(self._windows.finish(end.last_t))
            last_t = end.last_t
        events += self._smoothed(max(last_t, self._newest_emitted))
        self._restart()
        return events

    def _restart(self) -> None:
        self._fixes, self._runs, self._belief = Fixes(), SoundRuns(), self._start
        self._last_t = self._newest_emitted = self._stepped_t = -math.inf
        self._steps = 0
        #: Each window's time and likelihoods, if they are to be smoothed.
        self._seen: list[tuple[float, Floats]] = []

    def _filter(self, windows: Frames | None) -> Iterator[Mode]:
        if windows is None:
            return
        times = windows.t.tolist()
        likelihoods = self._model.likelihoods(windows.values, times, self._fixes)
        coarse = aids.coarser(windows.values, self._model.frame_hz)
        resting = aids.at_rest(coarse, np.array([self._fixes.speed_m_s(t) for t in times], float))
        for row, t in enumerate(times):
            if not 0 < t - self._last_t < _FORGET_S:
                self._belief, self._stepped_t = self._start, -math.inf
            joint = (self._belief @ self._transitions) * likelihoods[row]
            self._belief, self._last_t = joint / joint.sum(), t
            shares = np.bincount(self._named, self._belief)
            if (label := MODES[shares.argmax()]) in ON_FOOT:
                self._count_steps(aids.step_times(coarse[row], t, label))
            if self._smooth:
                self._seen.append((t, likelihoods[row]))
            probabilities = dict(zip(MODES, shares.round(5).tolist(), strict=True))
            emitted = self._newest_emitted = float(windows.ready[row])
            yield Mode(emitted, t, label, probabilities, bool(resting[row]), self._steps)

    def _count_steps(self, times: Floats) -> None:
        if len(fresh := times[times > self._stepped_t + _SAME_STEP_S]):
            self._steps, self._stepped_t = self._steps + len(fresh), fresh[-1]

    def _smoothed(self, emitted: float) -> Iterator[SmoothedMode]:
        path = viterbi(self._start, self._transitions, np.array([row for _, row in self._seen]))
        length_s, hop_s = (frames / self._model.frame_hz for frames in self._model.window_frames)
        steps = zip(self._named[path], (t - length_s / 2 for t, _ in self._seen), strict=True)
        for mode, run in groupby(steps, lambda step: step[0]):
            middles = [t for _, t in run]
            start, end = middles[0] - hop_s / 2, middles[-1] + hop_s / 2
            yield SmoothedMode(emitted, MODES[mode], start, end)
