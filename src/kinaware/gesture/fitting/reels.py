"""Clips of movement, from which training reads windows by the thousand.

Every window here has six channels, the accelerometer's and then the gyro's, with zeros for those
that the lessons lack. A place within a gesture is a share of it: it begins at 0 and ends at 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kinaware.gesture.layout import Layout
from kinaware.gesture.spotting.windows import (
    BEFORE_FRAMES,
    CORE,
    POINTS,
    RunningSum,
    edge_offsets,
    spread,
)
from kinaware.signal.samples import ROTATION, Floats

Indices = NDArray[np.intp]
CHANNELS = 6
ACCEL, GYRO = slice(0, 3), slice(3, 6)


@dataclass(frozen=True)
class Windows:
    """In all three arrays the window is the last axis."""

    #: As (channel, point, window).
    points: Floats
    #: In frames.
    lengths: Floats
    #: Where in its gesture each point lies.
    places: Floats

    @classmethod
    def whole(cls, points: Floats, lengths: Floats) -> "Windows":
        """Windows whose movement, whatever it is, fills them."""
        return cls(points, lengths, centres(edge_offsets(lengths) / lengths))

    @classmethod
    def join(cls, parts: Sequence["Windows"]) -> "Windows":
        arrays = zip(*((each.points, each.lengths, each.places) for each in parts), strict=True)
        return cls(*(np.concatenate(own, axis=-1) for own in arrays))

    def __len__(self) -> int:
        return len(self.lengths)

    def where(self, kept: NDArray[np.bool_]) -> "Windows":
        arrays = (self.points, self.lengths, self.places)
        return Windows(*(array.compress(kept, axis=-1) for array in arrays))


class Reel:
    """Clips end to end, each between `margins` frames of the hand at rest."""

    def __init__(self, clips: Sequence[Floats], margins: Sequence[int] | None = None) -> None:
        margins = margins or [0] * len(clips)
        padded = [at_rest_around(clip, margin) for clip, margin in zip(clips, margins, strict=True)]
        self.sizes = np.array([len(clip) for clip in clips])
        self._origins = np.cumsum([0, *map(len, padded[:-1])]) + margins
        self._sums = RunningSum(np.vstack(padded))

    def read(self, clips: Indices, edges: Floats) -> Floats:
        """The points between `edges`, which are frames from the start of each window's clip."""
        return self._sums.points(self._origins[clips] + edges).astype(np.float32)

    def anywhere(self, lengths: Floats, paces: Floats, random: np.random.Generator) -> Floats:
        """Windows from random places, played at the given multiples of their own pace."""
        offsets = (edge_offsets(lengths) + BEFORE_FRAMES) * paces
        clips = random.integers(len(self.sizes), size=len(lengths))
        room = self.sizes[clips] - offsets[-1]
        return self.read(clips, offsets + room * random.random(len(lengths)))


def columns_of(layout: Layout) -> list[int]:
    """Which of the six channels the layout's are."""
    return [3 * (name in ROTATION) + "xyz".index(name[-1]) for name in layout.names]


def widened(values: Floats, layout: Layout) -> Floats:
    wide = np.zeros((len(values), CHANNELS))
    wide[:, columns_of(layout)] = values
    return wide


def at_rest_around(clip: Floats, margin: int) -> Floats:
    padded = np.pad(clip, ((margin, margin), (0, 0)), "edge")
    padded[:margin, GYRO] = padded[margin + len(clip) :, GYRO] = 0
    return padded


def centres(edges: Floats) -> Floats:
    return ((edges[1:] + edges[:-1]) / 2).astype(np.float32)


def ramp(values: Floats) -> Floats:
    return np.clip(values, 0, 1)


def posture(points: Floats) -> Floats:
    """What the sensors would read if the hand stayed as it was before the window, as one point."""
    before: Floats = points[:, : CORE.start].mean(axis=1, keepdims=True)
    before[GYRO] = 0
    return before


def sensor_spreads(points: Floats) -> Floats:
    """For each channel, how much its whole sensor moves, as one point."""
    return np.repeat([spread(points[ACCEL]), spread(points[GYRO])], 3, axis=0)[:, None]


def turned(points: Floats, matrices: Floats) -> Floats:
    """Both sensors of each window, multiplied by that window's 3 by 3 matrix."""
    each = np.ascontiguousarray(matrices.transpose(1, 2, 0), dtype=np.float32)
    sensors = points.reshape(2, 3, POINTS, points.shape[2])
    result: Floats = np.einsum("ijw,sjpw->sipw", each, sensors)
    return result.reshape(points.shape)
