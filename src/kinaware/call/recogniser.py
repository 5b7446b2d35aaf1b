"""Find a taught sound in a stream."""

from kinaware.call.events import Call
from kinaware.call.features import FRAME_HZ, Listener
from kinaware.call.model import CallModel
from kinaware.call.settings import CallSettings
from kinaware.call.warping import Warping
from kinaware.signal.samples import Floats

#: Frames to wait for a better match.
_WAIT = 15


class CallRecogniser:
    def __init__(
        self, model: CallModel, rate_hz: int, settings: CallSettings | None = None
    ) -> None:
        self._threshold = model.threshold * (settings or CallSettings()).sensitivity
        self._listener, self._warping = Listener(rate_hz), Warping(model.examples)
        self._frames = 0
        self._best: tuple[float, int] | None = None

    def push(self, sound: Floats, /) -> list[Call]:
        calls = []
        for row in self._listener.push(sound)[0]:
            self._frames += 1
            if (distance := self._warping.step(row)) < (self._best or (self._threshold,))[0]:
                self._best = (distance, self._frames)
            if self._best and self._frames - self._best[1] >= _WAIT:
                calls += self.finish()
        return calls

    def finish(self) -> list[Call]:
        best, self._best = self._best, None
        self._warping.forget()
        return (
            [Call(self._frames / FRAME_HZ, best[1] / FRAME_HZ, round(best[0], 4))] if best else []
        )
