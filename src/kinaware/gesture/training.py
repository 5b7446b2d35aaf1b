"""From labelled recordings to a model, with an account of how well it holds up."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinaware.errors import KinawareError
from kinaware.gesture.context import Context, default_transitions
from kinaware.gesture.fitting.spotter_training import train_spotter
from kinaware.gesture.model import GestureModel
from kinaware.gesture.spotting.classifier import Classifier
from kinaware.gesture.teaching.examples import Lessons, gather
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

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Taught:
    model: GestureModel
    #: Held-out counts: a row for each true gesture, a column for each, and a last for "refused".
    held_out: Floats

    @property
    def accuracy(self) -> float:
        return float(np.trace(self.held_out) / self.held_out.sum())

    def table(self) -> Table:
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
    """Teach a model. With `fallbacks`, it also runs on the accelerometer or the gyro alone."""
    refuse_unknown([method], ["default", "paper"], "method")
    lessons = gather(recordings)
    lengths = [example.end - example.start for example in lessons.examples]
    frame_limits = (max(int(0.45 * min(lengths)), 6), int(1.6 * max(lengths)) + 10)
    layouts = lessons.layout.with_fallbacks() if fallbacks else [lessons.layout]
    steps = [part_of(progress, number, len(layouts)) for number in range(len(layouts))]

    classifier, taken_for = _fit(lessons, method, frame_limits, steps[0], effort=1.0)
    classifiers = [classifier]
    for layout, step in zip(layouts[1:], steps[1:], strict=True):
        try:
            classifiers.append(_fit(lessons.narrowed(layout), method, frame_limits, step, 0.35)[0])
        except KinawareError as error:
            _log.info("the model will not run on %s alone: %s", ",".join(layout.names), error)

    labels = lessons.labels
    held_out = np.zeros((len(labels), len(labels) + 1))
    np.add.at(held_out, ([labels.index(each.label) for each in lessons.examples], taken_for), 1)
    # One right answer more for each gesture keeps a row of refusals from being all zeros.
    confusion = normalised(held_out[:, :-1] + np.eye(len(labels)))
    context = Context(labels, default_transitions(labels), confusion)
    _warn_of_likeness(lessons, classifier, held_out)
    return Taught(GestureModel(method, context, frame_limits, tuple(classifiers)), held_out)


def _fit(
    lessons: Lessons, method: str, frame_limits: tuple[int, int], progress: Progress, effort: float
) -> tuple[Classifier, list[int]]:
    if method == "paper":
        from kinaware.gesture.fitting.paper_training import train_paper  # its libraries load slowly

        return train_paper(lessons, progress)
    return train_spotter(lessons, frame_limits, progress, effort)


def _warn_of_likeness(lessons: Lessons, classifier: Classifier, held_out: Floats) -> None:
    labels, totals = lessons.labels, held_out.sum(axis=1)
    leaning = np.zeros((len(labels), len(labels)))
    for example in lessons.examples:
        values = np.pad(example.values, ((30, 30), (0, 0)), "edge")
        if verdict := classifier.judge(values, [example.start + 30], example.end + 30, 0.0):
            leaning[labels.index(example.label)] += verdict.probabilities
    for one, other in zip(*np.triu_indices(len(labels), 1), strict=True):
        count = totals[one] + totals[other]
        swapped = (held_out[one, other] + held_out[other, one]) / count
        leaned = (leaning[one, other] + leaning[other, one]) / count
        if swapped >= _TOO_ALIKE_SHARE or leaned >= _TOO_ALIKE_PROBABILITY:
            _log.warning("%r and %r are too alike; change one of them", labels[one], labels[other])
