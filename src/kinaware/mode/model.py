"""How much a window looks like each mode, and the file that says so."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import softmax

from kinaware.mode import priors
from kinaware.mode.features import FEATURE_COUNTS, FEATURES
from kinaware.mode.priors import MODES
from kinaware.model_file import ModelFile, chosen_model, open_model
from kinaware.settings import refuse_unknown
from kinaware.signal.network import Network
from kinaware.signal.samples import Floats

#: Windows overlap and GPS errors last, so each second's evidence counts only in part.
_MOTION_WEIGHT, _SPEED_WEIGHT = 0.7, 0.7
_LEAST_LIKELIHOOD = 0.002


@dataclass(frozen=True)
class Gaussians:
    """One for each mode, of the features times `projection`."""

    projection: Floats
    means: Floats
    covariances: Floats

    @classmethod
    def fitted(
        cls, features: Floats, modes: Floats, projection: Floats | None = None
    ) -> "Gaussians":
        projection = np.eye(features.shape[1]) if projection is None else projection
        groups = [features[modes == number] @ projection for number in range(len(MODES))]
        ridge = 1e-4 * np.eye(projection.shape[1])
        means = np.array([group.mean(axis=0) for group in groups])
        return cls(projection, means, np.array([np.cov(group.T) + ridge for group in groups]))

    def log_densities(self, projected: Floats) -> Floats:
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
        points, _ = self.draw(20_000, np.random.default_rng(0))
        decided = self.log_densities(points).argmax(axis=1).reshape(len(MODES), -1)
        return np.array([np.bincount(row, minlength=len(MODES)) / len(row) for row in decided])


@dataclass(frozen=True)
class ModeModel:
    #: The paper's classifier. For the default, a sketch of its training data to personalise with.
    gaussians: Gaussians
    network: Network | None = None
    #: The paper's classifier with the speed as a last feature, if it was trained with GPS.
    with_speed: Gaussians | None = None

    @property
    def method(self) -> str:
        return "paper" if self.network is None else "default"

    def likelihoods(self, windows: Floats, speeds_m_s: Floats) -> Floats:
        """A row for each window and a column for each of the filter's states.

        A speed of NaN is left out.
        """
        features = FEATURES[self.method](windows)
        if self.network is not None:
            motion = (
                softmax(self.network(features), axis=1) @ priors.LOOKS_LIKE.T + _LEAST_LIKELIHOOD
            )
            speed = priors.speed_likelihoods(speeds_m_s)[:, priors.MOVES_LIKE]
            return motion**_MOTION_WEIGHT * speed**_SPEED_WEIGHT
        logs = self.gaussians.log_densities(features @ self.gaussians.projection)
        if self.with_speed is not None and (known := np.isfinite(speeds_m_s)).any():
            longer = np.column_stack([features, speeds_m_s])[known]
            logs[known] = self.with_speed.log_densities(longer @ self.with_speed.projection)
        return softmax(logs, axis=1) + 1e-30

    def save(self, path: Path) -> None:
        arrays = dict(vars(self.gaussians)) | (self.network.arrays() if self.network else {})
        if self.with_speed:
            arrays |= {f"speed_{name}": array for name, array in vars(self.with_speed).items()}
        ModelFile("mode", self.method, {}, arrays).save(path)

    @classmethod
    def load(cls, path: Path) -> "ModeModel":
        with open_model(path, "mode") as content:
            arrays, count = content.arrays, FEATURE_COUNTS[content.method]
            names = ("projection", "means", "covariances")
            model = cls(
                Gaussians(*(arrays[name] for name in names)),
                Network.from_arrays(arrays, count, len(MODES))
                if content.method == "default"
                else None,
                Gaussians(*(arrays[f"speed_{n}"] for n in names))
                if "speed_means" in arrays
                else None,
            )
            model.likelihoods(np.ones((2, 5, 80)), np.array([1, np.nan]))  # a misfit fails here
            if len(model.gaussians.means) != len(MODES):
                raise ValueError("it has the wrong number of modes")
            return model

    @classmethod
    def choose(cls, path: Path | None = None, method: str | None = None) -> "ModeModel":
        """The model at `path`, or else the built-in one."""
        refuse_unknown([method or "default"], FEATURES, "method")
        return chosen_model(cls.load, Path(__file__).parent, path, method)
