"""The method of Kantola, Perttunen, Leppänen, Collin and Riekki.

"Context Awareness for GPS-Enabled Phones" takes six features of each 5 s of the acceleration's
norm, and the mean GPS speed where there is one. It projects them by linear discriminant analysis,
fits a Gaussian to each mode, and filters the decisions with a Markov chain.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from kinaware.mode.features import NORM
from kinaware.mode.priors import MODES
from kinaware.signal.fixes import Fixes
from kinaware.signal.samples import Floats

WINDOW_S = 5
#: The paper names no rate. This keeps the vibration that a phone measures.
FRAME_HZ = 100
#: The chances in one window. They are symmetric, so all modes are equally likely in the long run.
TRANSITIONS = 0.01 + 0.95 * np.eye(len(MODES))
START = np.full(len(MODES), 1 / len(MODES))

_RIDGE = 1e-4  # keeps a covariance invertible when a feature never varies
_CONFUSION_POINTS = 20_000  # of each mode; the shares are then good to 0.01
_LEAST_LIKELIHOOD = 1e-30  # the filter divides by their sum


@dataclass(frozen=True)
class Gaussians:
    """One Gaussian for each mode, of the features times `projection`."""

    projection: Floats
    means: Floats
    covariances: Floats

    @classmethod
    def fitted(
        cls, features: Floats, modes: Floats, projection: Floats | None = None
    ) -> "Gaussians":
        projection = np.eye(features.shape[1]) if projection is None else projection
        groups = [features[modes == number] @ projection for number in range(len(MODES))]
        ridge = _RIDGE * np.eye(projection.shape[1])
        means = np.array([group.mean(axis=0) for group in groups])
        return cls(projection, means, np.array([np.cov(group.T) + ridge for group in groups]))

    def log_densities(self, projected: Floats) -> Floats:
        """A row for each point and a column for each mode, less a constant."""
        offsets = projected[:, None] - self.means
        distances = np.einsum("wmi,mij,wmj->wm", offsets, np.linalg.inv(self.covariances), offsets)
        return -0.5 * (distances + np.linalg.slogdet(self.covariances)[1])

    def draw(self, count: int, random: np.random.Generator) -> tuple[Floats, Floats]:
        """So many points of each mode, and their modes."""
        pairs = zip(self.means, self.covariances, strict=True)
        points = np.vstack([random.multivariate_normal(*pair, count) for pair in pairs])
        return points, np.repeat(np.arange(len(MODES), dtype=float), count)

    def confusion(self) -> Floats:
        """The share of each Gaussian (row) that lies in each decision's region (column)."""
        points, _ = self.draw(_CONFUSION_POINTS, np.random.default_rng(0))
        decided = self.log_densities(points).argmax(axis=1).reshape(len(MODES), -1)
        return np.array([np.bincount(row, minlength=len(MODES)) / len(row) for row in decided])


def paper_features(windows: Floats) -> Floats:
    """Of the norm: mean, range, variance, the FFT's peak and its amplitude, and zero crossings."""
    norm = windows[:, NORM]
    centred = norm - norm.mean(axis=1, keepdims=True)
    amplitudes = 2 * np.abs(np.fft.rfft(centred)) / norm.shape[1]
    peak_hz = amplitudes.argmax(axis=1) / WINDOW_S
    crossings = np.diff(centred > 0, axis=1).sum(axis=1)
    basic = [norm.mean(axis=1), np.ptp(norm, axis=1), norm.var(axis=1)]
    return np.column_stack([*basic, peak_hz, amplitudes.max(axis=1), crossings])


def mean_speeds_m_s(fixes: Fixes, times: Sequence[float], seconds: int = WINDOW_S) -> Floats:
    """The mean speed of the `seconds` up to each of `times`, or NaN without a good fix."""
    means = []
    for t in times:
        each_second = (fixes.speed_m_s(t - ago_s) for ago_s in range(seconds))
        known = [speed_m_s for speed_m_s in each_second if speed_m_s is not None]
        means.append(sum(known) / len(known) if known else math.nan)
    return np.array(means)


def likelihoods(
    plain: Gaussians, with_speed: Gaussians | None, windows: Floats, speeds_m_s: Floats
) -> Floats:
    """A row for each window and a column for each mode. A speed of NaN is left out."""
    features = paper_features(windows)
    logs = plain.log_densities(features @ plain.projection)
    if with_speed is not None and (known := np.isfinite(speeds_m_s)).any():
        longer = np.column_stack([features, speeds_m_s])[known]
        logs[known] = with_speed.log_densities(longer @ with_speed.projection)
    return softmax(logs, axis=1) + _LEAST_LIKELIHOOD
