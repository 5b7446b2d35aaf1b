"""A taught set of gestures, and its file."""

import logging
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from kinaware.errors import KinawareError
from kinaware.gesture.context import Context, read_transitions
from kinaware.gesture.layout import MOTION_CHANNELS, Layout
from kinaware.gesture.paper import PaperClassifier
from kinaware.gesture.spotting.burst_spotter import Spotter
from kinaware.gesture.spotting.classifier import Classifier
from kinaware.model_file import ModelFile, open_model

METHODS = ("default", "paper")
_CLASSIFIERS: dict[str, type[Spotter] | type[PaperClassifier]] = {
    "default": Spotter,
    "paper": PaperClassifier,
}

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class GestureModel:
    method: str
    context: Context
    #: The least and most frames that a gesture may last.
    frame_limits: tuple[int, int]
    #: The first uses every taught channel; the others stand in when a stream lacks some.
    classifiers: tuple[Classifier, ...]
    #: Taught by a simulated hand, not by a person.
    simulated: bool = False

    @property
    def labels(self) -> tuple[str, ...]:
        return self.context.labels

    def classifier_for(self, channels: Collection[str]) -> Classifier:
        for classifier in self.classifiers:
            if set(classifier.layout.names) <= set(channels):
                return classifier
        needs = " or ".join(",".join(each.layout.names) for each in self.classifiers[1:])
        needs = needs or ",".join(self.classifiers[0].layout.names)
        raise KinawareError(f"the model needs {needs}, but got {','.join(channels) or 'nothing'}")

    def with_context(self, path: Path) -> "GestureModel":
        """The same model with its A from a YAML table or a log of commands."""
        transitions = read_transitions(path, self.labels)
        return replace(self, context=replace(self.context, transitions=transitions))

    def save(self, path: Path) -> None:
        details = {
            "labels": self.labels,
            "frame_limits": self.frame_limits,
            "channels": [classifier.layout.names for classifier in self.classifiers],
            "simulated": self.simulated,
        }
        arrays = {"transitions": self.context.transitions, "confusion": self.context.confusion}
        for number, classifier in enumerate(self.classifiers):
            arrays |= {f"{number}/{name}": array for name, array in classifier.arrays().items()}
        ModelFile("gesture", self.method, details, arrays).save(path)

    @classmethod
    def load(cls, path: Path) -> "GestureModel":
        with open_model(path, "gesture") as content:
            details, arrays = content.details, content.arrays
            labels = tuple(map(str, details["labels"]))
            classifiers = []
            for number, names in enumerate(details["channels"]):
                prefix = f"{number}/"
                own = {k.removeprefix(prefix): v for k, v in arrays.items() if k.startswith(prefix)}
                classifier = _CLASSIFIERS[content.method].from_arrays(Layout(tuple(names)), own)
                _try_out(classifier, len(labels))
                classifiers.append(classifier)
            least, most = map(int, details["frame_limits"])
            if not classifiers or not 0 < least < most < 10_000:
                raise ValueError("no classifier, or impossible durations")
            context = Context(labels, arrays["transitions"], arrays["confusion"])
            simulated = bool(details["simulated"])
            return cls(content.method, context, (least, most), tuple(classifiers), simulated)

    @classmethod
    def choose(
        cls, path: Path | None = None, method: str | None = None, context: Path | None = None
    ) -> "GestureModel":
        """The model that a user's options ask for."""
        model = cls.load(path) if path else cls.demo(method or "default")
        if method and method != model.method:
            raise KinawareError(f"{path}: its method is {model.method}, not {method}")
        if model.simulated:
            _log.warning(
                "this model was taught by a simulated hand; for a real one, run `kinaware teach`"
            )
        return model.with_context(context) if context else model

    @classmethod
    def demo(cls, method: str = "default") -> "GestureModel":
        """Come, away, fetch, sit and stand as the simulated hand makes them."""
        return cls.load(Path(__file__).with_name(f"demo_{method}.model"))


def _try_out(classifier: Classifier, gestures: int) -> None:
    """Arrays that do not fit each other fail here, at start-up, and not at the first gesture."""
    names = classifier.layout.names
    verdict = classifier.judge(np.ones((80, len(names))), [25], 55, strictness=-np.inf)
    if verdict is None or len(verdict.probabilities) != gestures or set(names) - {*MOTION_CHANNELS}:
        raise ValueError("its parts do not fit each other")
