"""A foot's acceleration in the motion language, and the model that holds its alphabet."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kinaware.gait.settings import FRAME_HZ
from kinaware.model_file import ModelFile, chosen_model, open_model
from kinaware.signal import language
from kinaware.signal.samples import GRAVITY_M_S2, Floats

#: The paper's sampling rate, and the size of its alphabet.
SYMBOL_HZ = 25
SYMBOLS = 3
#: How many values `segment_features` gives for each segment.
FEATURES = 4
#: The transition histograms have a bin for each sample up to 2 s.
BINS = 2 * SYMBOL_HZ
#: A straight line may miss a segment by this sum of squares, which gives about ten to a stride.
_MAX_ERROR_G2 = 0.02
#: The paper calls a segment steady if its forward acceleration deviates by less than this.
_STEADY_M_S2 = 0.5


def segment_features(frames: Floats) -> tuple[Floats, language.Indices]:
    """Slope, steadiness, and mean forward and upward acceleration in g; and each one's length.

    The paper's sensors sit square in the heel. Here up is the mean of the readings that are nearest
    to 1 g, and forward is all that is across it.
    """
    step = FRAME_HZ // SYMBOL_HZ
    whole = len(frames) // step * step
    values = np.sum([frames[n:whole:step] for n in range(step)], axis=0) / (step * GRAVITY_M_S2)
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
    """The alphabet of the motion language, and the method that finds strides.

    Parameters
    ----------
    method
        "default" or "paper". The default method needs the symbols for `si_tran` alone.
    centres
        A row for each symbol: its slope in g a sample, its share of steady segments, and its mean
        forward and upward acceleration in g.
    fits_each_walk
        Whether the paper's method fits the symbols afresh to each walk, as its authors did. The
        models of release 0.1 do not.
    """

    method: str
    centres: Floats
    fits_each_walk: bool = False

    def symbols(self, frames: Floats) -> language.Indices:
        """One for each sample at `SYMBOL_HZ`."""
        features, lengths = segment_features(frames)
        return np.repeat(language.nearest_symbols(features, self.centres), lengths)

    def save(self, path: Path) -> None:
        details = {"fits_each_walk": True} if self.fits_each_walk else {}
        ModelFile("gait", self.method, details, {"centres": self.centres}).save(path)

    @classmethod
    def load(cls, path: Path) -> "GaitModel":
        with open_model(path, "gait") as content:
            centres = content.arrays["centres"].reshape(SYMBOLS, FEATURES)
            return cls(content.method, centres, bool(content.details.get("fits_each_walk")))

    @classmethod
    def choose(cls, path: Path | None = None, method: str | None = None) -> "GaitModel":
        """The model at `path`, or else the built-in one."""
        return chosen_model(cls.load, Path(__file__).parent, path, method)
