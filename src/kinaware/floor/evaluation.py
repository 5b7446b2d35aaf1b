"""Score the floor with whole subjects held out."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kinaware.events import recognise
from kinaware.floor.events import Movement
from kinaware.floor.model import FloorModel
from kinaware.floor.recogniser import FloorRecogniser, FloorSettings
from kinaware.floor.stages.mechanics import overlap
from kinaware.floor.training import NO_MOVEMENT, train
from kinaware.progress import Progress, part_of
from kinaware.recordings.dataset import subject_folds
from kinaware.report import Table, detection_table
from kinaware.signal.labelled import Labelled


def score_table(
    title: str,
    trials: Sequence[tuple[FloorModel, Sequence[Labelled]]],
    settings: FloorSettings | None = None,
) -> Table:
    """A hit has the right label and an intersection over union of 0.5, or else the row's label."""
    hits, truths, founds = Counter[str](), Counter[str](), Counter[str]()
    for model, recordings in trials:
        for recording in recordings:
            own = replace(settings or FloorSettings(), weight_n=recording.weight_n)
            recogniser = FloorRecogniser(model, own)
            events = recognise(recogniser, [recording.samples])
            latest = {e.id: e for e in events if isinstance(e, Movement) and e.label != "static"}
            free = list(latest.values())
            founds.update(each.label for each in free)
            if not recording.spans and recording.label not in NO_MOVEMENT:
                count = sum(each.label == recording.label for each in free)
                hits[recording.label] += count
                truths[recording.label] += max(count, 1)
            for span in (span for span in recording.spans if span.label not in NO_MOVEMENT):
                truths[span.label] += 1
                for each in (each for each in free if each.label == span.label):
                    if overlap(np.array([[each.start, each.end]]), span)[0] >= 0.5:
                        hits[span.label] += 1
                        free.remove(each)
                        break
    return detection_table(title, hits, truths, founds)


def evaluate(recordings: Sequence[Labelled], method: str, progress: Progress) -> list[Table]:
    folds = subject_folds(recordings)
    trials = [
        (train(known, method, part_of(progress, number, len(folds))), held)
        for number, (known, held) in enumerate(folds)
    ]
    return [score_table("Movements of people left out of training", trials)]
