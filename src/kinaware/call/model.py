"""What is stored of a taught call."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kinaware.call.features import FEATURES
from kinaware.call.whole_matching import WHOLE_FEATURES
from kinaware.model_file import ModelFile, open_model
from kinaware.signal.samples import Floats

_FEWEST_FRAMES = 3


@dataclass(frozen=True)
class CallModel:
    """A taught call. It holds coarse spectral shapes, and no sound.

    Parameters
    ----------
    examples
        For each example, a row of features for every 10 ms.
    threshold
        The distance under which a sound is the call.
    centre
        What the frames of this voice have in common. A model of release 0.1 has none, and is
        matched as that release did.
    """

    examples: tuple[Floats, ...]
    threshold: float
    centre: Floats | None = None

    def save(self, path: Path) -> None:
        arrays = {f"example{n}": each.astype(np.float32) for n, each in enumerate(self.examples)}
        if self.centre is not None:
            arrays["centre"] = self.centre.astype(np.float32)
        ModelFile("call", "default", {"threshold": self.threshold}, arrays).save(path)

    @classmethod
    def load(cls, path: Path) -> "CallModel":
        with open_model(path, "call") as content:
            arrays = dict(content.arrays)
            centre = arrays.pop("centre").reshape(FEATURES) if "centre" in arrays else None
            columns = WHOLE_FEATURES if centre is None else FEATURES
            examples = tuple(each.reshape(-1, columns) for each in arrays.values())
            if min(map(len, examples)) < _FEWEST_FRAMES:
                raise ValueError("an example is too short")
            return cls(examples, float(content.details["threshold"]), centre)
