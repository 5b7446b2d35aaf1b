"""How much a window looks like each mode, and the file that says so."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import softmax

from kinaware.mode import features, paper, priors
from kinaware.mode.paper import Gaussians
from kinaware.mode.priors import MODES
from kinaware.mode.speeds import speed_likelihoods
from kinaware.model_file import ModelFile, chosen_model, open_model
from kinaware.settings import refuse_unknown
from kinaware.signal.fixes import Fixes
from kinaware.signal.network import Network
from kinaware.signal.samples import Floats, Samples

METHODS = ("default", "paper")
#: Windows overlap and GPS errors last, so each second's evidence counts only in part.
_EVIDENCE_WEIGHT = 0.7
#: The network can be sure and wrong, so one window never rules a state out.
_LEAST_LIKELIHOOD = 0.002
_GAUSSIAN_ARRAYS = ("projection", "means", "covariances")


@dataclass(frozen=True)
class ModeModel:
    """What `ModeRecogniser` has learnt of the five modes.

    Get one from `choose`, `load` or `kinaware train mode`.

    Parameters
    ----------
    gaussians
        The paper's classifier. In a default model, it is a sketch of the training data, which
        keeps the other modes alive when the model is personalised.
    network
        The default method's classifier of a window's motion, or None for the paper's method.
    with_speed
        The paper's classifier with the speed as a last feature, if it was trained with GPS.
    frame_hz
        The rate to which the samples are brought, in Hz.
    """

    gaussians: Gaussians
    network: Network | None = None
    with_speed: Gaussians | None = None
    frame_hz: int = features.FRAME_HZ

    @property
    def method(self) -> str:
        return "paper" if self.network is None else "default"

    @property
    def window_frames(self) -> tuple[int, int]:
        """The length of a window, and the step from one to the next."""
        if self.network is None:
            return paper.WINDOW_S * self.frame_hz, paper.WINDOW_S * self.frame_hz
        return features.WINDOW_FRAMES, features.HOP_FRAMES

    def likelihoods(self, windows: Floats, times: Sequence[float], fixes: Fixes) -> Floats:
        """A row for each window, which ends at one of `times`, and a column for each state."""
        if self.network is None:
            # The models of release 0.1, framed more slowly, were trained on the newest speed alone.
            seconds = paper.WINDOW_S if self.frame_hz == paper.FRAME_HZ else 1
            speeds_m_s = paper.mean_speeds_m_s(fixes, times, seconds)
            return paper.likelihoods(self.gaussians, self.with_speed, windows, speeds_m_s)
        looks = softmax(self.network(features.window_features(windows)), axis=1)
        motion = looks @ priors.LOOKS_LIKE.T + _LEAST_LIKELIHOOD
        speed = speed_likelihoods(fixes, times)[:, priors.MOVES_LIKE]
        return (motion * speed) ** _EVIDENCE_WEIGHT

    def save(self, path: Path) -> None:
        """Write the model to one file."""
        arrays = dict(vars(self.gaussians)) | (self.network.arrays() if self.network else {})
        if self.with_speed:
            arrays |= {f"speed_{name}": array for name, array in vars(self.with_speed).items()}
        ModelFile("mode", self.method, {"frame_hz": self.frame_hz}, arrays).save(path)

    @classmethod
    def load(cls, path: Path) -> "ModeModel":
        """Read a file that `save` wrote, in this release or an earlier one."""
        with open_model(path, "mode") as content:
            refuse_unknown([content.method], METHODS, "method")
            arrays, network, with_speed = content.arrays, None, None
            if content.method == "default":
                network = Network.from_arrays(arrays, features.FEATURE_COUNT, len(MODES))
            if "speed_means" in arrays:
                with_speed = Gaussians(*(arrays[f"speed_{name}"] for name in _GAUSSIAN_ARRAYS))
            gaussians = Gaussians(*(arrays[name] for name in _GAUSSIAN_ARRAYS))
            # Release 0.1 framed both methods alike, and did not store the rate.
            frame_hz = int(content.details.get("frame_hz", features.FRAME_HZ))
            model = cls(gaussians, network, with_speed, frame_hz)
            model._check()
            return model

    @classmethod
    def choose(cls, path: Path | None = None, method: str | None = None) -> "ModeModel":
        """The model at `path`, or else the built-in one of `method`."""
        refuse_unknown([method or "default"], METHODS, "method")
        return chosen_model(cls.load, Path(__file__).parent, path, method)

    def _check(self) -> None:
        """Arrays that do not fit together fail here, and not in the middle of a trip."""
        if self.frame_hz != features.FRAME_HZ and (self.network or self.frame_hz != paper.FRAME_HZ):
            raise ValueError(f"its frame rate is {self.frame_hz}")
        if len(self.gaussians.means) != len(MODES):
            raise ValueError("it has the wrong number of modes")
        fixes = Fixes()
        fixes.push(Samples(np.zeros(1), {"speed": np.ones(1)}))
        windows = np.ones((2, features.CHANNEL_COUNT, self.window_frames[0]))
        self.likelihoods(windows, [-1.0, 0.0], fixes)  # one without a speed, and one with
