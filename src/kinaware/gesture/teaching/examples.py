"""What a model is taught from: examples of gestures, and movement that is none."""

import logging
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from kinaware.errors import KinawareError, blaming
from kinaware.gesture.layout import (
    FRAME_RATE_HZ,
    LOWEST_RATE_HZ,
    MAX_GAP_S,
    MOTION_CHANNELS,
    Layout,
    frames_in,
)
from kinaware.gesture.spotting.bursts import LEAST_ACTIVITY, activity
from kinaware.gesture.store import Example, Lessons
from kinaware.gesture.teaching.repetitions import examples_in_clip
from kinaware.signal.labelled import Labelled
from kinaware.signal.plausibility import check_motion
from kinaware.signal.resample import Frames, unbroken_runs
from kinaware.signal.samples import Samples

NOT_A_GESTURE = "none"
LEAST_EXAMPLES = 2
MOST_GESTURES = 50
SHORTEST_S = 0.15
LONGEST_S = 10.0
#: How much is kept on either side of an example.
_SURROUNDING_FRAMES = frames_in(1.0)
#: Movement that is no gesture keeps this far from the examples, whose bounds are estimates.
_MARGIN_FRAMES = frames_in(0.2)

_log = logging.getLogger(__name__)


def shared_layout(recordings: Sequence[Labelled]) -> Layout:
    """The channels that every recording has, less those that never change."""
    shared = list(MOTION_CHANNELS)
    for recording in recordings:
        own = recording.samples.measured()
        if not set(own) & set(shared):
            raise KinawareError(f"{recording.name}: has none of the columns {', '.join(shared)}")
        shared = [name for name in shared if name in own]
    for name in list(shared):
        columns = [recording.samples.channels[name] for recording in recordings]
        if all(np.nanmin(column) == np.nanmax(column) for column in columns):
            _log.warning("%s never changes, so the model does without it", name)
            shared.remove(name)
    if not shared:
        raise KinawareError("every channel is constant: the sensor did not move, or is frozen")
    return Layout.of(shared)


def frames_of(samples: Samples, layout: Layout) -> list[Frames]:
    return unbroken_runs(samples.t, samples.matrix(layout.names), FRAME_RATE_HZ, MAX_GAP_S)


def gather(recordings: Sequence[Labelled], earlier: Lessons | None = None) -> Lessons:
    """Cut labelled recordings into lessons, and refuse those that cannot make a model.

    With `earlier`, the result holds those lessons and then the new ones.
    """
    if not recordings:
        raise KinawareError("there are no recordings to learn from")
    if earlier is None:
        lessons = Lessons(shared_layout(recordings), [], [])
    else:
        _check_channels(recordings, earlier.layout)
        lessons = Lessons(earlier.layout, list(earlier.examples), list(earlier.background))
    for recording in recordings:
        with blaming(recording.name):
            check_motion(recording.name, recording.samples, LOWEST_RATE_HZ)
        spans = gesture_spans(recording, lessons.layout)
        found = len(lessons.examples)
        for frames in frames_of(recording.samples, lessons.layout):
            _cut(lessons, frames, spans, recording.subject)
        if missing := len(spans) - (len(lessons.examples) - found):
            _log.warning(
                "%s: left out %d of %d examples: without movement or data, or not %g to %g s long",
                *(recording.name, missing, len(spans), SHORTEST_S, LONGEST_S),
            )
    named = {span.label for each in recordings for span in each.spans}
    named |= {each.label for each in recordings if not each.spans}
    _check_counts(lessons, (named | set(lessons.labels)) - {NOT_A_GESTURE, ""})
    if earlier is not None and len(lessons) == len(earlier):
        raise KinawareError("the recordings hold no usable example to add")
    _warn_of_clipping(recordings, lessons.layout)
    return lessons


def gesture_spans(recording: Labelled, layout: Layout) -> list[tuple[float, float, str]]:
    """Where the gestures are: the labelled spans, or else the repetitions of the one label."""
    if recording.spans:
        spans = [(s.start, s.end, s.label) for s in recording.spans if s.label != NOT_A_GESTURE]
        return sorted(spans)
    if not recording.label:
        raise KinawareError(
            f"{recording.name}: no label; give one in index.csv, or spans in <name>.labels.csv"
        )
    if recording.label == NOT_A_GESTURE:
        return []
    return [
        (float(frames.t[start]), float(frames.t[end - 1]), recording.label)
        for frames in frames_of(recording.samples, layout)
        for start, end in examples_in_clip(frames.values, layout)
    ]


def _cut(
    lessons: Lessons, frames: Frames, spans: Iterable[tuple[float, float, str]], subject: str
) -> None:
    inside = [span for span in spans if frames.t[0] <= (span[0] + span[1]) / 2 <= frames.t[-1]]
    starts = np.searchsorted(frames.t, [span[0] for span in inside]).tolist()
    ends = np.searchsorted(frames.t, [span[1] for span in inside], side="right").tolist()
    halfway = [(end + start) // 2 for end, start in zip(ends, starts[1:], strict=False)]
    limits = [0, *halfway, len(frames)]
    for number, (start, end) in enumerate(zip(starts, ends, strict=True)):
        first = min(max(start - _SURROUNDING_FRAMES, limits[number]), start)
        last = max(min(end + _SURROUNDING_FRAMES, limits[number + 1]), end)
        fits = SHORTEST_S <= (end - start) / FRAME_RATE_HZ <= LONGEST_S
        if fits and activity(frames.values[start:end], lessons.layout).max() > LEAST_ACTIVITY:
            values, label = frames.values[first:last], inside[number][2]
            lessons.examples.append(Example(values, start - first, end - first, label, subject))
    after = [0, *(end + _MARGIN_FRAMES for end in ends)]
    before = [*(start - _MARGIN_FRAMES for start in starts), len(frames)]
    for first, last in zip(after, before, strict=True):
        if last - first > frames_in(0.5):
            lessons.background.append((frames.values[first:last], subject))


def _check_channels(recordings: Sequence[Labelled], layout: Layout) -> None:
    for recording in recordings:
        if missing := [name for name in layout.names if name not in recording.samples.measured()]:
            raise KinawareError(
                f"{recording.name}: lacks {','.join(missing)}, which the model was taught with"
            )


def _check_counts(lessons: Lessons, named: set[str]) -> None:
    if not named:
        raise KinawareError(f"no gesture is labelled: every label is {NOT_A_GESTURE!r}")
    if len(named) > MOST_GESTURES:
        raise KinawareError(f"{len(named)} different gestures; the limit is {MOST_GESTURES}")
    counts = Counter(example.label for example in lessons.examples)
    for label in sorted(named):
        if counts[label] < LEAST_EXAMPLES:
            raise KinawareError(
                f"{label!r} has {counts[label]} usable examples and needs at least"
                f" {LEAST_EXAMPLES} (5 is better), each a movement of {SHORTEST_S:g}"
                f" to {LONGEST_S:g} s with a pause after it"
            )


def _warn_of_clipping(recordings: Sequence[Labelled], layout: Layout) -> None:
    for name in layout.names:
        values = np.concatenate([recording.samples.channels[name] for recording in recordings])
        values = values[np.isfinite(values)]
        at_limit = max(np.mean(values == values.max()), np.mean(values == values.min()))
        if at_limit > max(0.02, 5 / len(values)):
            _log.warning(
                "%s is at its limit in %.0f%% of samples; a wider sensor range would help",
                *(name, 100 * at_limit),
            )
