"""Turn a lesson, in which someone repeated each gesture in turn, into labelled recordings."""

import logging
from collections.abc import Sequence

import numpy as np

from kinaware.errors import KinawareError, blaming
from kinaware.gesture.layout import FRAME_RATE_HZ, Layout, frames_in
from kinaware.gesture.teaching.examples import NOT_A_GESTURE, frames_of, shared_layout
from kinaware.gesture.teaching.repetitions import (
    Stretch,
    moving_stretches,
    repetitions,
    split_into_blocks,
)
from kinaware.signal.labelled import Labelled, Span
from kinaware.signal.samples import Floats, Samples

_log = logging.getLogger(__name__)


def label_lesson(name: str, samples: Samples, labels: Sequence[str]) -> list[Labelled]:
    """One recording for each repetition. The longest pauses divide one gesture from the next."""
    layout = shared_layout([Labelled(name, samples)])
    with blaming(name):
        runs = frames_of(samples, layout)
        if not runs:
            raise KinawareError("too few samples; gestures need 20 a second, with t in seconds")
        values = np.vstack([run.values for run in runs])
        blocks = split_into_blocks(values, layout, len(labels))
    recordings = []
    for label, (first, last) in zip(labels, blocks, strict=True):
        block = values[first:last]
        if label == NOT_A_GESTURE:
            recordings.append(Labelled(name, _timed(block, layout.names), label))
            continue
        found = repetitions(block, layout)
        _log.info("%s: found %d repetitions", label, len(found))
        if not found:
            raise KinawareError(f"{name}: no movement was found for {label!r}")
        for number, (start, end) in enumerate(found):
            first, last = _surroundings(found, number, len(block))
            span = Span((start - first) / FRAME_RATE_HZ, (end - first) / FRAME_RATE_HZ, label)
            recordings.append(Labelled(name, _timed(block[first:last], layout.names), spans=[span]))
    return recordings


def seconds_at_rest(samples: Samples) -> float | None:
    """For how long the hand has rested since its last movement. None if it has not yet moved."""
    layout = Layout.of(samples.measured())
    if not layout.names or not (runs := frames_of(samples, layout)):
        return None
    values = np.vstack([run.values for run in runs])
    stretches = moving_stretches(values, layout, pause_s=0.5)
    return (len(values) - stretches[-1][1]) / FRAME_RATE_HZ if stretches else None


def _surroundings(found: list[Stretch], number: int, length: int) -> Stretch:
    """A repetition with half a second around it, but nothing of its neighbours."""
    start, end = found[number]
    earliest = (found[number - 1][1] + start) // 2 if number else 0
    latest = (end + found[number + 1][0]) // 2 if number + 1 < len(found) else length
    return max(start - frames_in(0.5), earliest), min(end + frames_in(0.5), latest)


def _timed(values: Floats, names: Sequence[str]) -> Samples:
    return Samples.from_matrix(np.arange(len(values)) / FRAME_RATE_HZ, names, values)
