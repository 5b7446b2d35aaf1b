"""Windows that borrow from a taught gesture without being it."""

from dataclasses import replace

import numpy as np

from kinaware.gesture.fitting.augment import Augmenter
from kinaware.gesture.fitting.dice import Dice
from kinaware.gesture.fitting.reels import (
    ACCEL,
    GYRO,
    Indices,
    Reel,
    Windows,
    centres,
    columns_of,
    ramp,
    sensor_spreads,
    turned,
)
from kinaware.signal.samples import Floats

#: A window is misplaced if it holds less than this share of the gesture's movement,
_FRAGMENT = 0.68
#: or if it is this many times as long as the gesture.
_TOO_LONG = 1.9
#: This share of the misplaced windows begin with the gesture, since the search meets those first.
_BEGINNINGS_SHARE = 0.3
#: How much of a gesture's movement is done is looked up at this many places.
_STEPS = 40
#: Turned by more than this, a gesture is another one.
_LEAST_TURN_RAD = 1.3
#: A decoy that correlates this well with an example is a taught gesture after all, as a stroke
#: to the left is when it is mirrored.
_TOO_LIKE = 0.9
_MOST_COMPARED = 200
#: Where the part that is replaced begins and ends: the first half, the second, or the middle.
_PARTS = np.array([[(0, 0), (0.4, 0.7)], [(0.3, 0.6), (1, 1)], [(0.1, 0.35), (0.65, 0.9)]])
_PART_SHARES = (0.2, 0.2, 0.6)
#: A gesture is made this often back to back, to stand for a rhythmic movement.
_REPEATS = 5


