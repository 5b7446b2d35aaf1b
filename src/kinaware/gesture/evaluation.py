"""Score spotting with whole subjects held out, or a model as it is."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from kinaware.errors import blaming
from kinaware.events import recognise
from kinaware.gesture.layout import Layout
from kinaware.gesture.model import GestureModel
from kinaware.gesture.recogniser import Gesture, GestureRecogniser
from kinaware.gesture.settings import GestureSettings
from kinaware.gesture.teaching.examples import gesture_spans, shared_layout
from kinaware.gesture.training import train
from kinaware.progress import Progress, part_of, silent
from kinaware.recordings.dataset import subject_folds
from kinaware.report import Table, detection_table
from kinaware.signal.labelled import Labelled

#: An event is a hit if it has the right label and its middle is this close to the span.
TOLERANCE_S = 0.5


def evaluate(
    recordings: Sequence[Labelled], method: str = "default", progress: Progress = silent
) -> list[Table]:
    layout, folds = shared_layout(recordings), subject_folds(recordings)
    trials = [
        (train(taught, method, part_of(progress, number, len(folds)), fallbacks=False).model, held)
        for number, (taught, held) in enumerate(folds)
    ]
    return _tables("Gestures of held-out subjects", trials, layout, GestureSettings(), len(folds))


def score(
    recordings: Sequence[Labelled], model: GestureModel, settings: GestureSettings
) -> list[Table]:
    """Score `model` as it is."""
    layout = shared_layout(recordings)
    return _tables("Gestures, without training", [(model, recordings)], layout, settings, 0)


def _tables(
    title: str,
    trials: Sequence[tuple[GestureModel, Sequence[Labelled]]],
    layout: Layout,
    settings: GestureSettings,
    folds: int,
) -> list[Table]:
    made: Counter[str] = Counter()
    reported: Counter[str] = Counter()
    hits: Counter[str] = Counter()
    delays_s = []
    for model, held in trials:
        for recording in held:
            with blaming(recording.name):
                events = list(recognise(GestureRecogniser(model, settings), [recording.samples]))
            free = [event for event in events if isinstance(event, Gesture)]
            reported.update(event.label for event in free)
            for start, end, label in gesture_spans(recording, layout):
                made[label] += 1
                if hit := next((each for each in free if _fits(each, start, end, label)), None):
                    free.remove(hit)
                    hits[label] += 1
                    delays_s.append(hit.emitted - end)

    recordings = [recording for _, held in trials for recording in held]
    hours = sum(recording.samples.duration_s for recording in recordings) / 3600
    false = reported.total() - hits.total()
    overall = {
        "subjects": len({recording.subject for recording in recordings}),
        "folds": folds,
        "median_delay_s": float(np.median(delays_s)) if delays_s else None,
        "false_per_hour": false / hours if hours else None,
        "false": false,
        "hours": hours,
    }
    return [
        detection_table(title, hits, made, reported, "gesture"),
        Table("Overall", list(overall), [list(overall.values())]),
    ]


def _fits(event: Gesture, start: float, end: float, label: str) -> bool:
    middle = (event.start + event.end) / 2
    return event.label == label and start - TOLERANCE_S <= middle <= end + TOLERANCE_S
