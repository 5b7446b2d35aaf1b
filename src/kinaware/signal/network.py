"""A small multilayer perceptron: scikit-learn fits it, and plain arrays run it."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from kinaware.signal.samples import Floats


@dataclass(frozen=True)
class Network:
    """Hidden layers and a linear output. Standardising is part of the first layer."""

    #: Weights and biases.
    layers: tuple[tuple[Floats, Floats], ...]
    #: That of the hidden layers, by scikit-learn's name: "relu" or "tanh".
    activation: str = "relu"

    def __call__(self, inputs: Floats) -> Floats:
        for weights, biases in self.layers[:-1]:
            inputs = inputs @ weights
            inputs += biases  # in place, since a new array costs more than the addition
            if self.activation == "tanh":
                np.tanh(inputs, out=inputs)
            else:
                np.maximum(inputs, 0, out=inputs)
        return inputs @ self.layers[-1][0] + self.layers[-1][1]

    def arrays(self) -> dict[str, Floats]:
        return {
            f"{name}{number}": array.astype(np.float32)
            for number, layer in enumerate(self.layers)
            for name, array in zip(("weights", "biases"), layer, strict=True)
        }

    @classmethod
    def from_arrays(
        cls, arrays: Mapping[str, Floats], inputs: int, outputs: int, activation: str = "relu"
    ) -> "Network":
        """A `ValueError` or `LookupError` means that they do not fit together."""
        count = sum(name.startswith("weights") for name in arrays)
        pairs = [(arrays[f"weights{n}"], arrays[f"biases{n}"]) for n in range(count)]
        network = cls(tuple((w.astype(float), b.astype(float)) for w, b in pairs), activation)
        if network(np.zeros((1, inputs))).shape != (1, outputs):
            raise ValueError("the network has the wrong number of outputs")
        return network

    @classmethod
    def fitted(cls, estimator: Any, inputs: Floats, targets: Any) -> "Network":
        """Fit an `MLPRegressor` or `MLPClassifier`, for its `max_iter` rounds at most."""
        mean, spread = inputs.mean(axis=0), inputs.std(axis=0) + 1e-6
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Stochastic Optimizer|Got `batch_size`")
            estimator.fit(((inputs - mean) / spread).astype(np.float32), targets)
        (weights, biases), *rest = zip(estimator.coefs_, estimator.intercepts_, strict=True)
        first = (weights / spread[:, None], biases - (mean / spread) @ weights)
        return cls((first, *rest), estimator.activation)