class NearMisses:
    def __init__(self, augmenter: Augmenter, dice: Dice) -> None:
        self._augmenter, self._dice = augmenter, dice
        repeated = [np.tile(movement, (_REPEATS, 1)) for movement in augmenter.movements]
        self._repeats = Reel(repeated, augmenter.margins)
        compared = dice.random.permutation(len(repeated))[:_MOST_COMPARED]
        self._taught = self._outline(augmenter.originals.points[..., compared])
        self._done = self._shares_done()

    def misplaced(self, count: int) -> Windows:
        """Up to `count` windows that hold only a part of a gesture, or far more than it."""
        dice, which = self._dice, self._augmenter.pick(count)
        beginnings = dice.happens(_BEGINNINGS_SHARE, count)
        sizes = np.where(beginnings, dice.uniform(0.3, 0.85, count), dice.between(0.3, 2.4, count))
        overlapping = dice.random.uniform(-0.85 * sizes, 0.85)
        first = np.where(beginnings, dice.normal(0.1, count) - 0.05, overlapping)
        last = first + sizes
        before, after = (
            self._done[np.rint(_STEPS * ramp(x)).astype(int), which] for x in (first, last)
        )
        wrong = (after - before < _FRAGMENT) | (sizes > _TOO_LONG)
        return self._augmenter.varied(self._augmenter.read(which[wrong], first[wrong], last[wrong]))

    def decoys(self, count: int) -> Windows:
        """Up to `count` whole movements that are made from a gesture."""
        shares = {
            self._with_other_part: 0.4,
            self._turned: 0.3,
            self._mirrored: 0.12,
            self._repeated: 0.1,
            self._reversed: 0.08,
        }
        pick = self._augmenter.pick
        made = Windows.join([make(pick(int(count * share))) for make, share in shares.items()])
        likeness = (self._taught.T @ self._outline(made.points)).max(axis=0)
        return self._augmenter.varied(made.where(likeness < _TOO_LIKE))

    def _whole(self, which: Indices) -> Windows:
        return self._augmenter.read(which, *self._augmenter.loose_bounds(len(which)))

    def _with_other_part(self, which: Indices) -> Windows:
        """Such as a hand that is raised and lowered as taught, and does something else between."""
        dice, count, windows = self._dice, len(which), self._whole(which)
        points, places = windows.points, windows.places
        ranges = _PARTS[dice.random.choice(len(_PARTS), count, p=_PART_SHARES)]
        first, last = dice.random.uniform(ranges[..., 0], ranges[..., 1]).T.astype(np.float32)
        at_first, at_last = (
            np.take_along_axis(points, np.abs(places - place).argmin(axis=0)[None, None], axis=1)
            for place in (first, last)
        )
        line = at_first + (at_last - at_first) * ramp((places - first) / (last - first))
        stroke = points - line
        # In its place comes the stroke in another direction, or what is left of it under noise.
        redirected = turned(stroke, dice.large_turns(count, 1.5)) * np.exp(dice.normal(0.3, count))
        noise = dice.smooth_noise(count) * sensor_spreads(points) * dice.uniform(0, 2, count)
        drowned = np.maximum(dice.uniform(-1, 1, count), 0) * stroke + noise
        other = np.where(dice.happens(0.5, count), redirected, drowned)
        inside = ramp(10 * np.minimum(places - first, last - places) + 0.3)
        return replace(windows, points=points + inside * (other - stroke))

    def _turned(self, which: Indices) -> Windows:
        """The movement in another direction; sometimes the posture is turned with it."""
        windows, turns = self._whole(which), self._dice.large_turns(len(which), _LEAST_TURN_RAD)
        kept = self._augmenter.postures[..., which] * self._dice.happens(0.7, len(which))
        return replace(windows, points=turned(windows.points - kept, turns) + kept)

    def _mirrored(self, which: Indices) -> Windows:
        windows, postures = self._whole(which), self._augmenter.postures[..., which]
        normals = self._dice.directions(len(which))
        mirrors = np.eye(3) - 2 * normals[:, :, None] * normals[:, None]
        motion = turned(windows.points - postures, mirrors)
        motion[GYRO] *= -1  # a mirror reverses the sense of a rotation
        return replace(windows, points=motion + postures)

    def _reversed(self, which: Indices) -> Windows:
        edges, lengths = self._augmenter.paced(which, *self._augmenter.loose_bounds(len(which)))
        points = self._augmenter.at(which, 1 - self._augmenter.in_other_rhythm(edges))
        points[GYRO] *= -1
        return Windows(points, lengths, centres(edges))

    def _repeated(self, which: Indices) -> Windows:
        """One or two rounds from the midst of the gesture made over and over."""
        first = self._dice.uniform(0.8, 2, len(which))
        last = first + self._dice.random.choice([1, 1, 2], len(which))
        edges, lengths = self._augmenter.paced(which, first, last)
        points = self._repeats.read(which, edges * self._augmenter.frames[which])
        return Windows(points, lengths, centres(edges - first))

    def _outline(self, points: Floats) -> Floats:
        """A unit vector for each window, in which both sensors' movement counts alike."""
        layout = self._augmenter.layout
        motion = points[columns_of(layout)]
        motion -= motion.mean(axis=1, keepdims=True)
        for sensor in layout.sensors:
            motion[sensor] /= np.linalg.norm(motion[sensor], axis=(0, 1)) + 1e-6
        outline: Floats = np.concatenate(motion) / np.sqrt(len(layout.sensors))
        return outline

    def _shares_done(self) -> Floats:
        """How much of each example's movement lies before each step, as (step, example)."""
        every = np.arange(len(self._augmenter.frames))
        points = self._augmenter.at(every, np.linspace(0, 1, _STEPS + 1)[:, None])
        jerk = np.abs(np.diff(points[ACCEL], axis=1, prepend=points[ACCEL, :1])).sum(axis=0)
        spin = np.abs(points[GYRO]).sum(axis=0)
        effort = jerk / (jerk.sum(axis=0) + 1e-6) + spin / (spin.sum(axis=0) + 1e-6) + 1e-9
        return np.vstack([np.zeros(len(every)), np.cumsum(effort, axis=0) / effort.sum(axis=0)])
