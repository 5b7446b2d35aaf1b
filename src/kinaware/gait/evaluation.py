"""Score strides against their labels."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from kinaware.errors import KinawareError
from kinaware.gait.training import strides_of, train
from kinaware.recordings.dataset import subject_folds
from kinaware.report import Table, detection_table
from kinaware.signal.labelled import Labelled

_TOLERANCE_S = 0.25


def evaluate(recordings: Sequence[Labelled], method: str) -> list[Table]:
    """Only strides inside labelled time count. A hit has both ends within 0.25 s."""
    if not any(recording.spans for recording in recordings):
        raise KinawareError("no labels; give strides as left and right spans in <name>.labels.csv")
    hits, made, reported, errors_s = Counter[str](), Counter[str](), Counter[str](), []
    for known, held in subject_folds(recordings):
        model = train(known, method)
        for recording in held:
            made.update(span.label for span in recording.spans)
            for stride in strides_of(model, recording):
                middle = (stride.start + stride.end) / 2
                own = [
                    s
                    for s in recording.spans
                    if s.label == stride.side and s.start <= middle <= s.end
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
