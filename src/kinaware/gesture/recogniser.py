"""Spot gestures in an uncut stream."""

import logging

import numpy as np

from kinaware.errors import KinawareError
from kinaware.events import Event
from kinaware.gesture.context import REMEMBERED, ContextFilter
from kinaware.gesture.events import Gesture
from kinaware.gesture.layout import FRAME_RATE_HZ, MAX_GAP_S
from kinaware.gesture.model import METHODS, GestureModel
from kinaware.gesture.settings import GestureSettings
from kinaware.gesture.spotting.bursts import (
    HISTORY_FRAMES,
    REST_FRAMES,
    Burst,
    activity,
    find_bursts,
)
from kinaware.gesture.spotting.classifier import Classifier
from kinaware.settings import refuse_unknown
from kinaware.signal.resample import Break, Frames, Resampler
from kinaware.signal.samples import Samples

__all__ = ["Gesture", "GestureRecogniser", "GestureSettings"]

#: Two gestures may overlap by this much, since their bounds are estimates.
_OVERLAP_S = 0.11

_log = logging.getLogger(__name__)


class GestureRecogniser:
    """Gives one `Gesture` for each taught gesture, about 0.3 s after it ends.

    Parameters
    ----------
    model
        The taught gestures. None gives the demo's, which a simulated hand taught.
    settings
        How readily a movement counts.
    method
        "default" or "paper". A model knows its own, so this is needed only without one.
    """

    def __init__(
        self,
        model: GestureModel | None = None,
        settings: GestureSettings | None = None,
        method: str | None = None,
    ) -> None:
        if method is not None:
            refuse_unknown([method], METHODS, "method")
        self._model = model or GestureModel.demo(method or "default")
        if method not in (None, self._model.method):
            raise KinawareError(f"the model's method is {self._model.method}, not {method}")
        self._settings = settings or GestureSettings()
        self._protected = self._settings.protected_labels
        if self._settings.protected != GestureSettings.protected:
            refuse_unknown(self._protected, self._model.labels, "protected gesture")
        self._resampler = Resampler(FRAME_RATE_HZ, MAX_GAP_S)
        self._classifier: Classifier | None = None
        self._history: Frames | None = None
        self._context = self._fresh_context()
        self._last_end = -np.inf

    def push(self, samples: Samples, /) -> list[Event]:
        events: list[Event] = []
        if not len(samples):
            return events
        if self._classifier is None or not self._fits(self._classifier, samples):
            events += self.finish()
            self._classifier = self._choose_classifier(samples)
        names = self._classifier.layout.names
        for item in self._resampler.push(samples.t, samples.matrix(names)):
            events += self._end_stream(item) if isinstance(item, Break) else self._advance(item)
        return events

    def finish(self) -> list[Event]:
        events = [event for end in self._resampler.finish() for event in self._end_stream(end)]
        self._classifier = None
        return events

    def corrected_sequence(self, most: int = REMEMBERED) -> list[str]:
        """The last `most` gestures since the stream began, as Viterbi reads them in hindsight."""
        return self._context.corrected(most)

    @staticmethod
    def _fits(classifier: Classifier, samples: Samples) -> bool:
        return all(name in samples.channels for name in classifier.layout.names)

    def _choose_classifier(self, samples: Samples) -> Classifier:
        classifier = self._model.classifier_for(list(samples.channels))
        if classifier is not self._model.classifiers[0]:
            _log.warning(
                "the model was taught with %s; it runs on %s alone, which is less accurate",
                ",".join(self._model.classifiers[0].layout.names),
                ",".join(classifier.layout.names),
            )
        return classifier

    def _fresh_context(self) -> ContextFilter:
        return ContextFilter(self._model.context, self._protected)

    def _rest(self, like: Frames, ready: float) -> Frames:
        """Made-up stillness around a stream, so that a gesture at its very edge is found."""
        assert self._classifier is not None
        values = np.repeat(like.values, REST_FRAMES, axis=0)
        values[:, self._classifier.layout.gyro] = 0
        return Frames(np.repeat(like.t, REST_FRAMES), np.full(REST_FRAMES, ready), values)

    def _end_stream(self, end: Break) -> list[Event]:
        if self._history is None:
            return []
        events = self._advance(self._rest(self._history[-1:], end.last_t), cut_short=True)
        self._history = None
        return events

    def _advance(self, fresh: Frames, cut_short: bool = False) -> list[Event]:
        assert self._classifier is not None
        if self._history is None:
            self._history = self._rest(fresh[:1], float(fresh.ready[0]))
            self._context, self._last_end = self._fresh_context(), -np.inf
        frames = self._history.followed_by(fresh)
        level = activity(frames.values, self._classifier.layout)
        bursts = find_bursts(level, *self._model.frame_limits, first=len(self._history))
        self._history = frames[-(self._model.frame_limits[1] + HISTORY_FRAMES) :]
        return [event for burst in bursts if (event := self._judge(frames, burst, cut_short))]

    def _judge(self, frames: Frames, burst: Burst, cut_short: bool) -> Gesture | None:
        assert self._classifier is not None
        starts = [start for start in burst.starts if frames.t[start] >= self._last_end - _OVERLAP_S]
        if not starts:
            return None
        verdict = self._classifier.judge(
            frames.values, starts, burst.end, self._settings.strictness
        )
        if verdict is None:
            return None
        index = self._context.decide(verdict.probabilities)
        self._last_end = float(frames.t[burst.end - 1])
        return Gesture(
            emitted=float(frames.ready[burst.decided]),
            label=self._model.labels[index],
            start=float(frames.t[verdict.start]),
            end=self._last_end,
            confidence=round(verdict.match * float(verdict.probabilities[index]), 3),
            cut_short=cut_short,
        )
