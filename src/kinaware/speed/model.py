"""The speed network, and its file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kinaware.model_file import ModelFile, chosen_model, open_model
from kinaware.signal.network import Network
from kinaware.signal.samples import Floats
from kinaware.speed.features import FEATURES, WINDOW_FRAMES

FASTEST_M_S = 10.0


@dataclass(frozen=True)
class SpeedModel:
    """A multilayer perceptron. Standardising its inputs is folded into its first layer."""

    method: str
    #: Weights and biases.
    layers: tuple[tuple[Floats, Floats], ...]
    #: One person's correction, from a walk of known length.
    scale: float = 1.0

    def predict(self, windows: Floats) -> Floats:
        """For each window, the speed in m/s and its likeness (0 to 1) to walking in place."""
        network = Network(self.layers, "tanh" if self.method == "paper" else "relu")
        outputs = network(FEATURES[self.method](windows))
        if self.method == "paper":
            speed_m_s, in_place = outputs[:, 0], np.zeros(len(outputs))
        else:  # it learns the logarithm, so that errors count in proportion
            speed_m_s, in_place = np.exp(np.minimum(outputs[:, 0], 3)), np.clip(outputs[:, 1], 0, 1)
        return np.column_stack([np.clip(speed_m_s * self.scale, 0, FASTEST_M_S), in_place])

    def save(self, path: Path) -> None:
        arrays: dict[str, Floats] = {}
        for number, (weights, biases) in enumerate(self.layers):
            arrays |= {f"weights{number}": weights, f"biases{number}": biases}
        ModelFile("speed", self.method, {"scale": self.scale}, arrays).save(path)

    @classmethod
    def load(cls, path: Path) -> "SpeedModel":
        with open_model(path, "speed") as content:
            arrays, scale = content.arrays, float(content.details["scale"])
            layers = [
                (arrays[f"weights{n}"], arrays[f"biases{n}"]) for n in range(len(arrays) // 2)
            ]
            model = cls(content.method, tuple(layers), scale)
            # Arrays that do not fit each other fail here, at start-up.
            if (
                not model.predict(np.ones((1, 3, WINDOW_FRAMES[model.method]))).size
                or not 0 < scale < 10
            ):
                raise ValueError("impossible scale")
            return model

    @classmethod
    def choose(cls, path: Path | None = None, method: str | None = None) -> "SpeedModel":
        """The model at `path`, or else the built-in one of `method`."""
        return chosen_model(cls.load, Path(__file__).parent, path, method)
