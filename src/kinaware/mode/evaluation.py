"""The paper's two confusion matrices: from the fitted Gaussians, and with people held out."""

from collections.abc import Sequence

import numpy as np

from kinaware.events import recognise
from kinaware.mode.model import ModeModel
from kinaware.mode.priors import MODES
from kinaware.mode.recogniser import Mode, ModeRecogniser
from kinaware.mode.training import modes_at, train
from kinaware.progress import Progress, part_of
from kinaware.recordings.dataset import subject_folds
from kinaware.report import Table
from kinaware.signal.labelled import Labelled
from kinaware.signal.samples import Floats


def personalised(recordings: Sequence[Labelled], method: str, progress: Progress) -> ModeModel:
    return train(recordings, method, progress, ModeModel.choose() if method == "default" else None)


def decisions(model: ModeModel, recordings: Sequence[Labelled]) -> Floats:
    """How often each true mode (row) was called each mode (column)."""
    counts = np.zeros((len(MODES), len(MODES)))
    for recording in recordings:
        told = [
            e for e in recognise(ModeRecogniser(model), [recording.samples]) if isinstance(e, Mode)
        ]
        for event, truth in zip(
            told, modes_at(recording, np.array([e.t for e in told])), strict=True
        ):
            counts[int(truth), MODES.index(event.label)] += truth >= 0
    return counts


def confusion_table(title: str, counts: Floats) -> Table:
    rows = [
        [mode, *(row / row.sum()).tolist()]
        for mode, row in zip(MODES, counts, strict=True)
        if row.any()
    ]
    return Table(title, ["true", *MODES], rows)


def evaluate(recordings: Sequence[Labelled], method: str, progress: Progress) -> list[Table]:
    folds = subject_folds(recordings)
    steps = len(folds) + 1
    counts = np.zeros((len(MODES), len(MODES)))
    for number, (known, held) in enumerate(folds):
        counts += decisions(personalised(known, method, part_of(progress, number, steps)), held)
    whole = personalised(recordings, method, part_of(progress, len(folds), steps))
    present = counts.any(axis=1)
    recall = float((counts.diagonal()[present] / counts.sum(axis=1)[present]).mean())
    fitted = (whole.with_speed or whole.gaussians).confusion()
    return [
        confusion_table("Confusion of the fitted Gaussians, which is optimistic", fitted),
        confusion_table("Confusion of held-out subjects, after the filter", counts),
        Table("Overall", ["folds", "macro_recall"], [[len(folds), recall]]),
    ]
