"""Score spotting with whole subjects held out."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from kinaware.events import recognise
from kinaware.gesture.recogniser import Gesture, GestureRecogniser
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
    made: Counter[str] = Counter()
    reported: Counter[str] = Counter()
    hits: Counter[str] = Counter()
    delays_s = []
    for number, (taught, held) in enumerate(folds):
        model = train(taught, method, part_of(progress, number, len(folds)), fallbacks=False).model
        for recording in held:
            events = recognise(GestureRecogniser(model), [recording.samples])
            free = [event for event in events if isinstance(event, Gesture)]
            reported.update(event.label for event in free)
            for start, end, label in gesture_spans(recording, layout):
                made[label] += 1
                if hit := next((each for each in free if _fits(each, start, end, label)), None):
                    free.remove(hit)
                    hits[label] += 1
                    delays_s.append(hit.emitted - end)

    hours = sum(recording.samples.duration_s for recording in recordings) / 3600
    overall = [
        len({recording.subject for recording in recordings}),
        len(folds),
        float(np.median(delays_s)) if delays_s else None,
        (reported.total() - hits.total()) / hours,
    ]
    return [
        detection_table("Gestures of held-out subjects", hits, made, reported, "gesture"),
        Table("Overall", ["subjects", "folds", "median_delay_s", "false_per_hour"], [overall]),
    ]


def _fits(event: Gesture, start: float, end: float, label: str) -> bool:
    middle = (event.start + event.end) / 2
    return event.label == label and start - TOLERANCE_S <= middle <= end + TOLERANCE_S
