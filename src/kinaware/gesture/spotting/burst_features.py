"""Describe a candidate by a fixed number of values, whatever its pace and vigour."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kinaware.gesture.layout import FRAME_RATE_HZ, Layout, frames_in
from kinaware.gesture.spotting.bursts import LAG_FRAMES, PAUSE_FRAMES
from kinaware.signal.resample import bin_means
from kinaware.signal.samples import GRAVITY_M_S2, Floats

#: The calm on either side belongs to the shape: it tells a gesture from part of a longer movement.
BEFORE_FRAMES = frames_in(0.4)
AFTER_FRAMES = PAUSE_FRAMES + LAG_FRAMES
_CORE_POINTS = 30
_SIDE_POINTS = 3
POINTS = _CORE_POINTS + 2 * _SIDE_POINTS
_EDGES = np.arange(POINTS + 1.0)
_CORNERS = np.array([0.0, _SIDE_POINTS, _SIDE_POINTS + _CORE_POINTS, POINTS])
_TAPS = 5
_DILATIONS = (1, 2, 3, 5)
_KERNELS_EACH = 96
_PHASES = 3


def shape_of(values: Floats, start: int, end: int, layout: Layout) -> Floats:
    """Frames `start` to `end`, stretched to `POINTS` rows, each sensor scaled to unit size.

    Further columns keep what the scaling removed: posture, vigour and duration.
    """
    first = max(start - BEFORE_FRAMES, 0)
    corners = (0, start - first, end - first, end + AFTER_FRAMES - first)
    points = bin_means(values[first : end + AFTER_FRAMES], np.interp(_EDGES, _CORNERS, corners))
    columns, sizes = [], [(end - start) / FRAME_RATE_HZ]
    for sensor in layout.sensors:
        # The floors keep the noise of a sensor that hardly moves from being scaled up.
        motion, floor = points[:, sensor], 0.2
        if sensor == layout.accel:
            if layout.has_gravity:
                columns.append(np.tanh(motion / (1.5 * GRAVITY_M_S2)) * 1.5)
            motion, floor = motion - (motion[0] + motion[1] + motion[-2] + motion[-1]) / 4, 0.5
        size = floor + math.sqrt(np.vdot(motion, motion) / motion.size)
        columns.append(np.arcsinh(motion / size) / math.asinh(1))
        sizes.append(size)
    columns.append(np.full((POINTS, len(sizes)), 0.5 * np.log(sizes)))
    return np.concatenate(columns, axis=1, dtype=np.float32)


@dataclass(frozen=True)
class Kernels:
    """Random convolutions, pooled over the phases of a gesture, in the manner of MiniRocket."""

    weights: Floats  # dilation, column and tap, kernel
    biases: Floats  # dilation, kernel

    @classmethod
    def draw(cls, shapes: Floats, random: np.random.Generator) -> "Kernels":
        """Each kernel looks at a few columns; its bias is a quantile of its answer to `shapes`."""
        columns = shapes.shape[2]
        size = (len(_DILATIONS), columns, _TAPS, _KERNELS_EACH)
        taps = random.normal(size=size)
        ignores_level = random.random((size[0], 1, 1, size[3])) < 0.5
        taps -= taps.mean(axis=2, keepdims=True) * ignores_level
        rank = random.random((size[0], columns, 1, size[3])).argsort(axis=1)
        taps *= rank < random.integers(1, 5, size=(size[0], 1, 1, size[3]))
        taps /= np.sqrt((taps**2).sum(axis=(1, 2), keepdims=True))
        weights = taps.reshape(size[0], -1, size[3]).astype(np.float32)
        answers = [
            _convolve(shapes, w, d).reshape(-1, size[3])
            for w, d in zip(weights, _DILATIONS, strict=True)
        ]
        ordered = np.sort(np.stack(answers), axis=1)
        picks = random.uniform(0.1, 0.9, (size[0], 1, size[3])) * ordered.shape[1]
        return cls(weights, np.take_along_axis(ordered, picks.astype(int), axis=1)[:, 0])

    def describe(self, shapes: Floats) -> Floats:
        pooled = []
        for weights, biases, dilation in zip(self.weights, self.biases, _DILATIONS, strict=True):
            excess = _convolve(shapes, weights, dilation) - biases
            pooled.append(_POOLING @ np.clip(2 * excess, -1, 1))
        return np.concatenate(pooled, axis=2).reshape(len(shapes), -1)


def _convolve(shapes: Floats, weights: Floats, dilation: int) -> Floats:
    reach = _TAPS // 2 * dilation
    rows = np.clip(np.arange(-reach, POINTS + reach), 0, POINTS - 1)
    windows = sliding_window_view(shapes[:, rows], 2 * reach + 1, axis=1)[..., ::dilation]
    flat = windows.reshape(len(shapes) * POINTS, -1)
    return (flat @ weights).reshape(len(shapes), POINTS, -1)


def _overlapping_phases() -> Floats:
    centres = (np.arange(_PHASES) + 0.5) / _PHASES
    distance = np.abs(np.linspace(0, 1, POINTS) - centres[:, None]) * _PHASES
    weights = np.clip(1 - distance, 0, None)
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)


_POOLING = _overlapping_phases()
