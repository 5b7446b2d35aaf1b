"""The default classifier: kernel regression over convolution features.

Its scores fall to zero away from what it was taught, so it refuses what it does not know.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from kinaware.gesture.layout import Layout
from kinaware.gesture.spotting.burst_features import Kernels, shape_of
from kinaware.gesture.spotting.classifier import Verdict
from kinaware.signal.hmm import normalised
from kinaware.signal.samples import Floats


def similarity(points: Floats, centres: Floats) -> Floats:
    """A Gaussian kernel between each point and each centre."""
    squared = (points**2).sum(axis=1)[:, None] + (centres**2).sum(axis=1) - 2 * points @ centres.T
    return np.exp(-0.5 * squared)


@dataclass(frozen=True)
class Spotter:
    layout: Layout
    kernels: Kernels
    mean: Floats
    projection: Floats
    centres: Floats
    weights: Floats  # centre, gesture
    threshold: Floats  # the least score that counts

    @classmethod
    def from_arrays(cls, layout: Layout, arrays: Mapping[str, Floats]) -> "Spotter":
        single = {name: array.astype(np.float32) for name, array in arrays.items()}
        return cls(layout, Kernels(single.pop("taps"), single.pop("biases")), **single)

    def arrays(self) -> Mapping[str, Floats]:
        return {
            "taps": self.kernels.weights,
            "biases": self.kernels.biases,
            "mean": self.mean,
            # Training rounds these two to half precision before it fits the weights.
            "projection": self.projection.astype(np.float16),
            "centres": self.centres.astype(np.float16),
            "weights": self.weights,
            "threshold": self.threshold,
        }

    def judge(
        self, values: Floats, starts: Sequence[int], end: int, strictness: float
    ) -> Verdict | None:
        shapes = np.stack([shape_of(values, start, end, self.layout) for start in starts])
        points = (self.kernels.describe(shapes) - self.mean) @ self.projection
        scores = similarity(points, self.centres) @ self.weights
        best, gesture = np.unravel_index(scores.argmax(), scores.shape)
        score = float(scores[best, gesture])
        if score < strictness * float(self.threshold):
            return None
        # Squared, a runner-up is a close call from 58% of the best score.
        probabilities = normalised(np.clip(scores[best].astype(float), 1e-3, None) ** 2)
        return Verdict(starts[int(best)], probabilities, min(score, 1.0))
