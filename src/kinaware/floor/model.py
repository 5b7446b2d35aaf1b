"""What names the movements of an episode, and its file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kinaware.floor import paper
from kinaware.floor.stages.ballistic import Thrust, ballistic_spans, with_exact_flight
from kinaware.floor.stages.episode import Episode, Stance
from kinaware.floor.stages.proposals import FEATURES, grounded_spans
from kinaware.model_file import ModelFile, chosen_model, open_model
from kinaware.signal.labelled import Span
from kinaware.signal.network import Network


@dataclass(frozen=True)
class FloorModel:
    """What names the movements. `choose`, `load` and `kinaware train floor` make one.

    Parameters
    ----------
    labels
        The kinds that it has learnt. The default method finds jumps, landings and running steps
        by mechanics, without learning.
    classifier
        The default method's network, or the paper's hidden Markov models.
    """

    labels: tuple[str, ...]
    classifier: Network | paper.HmmLoop

    @property
    def method(self) -> str:
        return "default" if isinstance(self.classifier, Network) else "paper"

    def spans(self, episode: Episode, thrust: Thrust | None) -> list[Span]:
        """In order of time."""
        if not isinstance(self.classifier, Network):
            named = self.classifier.spans(episode, self.labels)
            return [with_exact_flight(span, episode, thrust) for span in named]
        spans = ballistic_spans(episode, thrust)
        if episode.after is Stance.RUNNING or (thrust is not None and thrust.rebound):
            return spans  # they fill the episode
        spans += grounded_spans(episode, self.classifier, self.labels, spans)
        return sorted(spans, key=lambda span: span.start)

    def save(self, path: Path) -> None:
        own = self.classifier
        arrays = own.arrays() if isinstance(own, Network) else vars(own)
        ModelFile("floor", self.method, {"labels": list(self.labels)}, arrays).save(path)

    @classmethod
    def load(cls, path: Path) -> "FloorModel":
        with open_model(path, "floor") as content:
            labels = tuple(map(str, content.details["labels"]))
            if content.method == "default":
                network = Network.from_arrays(content.arrays, FEATURES, len(labels))
                # That is how they are stored, and it halves the network's time.
                single = [(w.astype(np.float32), b.astype(np.float32)) for w, b in network.layers]
                return cls(labels, Network(tuple(single)))
            loop = paper.HmmLoop(**content.arrays)
            states = len(loop.kinds)
            shapes = (loop.means.shape, loop.variances.shape, loop.transitions.shape)
            if shapes != (*[(states, paper.FEATURES)] * 2, (states, states)) or (
                loop.kinds.max() >= len(labels) or loop.variances.min() <= 0
            ):
                raise ValueError("its states do not fit together")
            return cls(labels, loop)

    @classmethod
    def choose(cls, path: Path | None = None, method: str | None = None) -> "FloorModel":
        """The model at `path`, or else the built-in one."""
        return chosen_model(cls.load, Path(__file__).parent, path, method)
