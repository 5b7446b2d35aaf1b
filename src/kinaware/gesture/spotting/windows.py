"""Describe a window of a stream by a fixed number of values, whatever its pace and vigour.

Windows are handled many at a time, as `points`: an array of (channel, point, window). With the
window last, NumPy works along long rows, which is several times faster.
"""

import numpy as np

from kinaware.gesture.layout import FRAME_RATE_HZ, Layout, frames_in
from kinaware.signal.samples import GRAVITY_M_S2, Floats

#: What lies on either side tells a gesture from a part of a longer movement.
BEFORE_FRAMES = frames_in(0.4)
AFTER_FRAMES = frames_in(0.3)
_CORE_POINTS = 24
_SIDE_POINTS = 3
POINTS = _CORE_POINTS + 2 * _SIDE_POINTS
CORE = slice(_SIDE_POINTS, _SIDE_POINTS + _CORE_POINTS)

_EDGES = np.arange(POINTS + 1.0)[:, None]
_CORNERS = (0, CORE.start, CORE.stop, POINTS)
#: An edge between two points lies at a share of the window's length, plus a number of frames.
_EDGE_SHARES = np.interp(_EDGES, _CORNERS, (0, 0, 1, 1))
_EDGE_FRAMES = np.interp(_EDGES, _CORNERS, (-BEFORE_FRAMES, 0, 0, AFTER_FRAMES))

#: These keep the noise of a sensor that hardly moves from being scaled up.
_NOISE_M_S2, _NOISE_RAD_S = 0.5, 0.2
#: The steps from point to point are pooled over this many overlapping phases of the window.
_PHASES = 8


class RunningSum:
    """Frames, summed up so that the mean over any stretch costs two look-ups."""

    def __init__(self, values: Floats) -> None:
        self._values = np.ascontiguousarray(values.T)
        self._sums = np.cumsum(self._values, axis=1, dtype=float) - self._values

    def points(self, edges: Floats) -> Floats:
        """The means between `edges`, which are fractional frame numbers as (edge, window)."""
        frames = np.minimum(np.maximum(edges.astype(np.intp), 0), self._values.shape[1] - 1)
        # Beyond either end, this holds the frame at that end.
        sums = self._values.take(frames, axis=1) * (edges - frames)
        sums += self._sums.take(frames, axis=1)
        means: Floats = (sums[:, 1:] - sums[:, :-1]) / (edges[1:] - edges[:-1])
        return means


def edge_offsets(lengths: Floats) -> Floats:
    """Where the edges of the points lie, in frames from the start of each window."""
    offsets: Floats = _EDGE_SHARES * lengths + _EDGE_FRAMES
    return offsets


def spread(points: Floats) -> Floats:
    """How much the given channels move in each window, as their deviation in its core."""
    motion = points[:, CORE] - points[:, CORE].mean(axis=1, keepdims=True)
    deviation: Floats = np.sqrt(np.einsum("cpw,cpw->w", motion, motion) / motion[..., :1].size)
    return deviation


def describe(points: Floats, lengths: Floats, layout: Layout) -> list[Floats]:
    """Blocks of features as (feature, window): the duration's, then one for each sensor."""
    blocks = [np.log(lengths / FRAME_RATE_HZ)[None].astype(points.dtype)]
    for sensor in layout.sensors:
        motion, noise = points[sensor], _NOISE_RAD_S
        rows: list[Floats] = []
        if sensor == layout.accel:
            if layout.has_gravity:
                rows.append(_POSTURES.astype(points.dtype) @ motion / GRAVITY_M_S2)
            motion, noise = motion - motion.mean(axis=1, keepdims=True), _NOISE_M_S2
        size = noise + np.sqrt(np.einsum("cpw,cpw->w", motion, motion) / motion[..., :1].size)
        shape = motion / size
        shape /= np.sqrt(1 + shape * shape / 6)  # so that one jolt does not outweigh the rest
        # How busy each axis is does not depend on the phase, which a shake never repeats.
        busy = np.sqrt(_POOLING.astype(points.dtype) @ np.abs(shape[:, 1:] - shape[:, :-1]))
        rows += [shape, 2 * busy - 1, *_pairings(shape), np.log(size / (5 * noise))[None, None]]
        flat = [row.reshape(row.shape[0] * row.shape[1], len(lengths)) for row in rows]
        blocks.append(np.concatenate(flat))
    return blocks


def _pairings(shape: Floats) -> list[Floats]:
    """In each phase: along which line the sensor moves, and which way round it circles."""
    pooling, following = (
        _BROAD_POOLING.astype(shape.dtype),
        np.concatenate([shape[-1:], shape[:-1]]),
    )
    along = pooling @ (shape * following)[:, 1:]
    around = pooling @ (shape[:, 1:] * following[:, :-1] - shape[:, :-1] * following[:, 1:])
    sides = pooling @ np.abs(shape[:, 1:])
    return [2 * along, 4 * around, 2 * sides - 1]


def _overlapping_phases(phases: int, points: int) -> Floats:
    """Weights that average the points around each of some evenly spaced moments."""
    distance = np.abs(np.linspace(0, phases - 1, points) - np.arange(phases)[:, None])
    weights = np.clip(1 - distance, 0, None)
    pooling: Floats = weights / weights.sum(axis=1, keepdims=True)
    return pooling


_POOLING = _overlapping_phases(_PHASES, POINTS - 1)
_BROAD_POOLING = _overlapping_phases(5, POINTS - 1)
_POSTURES = _overlapping_phases(4, POINTS)
