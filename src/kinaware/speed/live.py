"""Speed from whichever legs are streaming, as sensors come and go.

The wall clock may stop the speed, but samples that arrive in order are never lost to it. So a
replay gives the same speeds however fast it runs, and however busy the computer is.
"""

import math
from collections.abc import Collection
from typing import cast

from kinaware.signal.rails import RailWatch
from kinaware.signal.samples import ACCELERATION, SIDES, Samples
from kinaware.speed.events import Speed
from kinaware.speed.frames import MAX_GAP_S
from kinaware.speed.model import SpeedModel
from kinaware.speed.recogniser import SpeedRecogniser
from kinaware.speed.settings import SpeedSettings

#: Two legs never start at quite the same moment, so the first waits this long for the other.
_GATHER_S = 0.15
#: A leg that is expected but does not work is waited for this long, before the other goes on alone.
_PATIENCE_S = 1.0
#: Legs that both work and yet give no speed for this long are not on one clock.
_UNANSWERED_S = 2 * MAX_GAP_S


class LiveSpeed:
    """`now` is the wall clock in seconds. `working` are the sides that deliver valid samples."""

    def __init__(self, model: SpeedModel, settings: SpeedSettings) -> None:
        self.model, self._settings = model, settings
        #: Why there is no speed although the sensors work, or empty.
        self.fault = ""
        #: The sides on which an axis is stuck at its limit.
        self.stuck: set[str] = set()
        self._rails = {side: RailWatch() for side in SIDES}
        self._recogniser: SpeedRecogniser | None = None
        #: The first samples, until it is known which legs there are.
        self._held: list[Samples] = []
        #: Since when a leg has been waited for, and since when working legs have given no speed.
        self._waiting_since = self._unanswered_since = math.inf
        #: The time of the latest speed, or None if zero has been told since.
        self._latest_t: float | None = None

    @property
    def gathering(self) -> bool:
        """Whether the first leg to arrive is waiting for the other."""
        return bool(self._held)

    def use(self, model: SpeedModel) -> None:
        """Go on with another model."""
        self.model = model
        if self._recogniser is not None:
            self._begin(self._recogniser.sides)

    def push(self, samples: Samples, working: Collection[str], now: float) -> list[Speed]:
        side = samples.side
        is_stuck = self._rails[side].stuck(samples.t, samples.matrix(ACCELERATION))[-1]
        self.stuck = self.stuck | {side} if is_stuck else self.stuck - {side}
        if self._recogniser is not None and side in self._recogniser.sides:
            return self._recognise([samples])
        if side not in working or is_stuck:
            return []
        self._held.append(samples)
        if self._recogniser is None and all(each.side == side for each in self._held):
            self._waiting_since = min(self._waiting_since, now)
            return []
        return self._release(SIDES)

    def watch(self, working: Collection[str], expected: Collection[str], now: float) -> list[Speed]:
        """Call it often. `expected` are the sides that have a publisher, working or not."""
        usable = [side for side in SIDES if side in working and side not in self.stuck]
        if self._recogniser is None:
            wait_s = _PATIENCE_S if len(expected) > 1 else _GATHER_S
            ready = now - self._waiting_since > wait_s
            return self._release((self._held[0].side,)) if ready else []
        if set(self._recogniser.sides) <= set(usable):
            self._waiting_since, self._unanswered_since = math.inf, min(self._unanswered_since, now)
            if now - self._unanswered_since <= _UNANSWERED_S:
                return []
            self.fault = "no speed can be found: the legs' stamps disagree, or they come too slowly"
            self._begin(self._recogniser.sides)
            return self._halt()
        # While all legs are quiet, the stream has only paused, and may carry on where it was.
        self._waiting_since = min(self._waiting_since, now) if usable else math.inf
        self._unanswered_since = math.inf
        if now - self._waiting_since > _PATIENCE_S:
            self._begin(tuple(usable))
        return self._halt()

    def _begin(self, sides: tuple[str, ...]) -> None:
        self._recogniser = SpeedRecogniser(self.model, self._settings, sides)
        self._waiting_since = self._unanswered_since = math.inf

    def _release(self, sides: tuple[str, ...]) -> list[Speed]:
        self._begin(sides)
        held, self._held = self._held, []
        return self._recognise(held)

    def _recognise(self, blocks: list[Samples]) -> list[Speed]:
        assert self._recogniser is not None
        speeds = [cast(Speed, event) for block in blocks for event in self._recogniser.push(block)]
        if speeds:
            self._unanswered_since, self._latest_t, self.fault = math.inf, speeds[-1].t, ""
        return speeds

    def _halt(self) -> list[Speed]:
        """One zero. It repeats the last stamp, so that a stream that goes on loses no distance."""
        t, self._latest_t = self._latest_t, None
        return [] if t is None else [Speed(t, t, 0.0)]
