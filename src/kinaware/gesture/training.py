"""From labelled recordings to a model, with an account of how well it holds up."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from kinaware.gesture.context import Context, default_transitions
from kinaware.gesture.model import METHODS, GestureModel
from kinaware.gesture.spotting.classifier import REST_FRAMES, Classifier
from kinaware.gesture.store import Lessons
from kinaware.gesture.teaching.examples import gather
from kinaware.progress import Progress, part_of, silent
from kinaware.report import Table
from kinaware.settings import refuse_unknown
from kinaware.signal.hmm import normalised
from kinaware.signal.labelled import Labelled
from kinaware.signal.samples import Floats

#: Two gestures are too alike when this share of their held-out examples is taken for the other,
_TOO_ALIKE_SHARE = 0.2
#: or when, on average, they give the other this much probability.
_TOO_ALIKE_PROBABILITY = 0.15

#: The limits of a gesture's length, the classifiers, and what each held-out example is taken for.
#: Each method's libraries load slowly, so they are imported only when it is fitted.
_Fitted = tuple[tuple[int, int], Sequence[Classifier], list[int]]

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Taught:
    """A new model, and how it recognises each example when that is left out of its training.

    Parameters
    ----------
    model
        Taught from all of the examples.
    held_out
        Counts, with a row for each true gesture, a column for each, and a last for "refused".
    """

    model: GestureModel
    held_out: Floats

    @property
    def accuracy(self) -> float:
        """The share of the held-out examples that were recognised, from 0 to 1."""
        return float(np.trace(self.held_out) / self.held_out.sum())

    def table(self) -> Table:
        """The counts, as `kinaware teach` prints them."""
        labels, rows = self.model.labels, []
        for index, counts in enumerate(self.held_out.astype(int).tolist()):
            others = zip(labels, counts, strict=False)
            errors = [f"{name} ({n})" for name, n in others if n and name != labels[index]]
            rows.append([labels[index], sum(counts), counts[index], counts[-1], ", ".join(errors)])
        columns = ["gesture", "examples", "right", "refused", "taken for"]
        return Table(f"Held-out accuracy: {self.accuracy:.0%}", columns, rows)


def train(
    recordings: Sequence[Labelled],
    method: str = "default",
    progress: Progress = silent,
    *,
    fallbacks: bool = True,
) -> Taught:
    """Teach a model.

    Parameters
    ----------
    recordings
        With a span for each gesture, or with one label for all that is repeated in them. The
        label `none` marks movement that must not count.
    method
        "default" or "paper".
    progress
        Is told what is being done.
    fallbacks
        Whether the model should also run on the accelerometer or the gyro alone.

    Returns
    -------
    Taught
        The model, with its accuracy on held-out examples.
    """
    refuse_unknown([method], METHODS, "method")
    return _teach(gather(recordings), method, progress, fallbacks)


def add_examples(
    model: GestureModel, recordings: Sequence[Labelled], progress: Progress = silent
) -> Taught:
    """Teach a new model from all that `model` was taught from, and from `recordings`.

    These may show its gestures once more, new gestures, or `none`. Its context stays, unless there
    is a new gesture. A built-in model, or one of release 0.1, keeps no examples and is refused.
    """
    taught = _teach(gather(recordings, model.kept_lessons()), model.method, progress, True)
    if taught.model.labels != model.labels:
        return taught
    context = replace(taught.model.context, transitions=model.context.transitions)
    return replace(taught, model=replace(taught.model, context=context))


def _teach(lessons: Lessons, method: str, progress: Progress, fallbacks: bool) -> Taught:
    fit = _fit_paper if method == "paper" else _fit_default
    limits, classifiers, taken_for = fit(lessons, progress, fallbacks)
    labels = lessons.labels
    held_out = np.zeros((len(labels), len(labels) + 1))
    np.add.at(held_out, ([labels.index(each.label) for each in lessons.examples], taken_for), 1)
    # One right answer more for each gesture keeps a row of refusals from being all zeros.
    confusion = normalised(held_out[:, :-1] + np.eye(len(labels)))
    context = Context(labels, default_transitions(labels), confusion)
    _warn_of_likeness(lessons, classifiers[0], held_out)
    model = GestureModel(method, context, limits, tuple(classifiers), lessons=lessons)
    return Taught(model, held_out)


def _fit_default(lessons: Lessons, progress: Progress, fallbacks: bool) -> _Fitted:
    from kinaware.gesture.fitting.spotter_training import frame_limits, train_spotters

    limits = frame_limits(lessons)
    return limits, *train_spotters(lessons, limits, progress, fallbacks)


def _fit_paper(lessons: Lessons, progress: Progress, fallbacks: bool) -> _Fitted:
    from kinaware.gesture.fitting.paper_training import frame_limits, train_paper

    layouts = lessons.layout.with_fallbacks() if fallbacks else [lessons.layout]
    fitted = [
        train_paper(lessons.narrowed(layout), part_of(progress, number, len(layouts)))
        for number, layout in enumerate(layouts)
    ]
    return frame_limits(lessons), [classifier for classifier, _ in fitted], fitted[0][1]


def _warn_of_likeness(lessons: Lessons, classifier: Classifier, held_out: Floats) -> None:
    labels, totals = lessons.labels, held_out.sum(axis=1)
    leaning = np.zeros((len(labels), len(labels)))
    for example in lessons.examples:
        values = np.pad(example.values, ((REST_FRAMES, REST_FRAMES), (0, 0)), "edge")
        verdict = classifier.judge(values, example.start + REST_FRAMES, example.end + REST_FRAMES)
        leaning[labels.index(example.label)] += verdict.probabilities
    for one, other in zip(*np.triu_indices(len(labels), 1), strict=True):
        count = totals[one] + totals[other]
        swapped = (held_out[one, other] + held_out[other, one]) / count
        leaned = (leaning[one, other] + leaning[other, one]) / count
        if swapped >= _TOO_ALIKE_SHARE or leaned >= _TOO_ALIKE_PROBABILITY:
            _log.warning("%r and %r are too alike; change one of them", labels[one], labels[other])
