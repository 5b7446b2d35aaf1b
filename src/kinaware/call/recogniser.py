"""Find a taught sound in a stream."""

import math

from kinaware.call.events import Call
from kinaware.call.features import FRAME_HZ, Listener
from kinaware.call.matching import PartsMatcher
from kinaware.call.model import CallModel
from kinaware.call.settings import CallSettings
from kinaware.call.whole_matching import WholeMatcher
from kinaware.signal.samples import Floats

#: A match is told once no better one has ended for this long.
_WAIT_FRAMES = 15


class CallRecogniser:
    """Hears the sound that a user taught, in the voice that taught it.

    1. Every 10 ms, the shape of the spectrum is taken, less the room's steady noise.
    2. Dynamic time warping aligns the stream with each example, at half to twice its pace.
    3. Each quarter of an example is scored apart, and the worst one is the distance.
    4. The best match under the model's threshold is a call.

    Parameters
    ----------
    model
        From `kinaware call teach` or `kinaware.call.training.train`. None is built in.
    rate_hz
        The sound's samples a second, 8000 or more.
    settings
        The `sensitivity`, which moves the threshold.

    Notes
    -----
    `push` takes mono samples from -1 to 1, and returns `Call` events.
    """

    def __init__(
        self, model: CallModel, rate_hz: int, settings: CallSettings | None = None
    ) -> None:
        self._matcher = (
            WholeMatcher(model.examples)
            if model.centre is None
            else PartsMatcher(model.examples, model.centre)
        )
        self._settings, self._taught_threshold = settings or CallSettings(), model.threshold
        self._listener = Listener(rate_hz)
        self._frames = 0
        #: The best match that has not been told yet, and the frame with which it ended.
        self._best_distance = math.inf
        self._best_frame: int | None = None

    def push(self, sound: Floats, /) -> list[Call]:
        """Take the next block and return the calls that it settles."""
        calls = []
        threshold = (
            self._taught_threshold * self._settings.sensitivity**self._matcher.sensitivity_power
        )
        for row in self._matcher.rows(self._listener.push(sound)):
            self._frames += 1
            if (distance := self._matcher.distance(row)) < min(threshold, self._best_distance):
                self._best_distance, self._best_frame = distance, self._frames
            if self._best_frame is not None and self._frames - self._best_frame >= _WAIT_FRAMES:
                calls += self.finish()
        return calls

    def finish(self) -> list[Call]:
        """Tell the match that is still waiting for a better one."""
        distance, frame = self._best_distance, self._best_frame
        self._best_distance, self._best_frame = math.inf, None
        self._matcher.forget()
        if frame is None:
            return []
        return [Call(self._frames / FRAME_HZ, frame / FRAME_HZ, round(distance, 4))]
