"""Speed from whichever legs are streaming, as sensors come and go.

The wall clock may stop the speed, but samples that arrive in order are never lost to it. So a
replay gives the same speeds however fast it runs, and however busy the computer is.
"""

import math
from collections.abc import Collection

from kinaware.signal.samples import SIDES, Samples
from kinaware.speed.events import Speed
from kinaware.speed.following import Following
from kinaware.speed.frames import MAX_GAP_S
from kinaware.speed.model import SpeedModel
from kinaware.speed.sample_frames import Reading, SamplePairing, SampleReader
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
        self._readers = {side: SampleReader() for side in SIDES}
        #: The legs that are followed, which are none until the first have been gathered.
        self._sides: tuple[str, ...] = ()
        self._begin(self._sides)
        #: The first samples, until it is known which legs there are.
        self._held: list[tuple[str, list[Reading]]] = []
        #: Since when a leg has been waited for, and since when working legs have given no speed.
        self._waiting_since = self._unanswered_since = math.inf
        #: The time of the latest speed, or None if zero has been told since.
        self._latest_t: float | None = None

    @property
    def gathering(self) -> bool:
        """Whether the first leg to arrive is waiting for the other."""
        return bool(self._held)

    @property
    def can_prepare(self) -> bool:
        """Whether `prepare` has anything to do."""
        return self._following.can_prepare

    def prepare(self) -> None:
        """Use an idle moment, so that the next speed comes sooner. It changes no speed."""
        self._following.prepare()

    def use(self, model: SpeedModel) -> None:
        """Go on with another model."""
        self.model = model
        if self._sides:
            self._begin(self._sides)

    def push(
        self, side: str, samples: Samples, working: Collection[str], now: float
    ) -> list[Speed]:
        if not (readings := self._readers[side].read(samples)):
            return []
        is_stuck = readings[-1][-1]
        (self.stuck.add if is_stuck else self.stuck.discard)(side)
        if side in self._sides:
            return self._recognise(side, readings)
        if side not in working or is_stuck:
            return []
        self._held.append((side, readings))
        if not self._sides and self._held[0][0] == side:
            self._waiting_since = min(self._waiting_since, now)
            return []
        return self._release(SIDES)

    def watch(self, working: Collection[str], expected: Collection[str], now: float) -> list[Speed]:
        """Call it often. `expected` are the sides that have a publisher, working or not."""
        usable = [side for side in SIDES if side in working and side not in self.stuck]
        if not self._sides:
            wait_s = _PATIENCE_S if len(expected) > 1 else _GATHER_S
            ready = now - self._waiting_since > wait_s
            return self._release((self._held[0][0],)) if ready else []
        if set(self._sides) <= set(usable):
            self._waiting_since, self._unanswered_since = math.inf, min(self._unanswered_since, now)
            if now - self._unanswered_since <= _UNANSWERED_S:
                return []
            self.fault = "no speed can be found: the legs' stamps disagree, or they come too slowly"
            self._begin(self._sides)
            return self._halt()
        # While all legs are quiet, the stream has only paused, and may carry on where it was.
        self._waiting_since = min(self._waiting_since, now) if usable else math.inf
        self._unanswered_since = math.inf
        if now - self._waiting_since > _PATIENCE_S:
            self._begin(tuple(usable))
        return self._halt()

    def _begin(self, sides: tuple[str, ...]) -> None:
        self._sides, self._pairing = sides, SamplePairing(sides)
        self._following = Following(self.model, self._settings, len(sides))
        self._waiting_since = self._unanswered_since = math.inf

    def _release(self, sides: tuple[str, ...]) -> list[Speed]:
        self._begin(sides)
        held, self._held = self._held, []
        return [speed for side, readings in held for speed in self._recognise(side, readings)]

    def _recognise(self, side: str, readings: list[Reading]) -> list[Speed]:
        speeds: list[Speed] = []
        for frames in self._pairing.push(side, readings):
            speeds += self._following.speeds(frames)
        if speeds:
            self._unanswered_since, self._latest_t, self.fault = math.inf, speeds[-1].t, ""
        return speeds

    def _halt(self) -> list[Speed]:
        """One zero. It repeats the last stamp, so that a stream that goes on loses no distance."""
        t, self._latest_t = self._latest_t, None
        return [] if t is None else [Speed(t, t, 0.0)]
