"""From frames to `Speed` events, by the method that a model is for."""

from typing import Protocol

from kinaware.signal.samples import Floats
from kinaware.speed.events import ACTIVITIES, IN_PLACE, Motion, Speed
from kinaware.speed.first_release import FirstReleaseFollower
from kinaware.speed.frames import LegFrames
from kinaware.speed.gate import Gate
from kinaware.speed.model import SpeedModel
from kinaware.speed.paper import PaperFollower
from kinaware.speed.settings import SpeedSettings

#: A long block is followed this many frames at a time, which bounds the memory that it takes.
_MOST_FRAMES = 3072


class _Follower(Protocol):
    def follow(self, values: Floats) -> Motion:
        """Take the next frames of an unbroken stream: frame, leg, axis."""


class Following:
    """Each unbroken stream of frames is followed afresh."""

    def __init__(self, model: SpeedModel, settings: SpeedSettings, legs: int) -> None:
        self._model, self._settings, self._legs = model, settings, legs
        self._follower: _Follower | None = None
        #: Whether the last usable frame was at rest, and whether a sensor has had a fault since.
        self._rested = self._faulted = False

    def speeds(self, frames: LegFrames) -> list[Speed]:
        if frames.values is None:
            self._faulted = True
            return [Speed(ready, t, 0.0) for ready, t in zip(frames.ready, frames.t, strict=True)]
        if frames.fresh or self._follower is None:
            self._follower = self._new_follower()
        speeds_m_s: list[float] = []
        activities: list[int] = []
        for start in range(0, len(frames.t), _MOST_FRAMES):
            motion = self._follower.follow(frames.values[start : start + _MOST_FRAMES])
            speeds_m_s += motion.speed_m_s
            activities += motion.activity
        self._rested, self._faulted = not speeds_m_s[-1], False
        in_place, names = map(IN_PLACE.__eq__, activities), map(ACTIVITIES.__getitem__, activities)
        return list(map(Speed, frames.ready, frames.t, speeds_m_s, in_place, names))

    @property
    def can_prepare(self) -> bool:
        return isinstance(self._follower, Gate) and self._follower.can_prepare

    def prepare(self) -> None:
        """Only the default method has work that can be done before a frame comes."""
        if isinstance(self._follower, Gate):
            self._follower.prepare()

    def _new_follower(self) -> _Follower:
        if self._model.method == "paper":
            return PaperFollower(self._model.paper_speeds_m_s)
        if self._model.is_of_first_release:
            return FirstReleaseFollower(self._model, self._settings)
        # The second half of a squat can pass for a step, so a fault at rest must not end in one.
        return Gate(self._model, self._settings, self._legs, wary=self._rested and self._faulted)
