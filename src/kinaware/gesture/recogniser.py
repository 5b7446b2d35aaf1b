"""Spot gestures in an uncut stream."""

import logging
import math

import numpy as np

from kinaware.errors import KinawareError
from kinaware.events import Event
from kinaware.gesture.context import REMEMBERED, ContextFilter
from kinaware.gesture.events import Gesture
from kinaware.gesture.layout import FRAME_RATE_HZ, MAX_GAP_S, Layout, frames_in
from kinaware.gesture.model import METHODS, GestureModel
from kinaware.gesture.settings import GestureSettings
from kinaware.gesture.spotting.classifier import REST_FRAMES, Classifier, Search, Spotted
from kinaware.gesture.spotting.faults import LOOK_BACK_FRAMES, sensor_fault
from kinaware.settings import refuse_unknown
from kinaware.signal.resample import Break, Frames, Resampler
from kinaware.signal.samples import Floats, Samples

__all__ = ["Gesture", "GestureRecogniser", "GestureSettings"]

#: A fault that ends less than this before a gesture may have hidden its true beginning.
_SOUND_BEFORE_FRAMES = frames_in(0.2)
#: A large block is searched in pieces of this many frames, which bounds the memory that it takes.
_PIECE_FRAMES = frames_in(30.0)
#: Blocks wait to be searched together, but never more than so many, whatever their stamps say.
_MOST_WAITING_BLOCKS = 200
#: The same fault is not logged again within this time.
_WARN_EVERY_S = 600.0

_log = logging.getLogger(__name__)


