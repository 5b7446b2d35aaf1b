"""Accuracy, on real recordings of people who did not teach the model."""

import pytest

from kinaware.gesture.evaluation import evaluate
from kinaware.gesture.teaching.lesson import label_lesson
from kinaware.gesture.training import train
from kinaware.recordings.dataset import list_entries, load_labelled
from support import shared
from support.lessons import gestures, labels


@pytest.fixture(scope="module")
def phone():
    return load_labelled(list_entries(shared("data/gesture/uhh_phone")))


def test_the_default_spots_gestures_of_new_people_better_than_the_paper(phone):
    default, paper = (evaluate(phone, method)[0].rows[-1][-1] for method in ("default", "paper"))
    assert default >= 0.96
    assert 0.5 < paper < default


def test_teaching_finds_the_repetitions_that_the_authors_marked(phone):
    counts = [len(label_lesson(each.name, each.samples, [each.label])) for each in phone]
    assert set(counts) <= {8, 9, 10}  # two with next to no pause between are both left out
    assert sum(counts) >= 285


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
    found = [(event, each.spans[7]) for each in own[4:] for event in gestures(model, each.samples)]
    assert all(span.start < (event.start + event.end) / 2 < span.end for event, span in found)
    assert len(own[4:]) - 1 <= len(found) <= len(own[4:])
    daily = [e for e in list_entries(shared("data/gesture/wisdm_daily")) if e.subject == "s1600"]
    assert [label for each in load_labelled(daily) for label in labels(model, each.samples)] == []
