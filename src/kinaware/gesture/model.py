"""A taught set of gestures, and its file."""

import logging
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from kinaware.errors import KinawareError
from kinaware.gesture.context import Context, read_transitions
from kinaware.gesture.layout import MOTION_CHANNELS, Layout
from kinaware.gesture.paper import PaperClassifier
from kinaware.gesture.spotting.burst_spotter import BurstSpotter
from kinaware.gesture.spotting.classifier import Classifier
from kinaware.gesture.spotting.spotter import Spotter
from kinaware.gesture.store import Lessons
from kinaware.model_file import ModelFile, open_model

METHODS = ("default", "paper")
#: In place of a file, this name stands for `GestureModel.starter()`.
STARTER = Path("starter")
#: By method and revision. A file without a revision is of release 0.1.
_CLASSIFIERS: dict[tuple[str, int], type[Spotter | BurstSpotter | PaperClassifier]] = {
    ("default", 1): BurstSpotter,
    ("default", 2): Spotter,
    ("paper", 1): PaperClassifier,
}
_REVISIONS: dict[type, int] = {kind: revision for (_, revision), kind in _CLASSIFIERS.items()}

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class GestureModel:
    """A set of gestures, ready to be recognised. `training.train` and `kinaware teach` make one.

    Parameters
    ----------
    method
        "default" or "paper".
    context
        The gestures' names, and which command tends to follow which.
    frame_limits
        The least and the most that a gesture may last, in frames of 0.02 s.
    classifiers
        The first uses every taught channel. The others stand in when a stream lacks some.
    simulated
        Whether a simulated hand taught it, and not a person.
    lessons
        What it was taught from, so that examples can be added. The built-in models and those of
        release 0.1 have none.

    Examples
    --------
    >>> GestureModel.starter().labels
    ('away', 'come', 'fetch', 'sit', 'stand')
    """

    method: str
    context: Context
    frame_limits: tuple[int, int]
    classifiers: tuple[Classifier, ...]
    simulated: bool = False
    lessons: Lessons | None = field(default=None, repr=False)

    @property
    def labels(self) -> tuple[str, ...]:
        """The names of its gestures."""
        return self.context.labels

    def classifier_for(self, channels: Collection[str]) -> Classifier:
        """The best one for a stream with these channels. A stream that fits none is refused."""
        for classifier in self.classifiers:
            if set(classifier.layout.names) <= set(channels):
                return classifier
        needs = " or ".join(",".join(each.layout.names) for each in self.classifiers[1:])
        needs = needs or ",".join(self.classifiers[0].layout.names)
        raise KinawareError(f"the model needs {needs}, but got {','.join(channels) or 'nothing'}")

    def kept_lessons(self) -> Lessons:
        """What it was taught from. A model that has not kept that is refused."""
        if self.lessons is None:
            raise KinawareError(
                "this model keeps no examples to add to, since it is built in or of release 0.1;"
                " teach all of its gestures once more"
            )
        return self.lessons

    def with_context(self, path: Path) -> "GestureModel":
        """The same model with its A from a YAML table or a log of commands."""
        transitions = read_transitions(path, self.labels)
        return replace(self, context=replace(self.context, transitions=transitions))

    def save(self, path: Path) -> None:
        """Write it as one file, which holds the sensor readings of its `lessons` too."""
        details: dict[str, object] = {
            "revision": _REVISIONS[type(self.classifiers[0])],
            "labels": self.labels,
            "frame_limits": self.frame_limits,
            "channels": [classifier.layout.names for classifier in self.classifiers],
            "simulated": self.simulated,
        }
        arrays = {"transitions": self.context.transitions, "confusion": self.context.confusion}
        for number, classifier in enumerate(self.classifiers):
            arrays |= {f"{number}/{name}": array for name, array in classifier.arrays().items()}
        if self.lessons is not None:
            details["lessons"], arrays["lessons"] = self.lessons.stored()
        ModelFile("gesture", self.method, details, arrays).save(path)

    @classmethod
    def load(cls, path: Path) -> "GestureModel":
        """Read a file of this release or an earlier one. A damaged file is a `KinawareError`."""
        with open_model(path, "gesture") as content:
            details, arrays = content.details, content.arrays
            labels = tuple(map(str, details["labels"]))
            kind = _CLASSIFIERS.get((content.method, details.get("revision", 1)))
            if kind is None:
                raise KinawareError("its method is newer than this kinaware; upgrade kinaware")
            classifiers = []
            for number, names in enumerate(details["channels"]):
                prefix = f"{number}/"
                own = {k.removeprefix(prefix): v for k, v in arrays.items() if k.startswith(prefix)}
                classifier = kind.from_arrays(Layout(tuple(names)), own)
                _try_out(classifier, len(labels))
                classifiers.append(classifier)
            least, most = map(int, details["frame_limits"])
            if not classifiers or not 0 < least < most < 10_000:
                raise ValueError("no classifier, or impossible durations")
            context = Context(labels, arrays["transitions"], arrays["confusion"])
            simulated = bool(details["simulated"])
            model = cls(content.method, context, (least, most), tuple(classifiers), simulated)
            if "lessons" not in details:
                return model
            layout = classifiers[0].layout
            lessons = Lessons.from_stored(layout, details["lessons"], arrays["lessons"])
            return replace(model, lessons=lessons)

    @classmethod
    def choose(
        cls, path: Path | None = None, method: str | None = None, context: Path | None = None
    ) -> "GestureModel":
        """The model that a user's options ask for.

        Parameters
        ----------
        path
            A model file, or the name `starter`. None gives the demo's model.
        method
            "default" or "paper". A file of the other method is refused.
        context
            A YAML table or a log of commands that replaces the model's context.
        """
        if path == STARTER and not path.is_file():
            model = cls.starter()
        else:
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

    @classmethod
    def starter(cls) -> "GestureModel":
        """Come, away, fetch, sit and stand with a phone in the hand, as three people made them."""
        return cls.load(Path(__file__).with_name("starter.model"))


def _try_out(classifier: Classifier, gestures: int) -> None:
    """Arrays that do not fit each other fail here, at start-up, and not at the first gesture."""
    names = classifier.layout.names
    verdict = classifier.judge(np.ones((80, len(names))), 25, 55)
    if len(verdict.probabilities) != gestures or set(names) - {*MOTION_CHANNELS}:
        raise ValueError("its parts do not fit each other")
