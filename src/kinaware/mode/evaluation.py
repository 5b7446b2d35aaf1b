"""Score a model as it is, and give the paper's two confusion matrices for one trained here."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from kinaware.errors import KinawareError, blaming
from kinaware.events import recognise
from kinaware.mode.events import Mode
from kinaware.mode.model import ModeModel
from kinaware.mode.priors import MODES
from kinaware.mode.recogniser import ModeRecogniser
from kinaware.mode.settings import ModeSettings
from kinaware.mode.training import modes_at, train
from kinaware.progress import Progress, part_of
from kinaware.recordings.dataset import subject_folds
from kinaware.report import Table
from kinaware.signal.labelled import Labelled
from kinaware.signal.samples import Floats

_log = logging.getLogger(__name__)


@dataclass
class Tally:
    """How the decisions compare with the labels."""

    #: How often each true mode (row) was called each mode (column).
    counts: Floats = field(default_factory=lambda: np.zeros((len(MODES), len(MODES))))
    #: Changes of the reported mode to a wrong one.
    wrong_changes: int = 0
    hours: float = 0.0

    def add(
        self, model: ModeModel, recordings: Sequence[Labelled], settings: ModeSettings | None = None
    ) -> "Tally":
        """Count what `model` makes of these recordings."""
        for recording in recordings:
            with blaming(recording.name):
                events = list(recognise(ModeRecogniser(model, settings), [recording.samples]))
            told = [event for event in events if isinstance(event, Mode)]
            called = np.array([MODES.index(event.label) for event in told], int)
            true = modes_at(recording, np.array([event.t for event in told])).astype(int)
            labelled = true >= 0
            np.add.at(self.counts, (true[labelled], called[labelled]), 1)
            wrong = labelled & (called != true)
            self.wrong_changes += int((wrong[1:] & (np.diff(called) != 0)).sum())
            self.hours += recording.samples.duration_s / 3600
        return self

    @property
    def macro_recall(self) -> float:
        """The mean, over the modes that occur, of the share of right decisions."""
        totals = self.counts.sum(axis=1)
        return float((self.counts.diagonal()[totals > 0] / totals[totals > 0]).mean())


def personalised(recordings: Sequence[Labelled], method: str, progress: Progress) -> ModeModel:
    """The default method starts from the built-in model. The paper's learns from these alone."""
    return train(recordings, method, progress, ModeModel.choose() if method == "default" else None)


def confusion_table(title: str, counts: Floats) -> Table:
    rows = [
        [mode, *(row / row.sum()).tolist()]
        for mode, row in zip(MODES, counts, strict=True)
        if row.any()
    ]
    return Table(title, ["true", *MODES], rows)


def counted_table(title: str, counts: Floats) -> Table:
    """The shares of `confusion_table`, and how many decisions each row rests on."""
    shares, totals = confusion_table(title, counts), counts.sum(axis=1)
    rows = [[*row, int(n)] for row, n in zip(shares.rows, totals[totals > 0], strict=True)]
    return Table(title, [*shares.columns, "decisions"], rows)


def score(
    recordings: Sequence[Labelled], model: ModeModel, settings: ModeSettings | None = None
) -> list[Table]:
    """Score `model` as it is."""
    given = Tally().add(model, recordings, settings)
    if not given.counts.any():
        raise KinawareError(f"no labelled 5 s were found; the labels are {', '.join(MODES)}")
    title = "The model as it is, without training"
    figures = [[given.macro_recall, given.wrong_changes, given.hours]]
    return [
        counted_table(f"{title}: confusion", given.counts),
        Table(f"{title}: overall", ["recall", "wrong_changes", "hours"], figures),
    ]


def evaluate(recordings: Sequence[Labelled], model: ModeModel, progress: Progress) -> list[Table]:
    """Score `model` as it is, and then its method with whole subjects held out.

    The second needs two subjects, and for the paper's method all five modes in every fold.
    """
    tables = score(recordings, model)
    try:
        return _held_out(recordings, model.method, progress) + tables
    except KinawareError as error:
        _log.warning("nothing is trained: %s", error)
        return tables


def _held_out(recordings: Sequence[Labelled], method: str, progress: Progress) -> list[Table]:
    folds, tally = subject_folds(recordings), Tally()
    steps = len(folds) + 1
    for number, (known, held) in enumerate(folds):
        tally.add(personalised(known, method, part_of(progress, number, steps)), held)
    whole = personalised(recordings, method, part_of(progress, len(folds), steps))
    fitted = (whole.with_speed or whole.gaussians).confusion()
    return [
        confusion_table("Confusion of the fitted Gaussians, which is optimistic", fitted),
        counted_table("Confusion of held-out subjects, after the filter", tally.counts),
        Table("Overall", ["folds", "macro_recall"], [[len(folds), tally.macro_recall]]),
    ]
