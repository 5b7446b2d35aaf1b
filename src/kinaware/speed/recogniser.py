"""Speed at 50 Hz from one thigh or both."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from kinaware.errors import KinawareError
from kinaware.events import Event, recognise
from kinaware.signal.samples import ACCELERATION, Floats, Samples
from kinaware.speed.events import Speed
from kinaware.speed.features import FRAME_RATE_HZ, MAX_GAP_S
from kinaware.speed.gate import Gate
from kinaware.speed.leg import Leg, LegFrame
from kinaware.speed.model import SpeedModel
from kinaware.speed.settings import SpeedSettings

__all__ = ["Speed", "SpeedRecogniser", "speeds"]

#: A little over half a frame, so that legs on the same clock never wait for a further frame.
_TOGETHER_S = 0.6 / FRAME_RATE_HZ


class SpeedRecogniser:
    """`sides` are the `Samples.side` that it will get. Legs may differ in rate and order.

    There is an event for each frame of the first leg, once the other has got that far. Where
    either leg has a gap, the speed is zero.
    """

    def __init__(
        self,
        model: SpeedModel | None = None,
        settings: SpeedSettings | None = None,
        sides: Sequence[str] = ("",),
        method: str | None = None,
    ) -> None:
        if model is None:
            model = SpeedModel.choose(method=method)
        elif method and method != model.method:
            raise KinawareError(f"the model's method is {model.method}, not {method}")
        self._model, self._settings, self.sides = model, settings or SpeedSettings(), tuple(sides)
        self._begin()

    def push(self, samples: Samples, /) -> list[Event]:
        if not len(samples):
            return []
        if samples.side not in self._legs:
            raise KinawareError(f"samples of side {samples.side!r}, but it expects {self.sides}")
        if not set(ACCELERATION) <= samples.channels.keys():
            raise KinawareError(
                f"speed needs ax,ay,az, with gravity; got {','.join(samples.channels)}"
            )
        self._waiting[samples.side].extend(self._legs[samples.side].push(samples))
        self._last_t[samples.side] = float(samples.t[-1])
        return self._combine()

    def finish(self) -> list[Event]:
        """Frames that the other leg never caught up with are zero."""
        last_t = max(self._last_t.values(), default=0.0)
        events: list[Event] = [Speed(last_t, each.t, 0.0) for each in self._waiting[self.sides[0]]]
        self._begin()
        return events

    def _begin(self) -> None:
        self._legs = {side: Leg(self._model) for side in self.sides}
        self._waiting: dict[str, deque[LegFrame]] = {side: deque() for side in self.sides}
        self._last_t: dict[str, float] = {}
        self._gate, self._previous_t = Gate(self._settings), -math.inf

    def _combine(self) -> list[Event]:
        leading, *others = self._waiting.values()
        events: list[Event] = []
        while leading:
            first = leading[0]
            for other in others:
                while other and (other[0].lap, other[0].t) < (first.lap, first.t - _TOGETHER_S):
                    other.popleft()
            if not all(others):
                break
            events.append(self._event([leading.popleft(), *(other[0] for other in others)]))
        return events

    def _event(self, legs: list[LegFrame]) -> Speed:
        first = legs[0]
        together = all(leg.lap == first.lap and leg.t - first.t < MAX_GAP_S for leg in legs)
        if not together or not 0 < first.t - self._previous_t < MAX_GAP_S:
            self._gate = Gate(self._settings)
        self._previous_t = first.t
        if not together:
            speed_m_s, in_place = 0.0, False
        elif self._model.method == "paper":
            speed_m_s, in_place = sum(leg.speed_m_s for leg in legs) / len(legs), False
        else:
            speed_m_s, in_place = self._gate.step(legs)
        emitted = max(leg.ready for leg in legs if leg.lap == first.lap)
        return Speed(emitted, first.t, round(speed_m_s, 4), in_place)


def speeds(model: SpeedModel, legs: Sequence[Samples]) -> tuple[Floats, Floats]:
    """Times and speeds of a whole recording."""
    events = recognise(SpeedRecogniser(model, sides=[leg.side for leg in legs]), legs)
    rows = np.array([(each.t, each.speed) for each in events if isinstance(each, Speed)])
    return rows.reshape(-1, 2)[:, 0], rows.reshape(-1, 2)[:, 1]
