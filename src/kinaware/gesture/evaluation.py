"""Score spotting on recordings that did not teach the model."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from kinaware.errors import KinawareError, blaming
from kinaware.events import recognise
from kinaware.gesture.conditions import Walks, in_taught_posture
from kinaware.gesture.layout import Layout
from kinaware.gesture.model import GestureModel
from kinaware.gesture.recogniser import Gesture, GestureRecogniser
from kinaware.gesture.settings import EvaluationSettings
from kinaware.gesture.spotting.classifier import REST_FRAMES
from kinaware.gesture.teaching.examples import (
    NOT_A_GESTURE,
    frames_of,
    gesture_spans,
    shared_layout,
)
from kinaware.gesture.training import train
from kinaware.progress import Progress, part_of, silent
from kinaware.recordings.dataset import subject_folds
from kinaware.report import Table, detection_table
from kinaware.settings import refuse_unknown
from kinaware.signal.labelled import Labelled
from kinaware.signal.samples import Samples

#: An event is a hit if it has the right label and its middle is this close to the span.
TOLERANCE_S = 0.5

#: Recordings to teach from and recordings to test on; and the same once the model is taught.
_Fold = tuple[list[Labelled], list[Labelled]]
_Trial = tuple[GestureModel, Sequence[Labelled]]
#: Sets of recordings that hold no command, by name.
Daily = Mapping[str, Sequence[Labelled]]


def evaluate(
    recordings: Sequence[Labelled],
    method: str = "default",
    progress: Progress = silent,
    settings: EvaluationSettings | None = None,
    daily: Daily | None = None,
) -> list[Table]:
    """Teach models, and score each on recordings that it has not seen.

    The recordings of `daily` are shared out among the models, and each command in them is false.
    """
    settings = settings or EvaluationSettings()
    recordings = _with_commands(recordings, settings.gestures)
    tally = _Tally(shared_layout(recordings), settings, daily or {})
    folds = _own_folds(recordings, settings.own) if settings.own else subject_folds(recordings)
    trials: list[_Trial] = []
    for number, (taught, held) in enumerate(folds):
        lessons = [each for each in taught if settings.teach_none or _holds_a_command(each)]
        part = part_of(progress, number, len(folds))
        trials.append((train(lessons, method, part, fallbacks=bool(daily)).model, held))
    title = "Later gestures of each teacher" if settings.own else "Gestures of held-out subjects"
    return tally.tables(title, trials, len(folds))


def score(
    recordings: Sequence[Labelled],
    model: GestureModel,
    settings: EvaluationSettings,
    daily: Daily | None = None,
) -> list[Table]:
    """Score `model` as it is."""
    if settings.own or not settings.teach_none:
        raise KinawareError("own and teach_none say what is taught, so they do not go with a model")
    recordings = _with_commands(recordings, settings.gestures)
    tally = _Tally(shared_layout(recordings), settings, daily or {})
    return tally.tables("Gestures, without training", [(model, recordings)], folds=0)


def _with_commands(recordings: Sequence[Labelled], gestures: str) -> Sequence[Labelled]:
    """Every label but those in `gestures` becomes `none`."""
    if not (commands := [name.strip() for name in gestures.split(",") if name.strip()]):
        return recordings
    known = {NOT_A_GESTURE}.union(*map(_labels, recordings))
    refuse_unknown(commands, sorted(known), "label")
    names = defaultdict(lambda: NOT_A_GESTURE, {name: name for name in ("", *commands)})
    return [
        replace(
            each,
            label=names[each.label],
            spans=[replace(span, label=names[span.label]) for span in each.spans],
        )
        for each in recordings
    ]


def _labels(recording: Labelled) -> set[str]:
    return {span.label for span in recording.spans} or {recording.label}


def _holds_a_command(recording: Labelled) -> bool:
    return _labels(recording) != {NOT_A_GESTURE}


def _own_folds(recordings: Sequence[Labelled], count: int) -> list[_Fold]:
    folds: defaultdict[str, _Fold] = defaultdict(lambda: ([], []))
    seen: Counter[tuple[str, str]] = Counter()
    for each in recordings:
        taught, held = folds[each.subject]
        (taught if seen[each.subject, each.label] < count else held).append(each)
        seen[each.subject, each.label] += 1
    usable = [fold for fold in folds.values() if fold[1] and any(map(_holds_a_command, fold[0]))]
    if not usable:
        raise KinawareError(f"own={count} leaves no subject a recording to test on")
    return usable


class _Counts:
    """What was made, and what was reported."""

    def __init__(self) -> None:
        self.made: Counter[str] = Counter()
        self.reported: Counter[str] = Counter()
        self.hits: Counter[str] = Counter()
        self.delays_s: list[float] = []

    def add(self, spans: Sequence[tuple[float, float, str]], events: Sequence[Gesture]) -> None:
        free = list(events)
        self.reported.update(event.label for event in free)
        for start, end, label in spans:
            self.made[label] += 1
            if hit := next((each for each in free if _fits(each, start, end, label)), None):
                free.remove(hit)
                self.hits[label] += 1
                self.delays_s.append(hit.emitted - end)

    def table(self, title: str) -> Table:
        return detection_table(title, self.hits, self.made, self.reported, "gesture")


class _Tally:
    """Runs models over recordings, and makes the tables."""

    def __init__(self, layout: Layout, settings: EvaluationSettings, daily: Daily) -> None:
        self._layout, self._settings, self._daily = layout, settings, daily
        every = [each for recordings in daily.values() for each in recordings]
        self._walks = Walks(every, layout) if settings.walking else None

    def tables(self, title: str, trials: Sequence[_Trial], folds: int) -> list[Table]:
        counts, walking, named_right, others_taken = _Counts(), _Counts(), 0, []
        for model, held in trials:
            for recording in held:
                spans = gesture_spans(recording, self._layout)
                events = self._gestures(model, recording.name, recording.samples)
                counts.add(spans, events)
                named_right += _named_right(model, recording.samples, spans)
                if not _holds_a_command(recording):
                    others_taken.append(bool(events))
                elif self._walks:
                    moving = self._walks.under(recording.samples)
                    walking.add(spans, self._gestures(model, recording.name, moving))

        recordings = [recording for _, held in trials for recording in held]
        hours, false = _hours(recordings), counts.reported.total() - counts.hits.total()
        overall = {
            "subjects": len({recording.subject for recording in recordings}),
            "folds": folds,
            "median_delay_s": float(np.median(counts.delays_s)) if counts.delays_s else None,
            "false_per_hour": false / hours if hours else None,
            "false": false,
            "hours": hours,
            "named_right_when_marked": named_right,
            "recordings_of_none": len(others_taken),
            "of_those_taken": sum(others_taken),
        }
        tables = [counts.table(title), Table("Overall", list(overall), [list(overall.values())])]
        if self._walks:
            tables.append(walking.table("The same while walking"))
        if self._daily:
            tables.append(self._false_commands([model for model, _ in trials]))
        return tables

    def _false_commands(self, models: Sequence[GestureModel]) -> Table:
        rows: list[list[object]] = []
        for name, recordings in self._daily.items():
            false, hours = 0, _hours(recordings)
            # Shuffled, since a set's order may repeat in step with the models.
            for turn, number in enumerate(np.random.default_rng(0).permutation(len(recordings))):
                model, recording = models[turn % len(models)], recordings[number]
                turned = in_taught_posture(recording.samples, model)
                false += len(self._gestures(model, recording.name, turned))
            rows.append([name, hours, false, false / hours if hours else None])
        return Table("Daily life", ["set", "hours", "false", "false_per_hour"], rows)

    def _gestures(self, model: GestureModel, name: str, samples: Samples) -> list[Gesture]:
        with blaming(name):
            events = list(recognise(GestureRecogniser(model, self._settings), [samples]))
        return [event for event in events if isinstance(event, Gesture)]


def _named_right(
    model: GestureModel, samples: Samples, spans: Sequence[tuple[float, float, str]]
) -> int:
    """How many it names when it is told where each is, as the paper's spoken call would tell it."""
    classifier, right = model.classifier_for(samples.channels), 0
    for run in frames_of(samples, classifier.layout) if spans else []:
        values = np.pad(run.values, ((REST_FRAMES, REST_FRAMES), (0, 0)), "edge")
        for start_t, end_t, label in spans:
            start, end = (np.searchsorted(run.t, [start_t, end_t]) + REST_FRAMES).tolist()
            if end - start > 1 and run.t[0] <= (start_t + end_t) / 2 <= run.t[-1]:
                verdict = classifier.judge(values, start, end)
                right += model.labels[verdict.probabilities.argmax()] == label
    return right


def _hours(recordings: Sequence[Labelled]) -> float:
    return sum(recording.samples.duration_s for recording in recordings) / 3600


def _fits(event: Gesture, start: float, end: float, label: str) -> bool:
    middle = (event.start + event.end) / 2
    return event.label == label and start - TOLERANCE_S <= middle <= end + TOLERANCE_S
