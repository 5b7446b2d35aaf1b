"""The networks of the speed recogniser, and their file."""

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from kinaware.model_file import ModelFile, chosen_model, open_model
from kinaware.signal.network import Network
from kinaware.signal.samples import Floats
from kinaware.speed.events import LEARNT_ACTIVITIES
from kinaware.speed.features import WINDOW_FRAMES, Features, features_of, smoothed_windows
from kinaware.speed.paper import PAPER_WINDOW_FRAMES, paper_features

METHODS = ("default", "paper")
FASTEST_M_S = 10.0
_SLOWEST_M_S = 0.05
#: What the speed network tells of a leg: the logarithm of the speed in each gait, so that errors
#: count in proportion, and its likeness to running, from 0 to 1.
PACE_OUTPUTS = ("walking", "running", "backward", "in_place", "is_running")
#: Between these likenesses, the speed of a walk gives way to that of a run.
_RUNNING_FROM, _RUNNING_AT = 0.4, 0.8
#: The inputs of a default model of release 0.1, which tell it from a later one.
_FIRST_RELEASE_INPUTS = 42
_ACTIVITY_PREFIXES = ("one_leg_", "two_legs_")

Layers = tuple[tuple[Floats, Floats], ...]


@dataclass(frozen=True)
class SpeedModel:
    """What `kinaware train speed` and `kinaware calibrate speed` store.

    Parameters
    ----------
    method
        "default" or "paper".
    layers
        The weights and biases of the network that tells one leg's speed. The default method has a
        stack of small ones along the first axis, whose outputs are added.
    scale
        One person's correction of that speed, from a walk of known length.
    activity_layers
        The networks that tell what one leg is doing, and what two are. A default model that has
        none uses the built-in ones. The paper's method and models of release 0.1 need none.
    """

    method: str
    layers: Layers
    scale: float = 1.0
    activity_layers: tuple[Layers, ...] = ()

    @property
    def is_of_first_release(self) -> bool:
        """Whether it is a default model of release 0.1, which `first_release.py` runs."""
        return self.method == "default" and self.layers[0][0].shape[:-1] == (_FIRST_RELEASE_INPUTS,)

    @cached_property
    def network(self) -> Network:
        return Network(self.layers, "tanh" if self.method == "paper" else "relu")

    @cached_property
    def _activity_networks(self) -> list[Network]:
        return [Network(each) for each in self.activity_layers or self.choose().activity_layers]

    def probabilities(self, features: Features) -> Floats:
        """For each window, the probability of each learnt activity."""
        one_leg, two_legs = self._activity_networks
        if features.steady.shape[1] == 1:
            scores = one_leg(features.of_each_leg()[:, 0])
        else:
            scores = two_legs(features.of_the_pair())
        odds = np.exp(scores - scores.max(axis=1, keepdims=True))
        return odds / odds.sum(axis=1, keepdims=True)

    def speeds_m_s(self, steady: Floats) -> Floats:
        """For each window, the legs' mean speed if they go forward, backward, and in place."""
        count, legs, inputs = steady.shape
        outputs = self.network(steady.transpose(1, 0, 2).reshape(-1, inputs))
        means = outputs.reshape(-1, count, len(PACE_OUTPUTS)).sum(axis=0) / legs
        walking, running, _, _, is_running = means.T
        share = ((is_running - _RUNNING_FROM) / (_RUNNING_AT - _RUNNING_FROM)).clip(0, 1)
        running += (1 - share) * (walking - running)  # this column of `means` is now "forward"
        logarithms = means[:, 1:4] + math.log(self.scale)
        return np.exp(logarithms.clip(math.log(_SLOWEST_M_S), math.log(FASTEST_M_S)))

    def paper_speeds_m_s(self, features: Floats) -> Floats:
        return np.clip(self.network(features)[:, 0] * self.scale, 0, FASTEST_M_S)

    def save(self, path: Path) -> None:
        arrays: dict[str, Floats] = {}
        networks = (self.layers, *self.activity_layers)
        for prefix, layers in zip(("", *_ACTIVITY_PREFIXES), networks, strict=False):
            for number, (weights, biases) in enumerate(layers):
                arrays |= {f"{prefix}weights{number}": weights, f"{prefix}biases{number}": biases}
        ModelFile("speed", self.method, {"scale": self.scale}, arrays).save(path)

    @classmethod
    def load(cls, path: Path) -> "SpeedModel":
        with open_model(path, "speed") as content:
            arrays = content.arrays

            def layers(prefix: str) -> Layers:
                count = sum(name.startswith(f"{prefix}weights") for name in arrays)
                return tuple(
                    (arrays[f"{prefix}weights{n}"], arrays[f"{prefix}biases{n}"])
                    for n in range(count)
                )

            activity_layers = tuple(filter(None, map(layers, _ACTIVITY_PREFIXES)))
            model = cls(
                content.method, layers(""), float(content.details["scale"]), activity_layers
            )
            model._check()
            return model

    @classmethod
    def choose(cls, path: Path | None = None, method: str | None = None) -> "SpeedModel":
        """The model at `path`, or else the built-in one of `method`."""
        return chosen_model(cls.load, Path(__file__).parent, path, method)

    def _check(self) -> None:
        """Run every network once, so that arrays that do not fit each other fail at start-up."""
        if self.method not in METHODS:
            raise ValueError(f"unknown method {self.method!r}")
        if not 0 < self.scale < 10:
            raise ValueError("impossible scale")
        if self.method == "paper":
            self.paper_speeds_m_s(paper_features(np.ones((1, 3, PAPER_WINDOW_FRAMES))))
        elif self.is_of_first_release:
            self.network(np.ones((1, _FIRST_RELEASE_INPUTS))).reshape(2)
        else:
            for legs in (1, 2):
                features = features_of(
                    smoothed_windows(np.ones((WINDOW_FRAMES, legs, 3)), range(1))
                )
                self.speeds_m_s(features.steady)
                if self.activity_layers:
                    self.probabilities(features).reshape(LEARNT_ACTIVITIES)
