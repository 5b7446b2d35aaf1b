"""The default method: decide what the legs are doing, and let the speed through only for a walk.

The networks take all the decisions of a block at once. A frame between two decisions costs nothing.
Live, `prepare` runs the networks between two frames, so that no frame has to wait for them.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from kinaware.signal.rails import LOWEST_RAIL_M_S2
from kinaware.signal.samples import Floats
from kinaware.speed.bouts import HOP_FRAMES, Bouts, Glimpse
from kinaware.speed.events import Motion
from kinaware.speed.features import WINDOW_FRAMES, features_of, windows_ahead
from kinaware.speed.frames import Windows
from kinaware.speed.model import SpeedModel
from kinaware.speed.settings import SpeedSettings

__all__ = ["Gate", "SpeedSettings"]

#: A leg is still if its reading has stayed within this range for the window's newest points,
#: which is 1.4 s: longer than a slow marcher stands on one leg.
_STILL_RANGE_M_S2, _STILL_POINTS = 0.45, 36
#: A stuck axis changes by less than the first, which allows for rounding. It takes the second to
#: show that, since a frame is a mean of samples.
_HOLDING_M_S2, _ONSET_FRAMES = 1e-3, 3
#: Speeds are told in whole tenths of a millimetre a second.
_UNITS_PER_M_S = 10_000
#: The speed takes this many frames to go from one decision to the next, so that it does not jerk.
#: A stop is not ramped: it is known only after the legs have halted, so it is late already.
_RAMP_FRAMES = 4


class Gate:
    """Follows one unbroken stream of frames. A `wary` one starts no walk before it has a window."""

    def __init__(
        self, model: SpeedModel, settings: SpeedSettings, legs: int, wary: bool = False
    ) -> None:
        self._wary_frames = WINDOW_FRAMES if wary else 0
        self._model, self._windows = model, Windows(WINDOW_FRAMES, HOP_FRAMES)
        self._bouts = Bouts(settings, legs, model.scale)
        #: The frames since the last decision, and what it has settled for those up to the next.
        self._unseen: list[Floats] = []
        self._planned = Motion([], [])
        #: The next decision's glimpse, if `prepare` has worked it out already.
        self._prepared: list[Glimpse | None] = []
        #: The last decision's speed. It is a multiple of `_RAMP_FRAMES`, so every ramp is exact.
        self._units = 0

    def follow(self, values: Floats) -> Motion:
        """`values` holds frame, leg and axis."""
        self._unseen.append(values)
        count, (speeds_m_s, activities) = len(values), self._planned
        if count > len(speeds_m_s):
            joined, due = self._windows.push(np.concatenate(self._unseen))
            self._unseen = []
            seen, self._prepared = self._prepared, []
            if rest := due[len(seen) :]:
                seen += glimpses(self._model, windows_ahead(joined, rest))
            rows = range(WINDOW_FRAMES - 1 + due.start, len(joined), HOP_FRAMES)
            for glimpse, row in zip(seen, rows, strict=True):
                self._wary_frames -= HOP_FRAMES
                may_start = partial(self._may_start, joined, row)
                speed_m_s, activity = self._bouts.decide(glimpse, may_start)
                speeds_m_s += self._ramp_to(speed_m_s)
                activities += [activity] * HOP_FRAMES
        self._planned = Motion(speeds_m_s[count:], activities[count:])
        return Motion(speeds_m_s[:count], activities[:count])

    @property
    def can_prepare(self) -> bool:
        """Whether the next frame brings a decision, for which nothing has been done yet."""
        return bool(self._unseen) and not self._planned.speed_m_s and not self._prepared

    def prepare(self) -> None:
        """Do the work for the next frame now. Whether this is called changes no speed."""
        if self.can_prepare:
            known = self._windows.before_next(np.concatenate(self._unseen))
            frames = np.concatenate([known, known[-1:]])
            self._prepared = glimpses(self._model, windows_ahead(frames, range(1)))

    def _may_start(self, frames: Floats, row: int) -> bool:
        """An axis that has just stuck is not known as such yet, and must not start a walk."""
        return self._wary_frames <= 0 and not _may_be_stuck(frames[: row + 1])

    def _ramp_to(self, speed_m_s: float) -> list[float]:
        """The speeds of one hop's frames, which begin on a straight line from the last decision."""
        before = self._units
        self._units = round(speed_m_s * _UNITS_PER_M_S / _RAMP_FRAMES) * _RAMP_FRAMES
        step = (self._units - before) // _RAMP_FRAMES
        ramp = range(before + step, self._units, step) if step and self._units else ()
        held = [self._units / _UNITS_PER_M_S] * (HOP_FRAMES - len(ramp))
        return [units / _UNITS_PER_M_S for units in ramp] + held


def glimpses(model: SpeedModel, windows: Floats) -> list[Glimpse | None]:
    """What the networks make of each window, or None where the legs are still."""
    awake = _is_awake(windows).tolist()
    if not any(awake):
        return [None] * len(awake)
    features = features_of(windows if all(awake) else windows[awake])
    seen = zip(
        model.probabilities(features).tolist(),
        model.speeds_m_s(features.steady).tolist(),
        map(max, features.unrest_m_s2.tolist()),
        strict=True,
    )
    return [next(seen) if each else None for each in awake]


def _may_be_stuck(frames: Floats) -> bool:
    """Whether the large values of the last frame hold still, or have only just come.

    A runner's thighs feel as much for most of a stride, but their values keep changing.
    """
    large = np.abs(frames[-1]) >= LOWEST_RAIL_M_S2
    if not large.any():
        return False
    holding = np.abs(frames[-1] - frames[-2]) < _HOLDING_M_S2
    before = frames[-HOP_FRAMES - _ONSET_FRAMES : -_ONSET_FRAMES]
    return bool((large & holding).any() or np.abs(before).max() < LOWEST_RAIL_M_S2)


def _is_awake(windows: Floats) -> NDArray[np.bool_]:
    """A thigh that moves shows it on two axes at least. A jump on one is a sensor's fault."""
    # With the points first, NumPy compares whole rows, which is several times quicker.
    newest = np.ascontiguousarray(windows[..., -_STILL_POINTS:].transpose(3, 1, 2, 0))
    moved = newest.max(axis=0) - newest.min(axis=0) > _STILL_RANGE_M_S2
    return np.asarray((moved.sum(axis=1) >= 2).any(axis=0))
