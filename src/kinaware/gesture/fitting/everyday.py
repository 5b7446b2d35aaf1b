"""A fitted model of how a wrist moves all day. It makes up as much of that as training needs."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kinaware.gesture.layout import FRAME_RATE_HZ
from kinaware.model_file import ModelFile, open_model
from kinaware.signal.samples import Floats

#: The rate of the recordings that it was fitted to.
RATE_HZ = 20.0
BUILT_IN = Path(__file__).with_name("everyday.model")
#: Every stream starts from a standstill, and has forgotten that after this many steps.
_WARM_UP_STEPS = 60
#: A rare run of states can swing ever wider. This is beyond any wrist, in m/s² and in rad/s.
_LARGEST_VALUE = 40.0


@dataclass(frozen=True)
class SwitchingProcess:
    """A Markov chain of states. In each, the next sample is a linear function of the last few.

    A sample has six channels: acceleration in m/s², then rotation in rad/s.

    Parameters
    ----------
    shares
        How much of the time is spent in each state.
    transitions
        The probability of each next state (column) after each state (row).
    means
        The mean sample of each state.
    weights
        For each state, a matrix from the last samples, less the mean, to the next one.
    noise
        For each state, a matrix from white noise to what the last samples do not foretell.
    """

    shares: Floats
    transitions: Floats
    means: Floats
    weights: Floats
    noise: Floats

    def streams(self, count: int, seconds: float, random: np.random.Generator) -> Floats:
        """Made-up movement at the recogniser's frame rate, as (stream, frame, channel)."""
        channels = self.means.shape[1]
        order = self.weights.shape[1] // channels
        steps = _WARM_UP_STEPS + round(seconds * RATE_HZ)
        bounds = np.cumsum(self.transitions, axis=1)
        bounds /= bounds[:, -1:]
        states = random.choice(len(self.shares), count, p=self.shares / self.shares.sum())
        samples = np.repeat(self.means[states][:, None], order + steps, axis=1)
        for step in range(steps):
            states = (bounds[states] < random.random((count, 1))).sum(axis=1)
            mean = self.means[states][:, None]
            past = (samples[:, step : step + order] - mean).reshape(count, 1, -1)
            surprise = random.normal(size=(count, 1, channels)) @ self.noise[states]
            sample = mean + past @ self.weights[states] + surprise
            samples[:, step + order] = np.clip(sample[:, 0], -_LARGEST_VALUE, _LARGEST_VALUE)
        places = np.arange(order + _WARM_UP_STEPS, order + steps - 1, RATE_HZ / FRAME_RATE_HZ)
        before, part = np.minimum(places.astype(int), order + steps - 2), (places % 1)[:, None]
        frames: Floats = samples[:, before] * (1 - part) + samples[:, before + 1] * part
        return frames


@dataclass(frozen=True)
class Everyday:
    """`daily` is all that a wrist does, with gravity. `swing` is what walking adds to a posture."""

    daily: SwitchingProcess
    swing: SwitchingProcess

    def save(self, path: Path) -> None:
        arrays = {
            f"{part}/{name}": array.astype(np.float32)
            for part, process in vars(self).items()
            for name, array in vars(process).items()
        }
        ModelFile("everyday movement", "default", {}, arrays).save(path)

    @classmethod
    def load(cls, path: Path = BUILT_IN) -> "Everyday":
        with open_model(path, "everyday movement") as content:
            return cls(_process(content.arrays, "daily/"), _process(content.arrays, "swing/"))


def _process(arrays: Mapping[str, Floats], prefix: str) -> SwitchingProcess:
    own = {name.removeprefix(prefix): a for name, a in arrays.items() if name.startswith(prefix)}
    return SwitchingProcess(**{name: array.astype(float) for name, array in own.items()})
