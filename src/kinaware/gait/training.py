"""Fit the symbols to users' own walks, and score strides against their labels."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinaware.errors import KinawareError
from kinaware.events import recognise
from kinaware.gait.recogniser import GaitRecogniser
from kinaware.gait.stride import Stride
from kinaware.gait.symbols import GaitModel
from kinaware.recordings.dataset import subject_folds
from kinaware.report import Table, detection_table
from kinaware.signal.labelled import Span
from kinaware.signal.samples import Samples

_TOLERANCE_S = 0.25


@dataclass(frozen=True)
class Trial:
    name: str
    feet: Sequence[Samples]
    subject: str = ""
    #: Strides, labelled with their side.
    spans: Sequence[Span] = ()


def _strides(model: GaitModel, trial: Trial) -> list[Stride]:
    events = recognise(GaitRecogniser(model), trial.feet)
    return [event for event in events if isinstance(event, Stride)]


def train(trials: Sequence[Trial], method: str = "default") -> GaitModel:
    """It needs no labels: the symbols are clusters of the segments found while walking."""
    finder, walks = GaitModel("default", np.eye(3, 4)), []
    for trial in trials:
        strides = _strides(finder, trial)
        for side in sorted({each.side for each in strides}):
            walks.append(
                np.vstack([s.frames for s in strides if s.side == side and s.frames is not None])
            )
    return GaitModel.fitted(walks, method)


def evaluate(trials: Sequence[Trial], method: str) -> list[Table]:
    """Only strides inside labelled time count. A hit has both ends within 0.25 s."""
    if not any(trial.spans for trial in trials):
        raise KinawareError("no labels; give strides as left and right spans in <name>.labels.csv")
    hits, made, reported, errors_s = Counter[str](), Counter[str](), Counter[str](), []
    for known, held in subject_folds(trials):
        model = train(known, method)
        for trial in held:
            made.update(span.label for span in trial.spans)
            for stride in _strides(model, trial):
                middle = (stride.start + stride.end) / 2
                own = [
                    s for s in trial.spans if s.label == stride.side and s.start <= middle <= s.end
                ]
                reported[stride.side] += bool(own)
                if (
                    own
                    and max(abs(own[0].start - stride.start), abs(own[0].end - stride.end))
                    < _TOLERANCE_S
                ):
                    hits[stride.side] += 1
                    errors_s.append(abs(stride.end - stride.start - own[0].end + own[0].start))
    error_ms = 1000 * float(np.mean(errors_s)) if errors_s else None
    return [
        detection_table("Strides of held-out subjects", hits, made, reported, "side"),
        Table("Of the hits", ["stride_time_error_ms"], [[error_ms]]),
    ]
