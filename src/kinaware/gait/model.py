"""A foot's acceleration in the motion language, and the model that holds its alphabet."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kinaware.errors import KinawareError
from kinaware.gait.settings import FRAME_HZ
from kinaware.model_file import ModelFile, chosen_model, open_model
from kinaware.signal import language
from kinaware.signal.samples import GRAVITY_M_S2, Floats

SYMBOL_HZ = 25
SYMBOLS = 3
#: Of the transition histograms, which so reach 2 s.
BINS = 50
_MAX_ERROR_G2 = 0.02
_STEADY_M_S2 = 0.5


def segment_features(frames: Floats) -> tuple[Floats, language.Indices]:
    """Slope, steadiness, and mean forward and upward acceleration in g; and each one's length.

    The paper's sensors sit square in the heel. Here up is the median reading, and forward is all
    that is across it.
    """
    step = FRAME_HZ // SYMBOL_HZ
    values = frames[: len(frames) // step * step].reshape(-1, step, 3).mean(axis=1) / GRAVITY_M_S2
    resultant = np.linalg.norm(values, axis=1)
    resting = values[np.abs(resultant - 1) <= np.median(np.abs(resultant - 1))].mean(axis=0)
    up = values @ resting / max(float(np.linalg.norm(resting)), 1e-6)
    forward = np.sqrt(np.maximum(resultant**2 - up**2, 0))
    starts = language.segment_starts(resultant, _MAX_ERROR_G2)
    mean = language.segment_means(forward, starts)
    steady = (
        language.segment_means(forward**2, starts) - mean**2 < (_STEADY_M_S2 / GRAVITY_M_S2) ** 2
    )
    slopes, mean_up = language.segment_slopes(resultant, starts), language.segment_means(up, starts)
    return np.column_stack([slopes, steady, mean, mean_up - 1]), np.diff(starts, append=len(up))


@dataclass(frozen=True)
class GaitModel:
    """The default method needs its symbols for SI_tran alone."""

    method: str
    centres: Floats

    def symbols(self, frames: Floats) -> language.Indices:
        """One for each sample at `SYMBOL_HZ`."""
        features, lengths = segment_features(frames)
        return np.repeat(language.nearest_symbols(features, self.centres), lengths)

    @classmethod
    def fitted(cls, walks: Sequence[Floats], method: str = "default") -> "GaitModel":
        from sklearn.cluster import KMeans

        if not walks:
            raise KinawareError("no walking was found, so there is nothing to learn symbols from")
        features = np.vstack([segment_features(frames)[0] for frames in walks])
        centres = KMeans(SYMBOLS, n_init=5, random_state=0).fit(features).cluster_centers_
        return cls(method, centres[centres[:, 0].argsort()])

    def save(self, path: Path) -> None:
        ModelFile("gait", self.method, {}, {"centres": self.centres}).save(path)

    @classmethod
    def load(cls, path: Path) -> "GaitModel":
        with open_model(path, "gait") as content:
            return cls(content.method, content.arrays["centres"].reshape(SYMBOLS, 4))

    @classmethod
    def choose(cls, path: Path | None = None, method: str | None = None) -> "GaitModel":
        """The model at `path`, or else the built-in one."""
        return chosen_model(cls.load, Path(__file__).parent, path, method)
