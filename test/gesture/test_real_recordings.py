"""Accuracy, on real recordings of people who did not teach the model."""

from pathlib import Path

import numpy as np
import pytest

from kinaware.gesture import GestureModel
from kinaware.gesture.evaluation import evaluate
from kinaware.gesture.teaching.lesson import label_lesson
from kinaware.gesture.training import train
from kinaware.recordings.dataset import list_entries, load_labelled
from kinaware.recordings.reader import read_recording
from kinaware.signal.samples import ACCELERATION, Samples
from kinaware.signal.windows import moving_mean
from support import shared
from support.lessons import gestures, labels
from support.wrist import lessons as lessons_without


@pytest.fixture(scope="module")
def phone():
    return load_labelled(list_entries(shared("data/gesture/uhh_phone")))


def test_the_default_spots_gestures_of_new_people_better_than_the_paper(phone):
    """Each person is tested on a model of the other two, and one strikes far harder than they."""
    default, paper = (evaluate(phone, method)[0].rows[-1] for method in ("default", "paper"))
    *_, precision, recall, f1 = default
    assert precision >= 0.95
    assert recall >= 0.83
    assert 0.5 < paper[-1] < f1 - 0.15


def test_several_teachers_of_large_gestures_leave_most_other_arm_actions_alone():
    """Nobody shows the model those actions. Without a guard, it takes well over half of them."""
    lessons = [each for each in lessons_without("s1") if each.label != "none"]
    model = train(lessons, fallbacks=False).model
    own = [each for each in lessons_without("") if each.subject == "s1"]
    taken = [bool(labels(model, each.samples)) for each in own if each.label == "none"]
    right = [labels(model, each.samples) == [each.label] for each in own if each.label != "none"]
    assert np.mean(taken) < 0.45
    assert np.mean(right) >= 0.6


def test_teaching_finds_the_repetitions_that_the_authors_marked(phone):
    counts = [len(label_lesson(each.name, each.samples, [each.label])) for each in phone]
    assert set(counts) == {10}


def wrist(activity):
    """A minute of a real wrist at 25 Hz, less its posture."""
    samples = read_recording(shared(f"data/gesture/wisdm_daily/s1600_{activity}.csv.gz"))
    t = np.arange(30, 90, 1 / 25)
    values = np.column_stack([np.interp(t, samples.t, samples.channels[n]) for n in ACCELERATION])
    return values - moving_mean(values, 50, ahead=25)


def wand(subject, label, repeats):
    entries = list_entries(shared("data/gesture/wand"))
    own = [entry for entry in entries if (entry.subject, entry.label) == (subject, label)]
    return [read_recording(own[n].path).matrix(ACCELERATION) for n in repeats]


def in_a_row(clips, under, pause_s=1.5):
    """The hand drifts back to its first posture between clips. `under` is added throughout."""
    parts = []
    for clip in clips:
        parts += [np.linspace((parts or [clip[:1]])[-1][-1], clip[0], int(25 * pause_s)), clip]
    values = np.vstack([*parts, np.tile(clips[-1][-1], (25, 1))])
    values += np.resize(under, values.shape)
    return Samples.from_matrix(np.arange(len(values)) / 25, ACCELERATION, values)


def test_gestures_taught_standing_are_all_found_and_recognised_while_walking():
    names, lessons = ["ring", "slope", "wing"], []
    for name in names:
        shown = in_a_row(wand("w06", name, range(5)), wrist("standing"))
        lessons += label_lesson(name, shown, [name])
    assert len(lessons) == 15
    later = [clip for name in names for clip in wand("w06", name, range(5, 10))]
    found = labels(train(lessons).model, in_a_row(later, wrist("walking"), pause_s=3.0))
    assert found == sorted(found)
    assert all(3 <= found.count(name) <= 5 for name in names)


@pytest.mark.parametrize(
    ("movement", "command"),
    [
        ("backward", "come"),
        ("forward", "away"),
        ("shake_lr", "fetch"),
        ("left", "sit"),
        ("right", "stand"),
        ("turn_left", None),
    ],
)
def test_the_starter_model_names_the_movements_as_the_manual_does(phone, movement, command):
    """These people taught it, so this says nothing of its accuracy."""
    recording = next(each for each in phone if each.label == movement)
    found = labels(GestureModel.choose(Path("starter")), recording.samples)
    assert set(found) == {command} - {None}
    assert command is None or len(found) >= 9


def test_a_model_of_one_gesture_ignores_other_gestures_and_daily_life():
    entries = list_entries(shared("data/gesture/finger_nc"))
    own = load_labelled([entry for entry in entries if entry.subject == "s01"])
    lessons = []
    for each in own[:4]:
        (span,) = (span for span in each.spans if span.label == "beckon")
        t = each.samples.t
        clip = each.samples[(t > span.start - 0.6) & (t < span.end + 0.6)]
        lessons += label_lesson(each.name, clip, ["beckon"])
    model = train(lessons, fallbacks=False).model
    taken = [
        [span.label for span in each.spans if span.start < (event.start + event.end) / 2 < span.end]
        for each in own[4:]
        for event in gestures(model, each.samples)
    ]
    # The same gesture made twice may pass for it, unless that is taught too.
    assert all(each in (["beckon"], ["beckon_twice"]) for each in taken)
    assert len(own[4:]) - 1 <= taken.count(["beckon"]) <= len(own[4:])
    daily = [e for e in list_entries(shared("data/gesture/wisdm_daily")) if e.subject == "s1600"]
    assert [label for each in load_labelled(daily) for label in labels(model, each.samples)] == []
