"""Make many windows from few examples: the same gestures, as they might be made on another day."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from kinaware.gesture.fitting.dice import Dice
from kinaware.gesture.fitting.reels import (
    ACCEL,
    CHANNELS,
    GYRO,
    Indices,
    Reel,
    Windows,
    centres,
    posture,
    ramp,
    sensor_spreads,
    turned,
    widened,
)
from kinaware.gesture.spotting.windows import POINTS, edge_offsets
from kinaware.gesture.store import Lessons
from kinaware.signal.samples import Floats

#: Natural log of the most extreme pace, 0.56 or 1.8 times the taught one. Milder ones are likelier.
_LOG_PACE = 0.58
#: The deviation, as a share of the gesture, by which a moment of it comes early or late.
_RHYTHM = 0.05
#: For strangers, the deviation of the log of how much faster a gesture begins than it goes on.
_LOG_LOPSIDED = 0.4
#: The deviations, as shares of the gesture, by which a window misses its start and its end.
_START_SLACK, _END_SLACK = 0.06, 0.045
#: Deviations of the log of: the force of the strokes, the size of the whole, and each axis's size.
_LOG_FORCE, _LOG_SIZE, _LOG_AXIS = 0.35, 0.25, 0.2
#: One person strikes several times as hard as another.
_STRANGERS_LOG_FORCE = 0.55
#: The most that the hand strays from its path, as a share of the gesture's own movement.
_WOBBLE = 0.75
#: The deviation of the grip about each axis: usually, and on the given share of days.
_TILT_RAD, _ODD_TILT_RAD, _ODD_TILT_SHARE = 0.2, 0.35, 0.15
#: The deviation by which the hand comes to rest in another posture than it was taught.
_DRIFT_M_S2 = 0.6
#: This share of strangers hold the sensor turned about the line of the main stroke.
_OTHER_GRIP_SHARE = 0.1
#: The rest around an example, in its own lengths and in frames. No window reaches beyond it.
_MARGIN_LENGTHS, _MARGIN_FRAMES = 2.5, 60
#: Blurred over this many points, acceleration is mostly gravity.
_TILT_BLUR_POINTS = 1.3


class Augmenter:
    """Reads windows from the examples. `which` is always the example's number for each window."""

    def __init__(self, lessons: Lessons, dice: Dice) -> None:
        examples, labels = lessons.examples, lessons.labels
        self.layout, self._dice, self._for_strangers = (
            lessons.layout,
            dice,
            lessons.several_teachers,
        )
        #: For each example: its gesture's number, its length in frames, and its frames alone.
        self.gestures = np.array([labels.index(each.label) for each in examples])
        self.frames = np.array([each.end - each.start for each in examples], float)
        self.movements = [widened(each.gesture, self.layout) for each in examples]
        self._starts = np.array([each.start for each in examples])
        self.margins = [int(_MARGIN_LENGTHS * frames) + _MARGIN_FRAMES for frames in self.frames]
        self._reel = Reel([widened(each.values, self.layout) for each in examples], self.margins)
        every = np.arange(len(examples))
        #: A window for each example, exactly as it was shown.
        self.originals = Windows.whole(
            self.at(every, edge_offsets(self.frames) / self.frames), self.frames
        )
        self.postures = posture(self.originals.points)

    def pick(self, count: int) -> Indices:
        """Random examples. Each gesture is equally likely, however many examples it has."""
        counts = np.bincount(self.gestures)
        shares = 1 / counts[self.gestures] / len(counts)
        return self._dice.random.choice(len(shares), count, p=shares)

    def same(self, which: Indices) -> Windows:
        """Windows that have to be recognised."""
        windows = self.read(which, *self.loose_bounds(len(which)))
        if self._for_strangers and self.layout.has_gravity:
            other = np.flatnonzero(self._dice.happens(_OTHER_GRIP_SHARE, len(which)))
            if len(other):
                windows.points[..., other] = self._regripped(windows.points[..., other])
        return self.varied(windows)

    def loose_bounds(self, count: int) -> tuple[Floats, Floats]:
        """The first and last place of windows that hold a whole gesture, as the search's do."""
        return self._dice.normal(_START_SLACK, count), 1 + self._dice.normal(_END_SLACK, count)

    def at(self, which: Indices, edges: Floats) -> Floats:
        """The points between `edges`, which are places."""
        return self._reel.read(which, self._starts[which] + edges * self.frames[which])

    def paced(self, which: Indices, first: Floats, last: Floats) -> tuple[Floats, Floats]:
        """The edges and lengths of windows between two places, at a random pace."""
        log_paces = self._dice.random.triangular(-_LOG_PACE, 0, _LOG_PACE, len(which))
        frames = self.frames[which] * np.exp(log_paces)
        lengths = frames * (last - first)
        return first + edge_offsets(lengths) / frames, lengths

    def in_other_rhythm(self, edges: Floats) -> Floats:
        """Some parts of the gesture are hurried and others drawn out. The edges stay in order."""
        angles = (np.pi * ramp(edges)).astype(np.float32)
        for waves in (1, 2, 3):
            shifts = np.clip(self._dice.normal(_RHYTHM, edges.shape[1]), -2 * _RHYTHM, 2 * _RHYTHM)
            edges = edges + shifts / waves * np.sin(waves * angles)
        return edges

    def read(self, which: Indices, first: Floats, last: Floats) -> Windows:
        """Windows between two places, at another pace, rhythm and force."""
        edges, lengths = self.paced(which, first, last)
        read_edges = self.in_other_rhythm(edges)
        paces = (self.frames[which] * (last - first) / lengths).astype(np.float32)
        hurry: Floats | float = 1.0
        if self._for_strangers:
            # One person flicks out and drifts back where another moves evenly.
            read_edges = self._lopsided(read_edges)
            hurry = (np.diff(read_edges, axis=0) / np.diff(edges, axis=0)).astype(np.float32)
        points = self.at(which, read_edges)
        # A brisker gesture tilts the hand no further, but takes more force and turns it faster.
        # It also tends to be smaller, so both grow less than physics alone would have it.
        gravity = self._gravity(points[ACCEL], which)
        log_force = _STRANGERS_LOG_FORCE if self._for_strangers else _LOG_FORCE
        force = paces * np.exp(self._dice.normal(log_force, len(which)))
        points[ACCEL] = gravity + (points[ACCEL] - gravity) * (force * hurry)
        points[GYRO] *= np.sqrt(paces) * hurry
        return Windows(points, lengths, centres(edges))

    def varied(self, windows: Windows) -> Windows:
        """The same movement along another path, in another size, and with another grip."""
        dice, count, places = self._dice, len(windows), windows.places
        before = posture(windows.points)
        # The wobble fades in and out over an eighth of the gesture. Little is likelier than much.
        inside = ramp(8 * np.minimum(places, 1 - places) + 0.5)
        wobble = _WOBBLE * dice.uniform(0, 1, count) ** 1.5 * inside
        motion = windows.points - before
        motion += dice.smooth_noise(count) * sensor_spreads(windows.points) * wobble
        motion *= np.exp(
            dice.normal(_LOG_SIZE, count) + dice.normal(_LOG_AXIS, (CHANNELS, 1, count))
        )
        tilts_rad = np.where(dice.happens(_ODD_TILT_SHARE, (count, 1)), _ODD_TILT_RAD, _TILT_RAD)
        grips = Rotation.from_rotvec(tilts_rad * dice.normal(1.0, (count, 3)))
        points = turned(before + motion, grips.as_matrix())
        if self.layout.has_gravity:
            points[ACCEL] += dice.normal(_DRIFT_M_S2, (3, 1, count)) * ramp(places)
        return replace(windows, points=points)

    def _lopsided(self, edges: Floats) -> Floats:
        """One end of the gesture is hurried, and the other drawn out."""
        ratios = self._dice.normal(_LOG_LOPSIDED, edges.shape[1])
        inside = ramp(edges)
        moved: Floats = edges - inside + inside / (inside + (1 - inside) * np.exp(ratios))
        return moved

    def _gravity(self, accel: Floats, which: Indices) -> Floats:
        if not self.layout.has_gravity:
            return np.zeros_like(accel)
        slow = _TILT_BLUR @ accel
        size = np.linalg.norm(self.postures[..., which], axis=0)
        gravity: Floats = slow * size / (np.linalg.norm(slow, axis=0) + 1e-3)
        return gravity

    def _regripped(self, points: Floats) -> Floats:
        motion = points[ACCEL] - points[ACCEL].mean(axis=1, keepdims=True)
        main_lines = np.linalg.eigh(np.einsum("ipw,jpw->wij", motion, motion))[1][..., -1]
        angles_rad = self._dice.uniform(-np.pi, np.pi, (len(main_lines), 1))
        return turned(points, Rotation.from_rotvec(main_lines * angles_rad).as_matrix())


def _blur(points: float) -> Floats:
    weights = np.exp(-0.5 * ((np.arange(POINTS) - np.arange(POINTS)[:, None]) / points) ** 2)
    blur: Floats = (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)
    return blur


_TILT_BLUR = _blur(_TILT_BLUR_POINTS)
