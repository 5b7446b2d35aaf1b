"""What is stored of a taught call."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kinaware.call.features import FEATURES
from kinaware.model_file import ModelFile, open_model
from kinaware.signal.samples import Floats


@dataclass(frozen=True)
class CallModel:
    """Coarse spectral shapes, and no sound."""

    examples: tuple[Floats, ...]
    threshold: float

    def save(self, path: Path) -> None:
        arrays = {f"example{n}": each.astype(np.float32) for n, each in enumerate(self.examples)}
        ModelFile("call", "default", {"threshold": self.threshold}, arrays).save(path)

    @classmethod
    def load(cls, path: Path) -> "CallModel":
        with open_model(path, "call") as content:
            examples = tuple(each.reshape(-1, FEATURES) for each in content.arrays.values())
            if min(map(len, examples)) < 3:
                raise ValueError("an example is too short")
            return cls(examples, float(content.details["threshold"]))