class GestureRecogniser:
    """Gives one `Gesture` for each taught gesture in a stream, about 0.4 s after it ends.

    It takes `Samples` of one sensor in or on the hand, at 15 Hz or more: acceleration in m/s²,
    rotation in rad/s, or both, as the model was taught.

    1. The samples are averaged into frames at 50 Hz.
    2. The model's classifier searches the frames. The default scores sliding windows of many
       lengths with a small network. The paper's takes each burst of movement between two pauses,
       and scores it with a discrete HMM for each gesture.
    3. A movement during which the sensor was stuck, frozen or silent is dropped.
    4. Where two gestures are nearly as likely, an HMM of the earlier commands decides.

    Small blocks are put aside for as long as none of them could settle a gesture: 0.4 s while the
    hand is still, and 0.1 s while it moves. That saves most of the work, and delays no event.

    Parameters
    ----------
    model
        The taught gestures. None gives the demo's, which a simulated hand taught.
    settings
        How readily a movement counts. They may be tuned in the midst of a stream.
    method
        "default" or "paper". A model knows its own, so this is needed only without one.

    References
    ----------
    Zhu, Cheng and Sheng, "Human Intention Recognition in Smart Assisted Living Systems Using a
    Hierarchical Hidden Markov Model".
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
        if self._settings.protected != GestureSettings.protected:
            refuse_unknown(self._settings.protected_labels, self._model.labels, "protected gesture")
        self._resampler = Resampler(FRAME_RATE_HZ, MAX_GAP_S)
        self._classifier: Classifier | None = None
        self._stream: _Stream | None = None
        #: Whether the stream so far was broken off by a gap, and not ended by `finish`.
        self._interrupted = False
        self._context = ContextFilter(self._model.context)
        self._warned_t: dict[str, float] = {}
        #: The blocks that are not searched yet, each with a row for the time and for each channel.
        self._waiting: list[Floats] = []
        self._newest_t = -math.inf

    def push(self, samples: Samples, /) -> list[Event]:
        """Take the next block, and return the gestures that it settles."""
        events: list[Event] = []
        if not len(samples):
            return events
        if self._classifier is None or not _has_all(samples, self._classifier.layout):
            events += self.finish()
            self._classifier = self._choose_classifier(samples)
        channels = [samples.channels[name] for name in self._classifier.layout.names]
        self._waiting.append(np.array([samples.t, *channels], dtype=float))
        before_t, self._newest_t = self._newest_t, float(samples.t[-1])
        can_wait = self._stream is not None and before_t <= self._newest_t < self._stream.due_t
        if can_wait and len(self._waiting) < _MOST_WAITING_BLOCKS:
            return events
        return events + self._search_waiting()

    def finish(self) -> list[Event]:
        """Decide what is pending, as if the hand had come to rest. A new stream may follow."""
        events = self._search_waiting()
        events += [event for end in self._resampler.finish() for event in self._end_stream(end)]
        self._classifier, self._interrupted = None, False
        return events

    def corrected_sequence(self, most: int = REMEMBERED, ago: int = 0) -> list[str]:
        """The last `most` gestures since the stream began, as Viterbi reads them in hindsight.

        With `ago`, it is the reading from before that many of the newest gestures.
        """
        return self._context.corrected(most, ago)

    def _search_waiting(self) -> list[Event]:
        events: list[Event] = []
        if self._classifier is None or not self._waiting:
            return events
        rows, self._waiting = np.concatenate(self._waiting, axis=1), []
        for item in self._resampler.push(rows[0], rows[1:].T):
            if isinstance(item, Break):
                events += self._end_stream(item)
                self._interrupted = True
                continue
            if self._stream is None:
                self._stream = self._begin_stream(self._classifier, item)
            for first in range(0, len(item), _PIECE_FRAMES):
                events += self._advance(self._stream, item[first : first + _PIECE_FRAMES])
        return events

    def _choose_classifier(self, samples: Samples) -> Classifier:
        classifier = self._model.classifier_for(list(samples.channels))
        if classifier is not self._model.classifiers[0]:
            _log.warning(
                "the model was taught with %s; it runs on %s alone, which is less accurate",
                ",".join(self._model.classifiers[0].layout.names),
                ",".join(classifier.layout.names),
            )
        return classifier

    def _begin_stream(self, classifier: Classifier, frames: Frames) -> "_Stream":
        self._context = ContextFilter(self._model.context)
        search = classifier.search(self._model.frame_limits, self._settings)
        return _Stream(classifier.layout, search, frames)

    def _end_stream(self, end: Break) -> list[Event]:
        stream, self._stream = self._stream, None
        if stream is None:
            return []
        return self._advance(stream, stream.rest_after(end.last_t), cut_short=True)

    def _advance(self, stream: "_Stream", fresh: Frames, cut_short: bool = False) -> list[Event]:
        events: list[Event] = []
        for spotted in stream.advance(fresh, made_up=cut_short):
            start_t, end_t, emitted_t = stream.times(spotted)
            if fault := stream.fault(spotted, self._interrupted):
                self._warn(fault, emitted_t)
                continue
            verdict = spotted.verdict
            self._context.protected = self._settings.protected_labels
            index = self._context.decide(verdict.probabilities)
            confidence = round(verdict.match * float(verdict.probabilities[index]), 3)
            label = self._model.labels[index]
            events.append(Gesture(emitted_t, label, start_t, end_t, confidence, cut_short))
        return events

    def _warn(self, fault: str, t: float) -> None:
        if abs(t - self._warned_t.get(fault, math.inf)) > _WARN_EVERY_S:
            self._warned_t[fault] = t
            _log.warning("a movement is not counted as a gesture, since %s", fault)


class _Stream:
    """The search through one unbroken stream, and the recent frames that it needs.

    Made-up stillness goes before and after, so that a gesture at its very edge is found.
    """

    def __init__(self, layout: Layout, search: Search, first: Frames) -> None:
        self._layout, self._search = layout, search
        #: No sample before this time can settle a gesture.
        self.due_t = -math.inf
        self._frames = self._rest(first[:1], float(first.ready[0]))
        #: The numbers of the first frame that is kept, and of the one after the last real one.
        self._origin, self._real_end = 0, REST_FRAMES

    def advance(self, fresh: Frames, made_up: bool) -> list[Spotted]:
        kept = self._frames[-(self._search.history_frames + LOOK_BACK_FRAMES) :]
        self._origin += len(self._frames) - len(kept)
        self._frames = kept.followed_by(fresh)
        if not made_up:
            self._real_end += len(fresh)
        spotted = self._search.advance(self._frames.values, self._origin, len(fresh))
        frames_to_go = self._search.next_decision - (self._origin + len(self._frames) - 1)
        self.due_t = float(fresh.t[-1]) + frames_to_go / FRAME_RATE_HZ
        return spotted

    def rest_after(self, last_t: float) -> Frames:
        return self._rest(self._frames[-1:], last_t)

    def times(self, spotted: Spotted) -> tuple[float, float, float]:
        """When it began, when it ended, and the time of the sample that settled it."""
        t, origin = self._frames.t, self._origin
        emitted_t = self._frames.ready[spotted.decided - origin]
        return (
            float(t[spotted.start + spotted.resting_frames - origin]),
            float(t[spotted.end - 1 - origin]),
            float(emitted_t),
        )

    def fault(self, spotted: Spotted, after_gap: bool) -> str:
        """Why the sensor cannot be trusted with this gesture; empty if it can."""
        sound_from = spotted.start - _SOUND_BEFORE_FRAMES
        if after_gap and sound_from < REST_FRAMES:
            return "its beginning may have been lost in a gap"
        first = max(spotted.start - LOOK_BACK_FRAMES, REST_FRAMES)
        end = min(spotted.decided + 1, self._real_end)
        frames = self._frames[first - self._origin : end - self._origin]
        return sensor_fault(frames, max(sound_from - first, 0), self._layout)

    def _rest(self, like: Frames, ready_t: float) -> Frames:
        values = np.repeat(like.values, REST_FRAMES, axis=0)
        values[:, self._layout.gyro] = 0
        return Frames(np.repeat(like.t, REST_FRAMES), np.full(REST_FRAMES, ready_t), values)


def _has_all(samples: Samples, layout: Layout) -> bool:
    return all(name in samples.channels for name in layout.names)
