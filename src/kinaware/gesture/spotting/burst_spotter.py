"""Runs the default models of release 0.1: kernel regression over convolution features.

They judge bursts, so they need a pause around each gesture. Nothing makes such models any more,
and this code has to keep giving the same answers for those that users have stored.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kinaware.gesture.layout import FRAME_RATE_HZ, Layout, frames_in
from kinaware.gesture.settings import GestureSettings
from kinaware.gesture.spotting.bursts import LAG_FRAMES, PAUSE_FRAMES, BurstSearch
from kinaware.gesture.spotting.classifier import Verdict
from kinaware.signal.hmm import normalised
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


def _similarity(points: Floats, centres: Floats) -> Floats:
    """A Gaussian kernel between each point and each centre."""
    squared = (points**2).sum(axis=1)[:, None] + (centres**2).sum(axis=1) - 2 * points @ centres.T
    return np.exp(-0.5 * squared)


@dataclass(frozen=True)
class BurstSpotter:
    layout: Layout
    kernels: Kernels
    mean: Floats
    projection: Floats
    centres: Floats
    weights: Floats  # centre, gesture
    threshold: Floats  # the least score that counts

    @classmethod
    def from_arrays(cls, layout: Layout, arrays: Mapping[str, Floats]) -> "BurstSpotter":
        single = {name: array.astype(np.float32) for name, array in arrays.items()}
        return cls(layout, Kernels(single.pop("taps"), single.pop("biases")), **single)

    def arrays(self) -> Mapping[str, Floats]:
        return {
            "taps": self.kernels.weights,
            "biases": self.kernels.biases,
            "mean": self.mean,
            # These two were fitted in half precision, so nothing is lost.
            "projection": self.projection.astype(np.float16),
            "centres": self.centres.astype(np.float16),
            "weights": self.weights,
            "threshold": self.threshold,
        }

    def search(self, frame_limits: tuple[int, int], settings: GestureSettings) -> BurstSearch:
        def judge(values: Floats, starts: Sequence[int], end: int) -> tuple[int, Verdict] | None:
            scores = self._scores(values, starts, end)
            best = int(scores.max(axis=1).argmax())
            if float(scores[best].max()) < settings.strictness * float(self.threshold):
                return None
            return starts[best], _verdict(scores[best])

        return BurstSearch(self.layout, frame_limits, judge)

    def judge(self, values: Floats, start: int, end: int) -> Verdict:
        return _verdict(self._scores(values, [start], end)[0])

    def _scores(self, values: Floats, starts: Sequence[int], end: int) -> Floats:
        shapes = np.stack([shape_of(values, start, end, self.layout) for start in starts])
        points = (self.kernels.describe(shapes) - self.mean) @ self.projection
        return _similarity(points, self.centres) @ self.weights


def _verdict(scores: Floats) -> Verdict:
    # Squared, a runner-up is a close call from 58% of the best score.
    probabilities = normalised(np.clip(scores.astype(float), 1e-3, None) ** 2)
    return Verdict(probabilities, min(float(scores.max()), 1.0))
