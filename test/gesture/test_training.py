from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from kinaware.errors import KinawareError
from kinaware.gesture.model import GestureModel
from kinaware.gesture.teaching.lesson import label_lesson, seconds_at_rest
from kinaware.gesture.training import add_examples, train
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.signal.labelled import Labelled, Span
from kinaware.signal.samples import Samples
from kinaware.sim.bodies.hand import perform
from support.lessons import gestures, labels, only

TEST = perform(
    [(each, 1.5) for each in ("come", "walk", "sit", "scratch", "stand", "away")], seed=9
)


def lesson(*names, times=3, rest_s=1.0):
    script = [(name, 5.0 if n == times - 1 else rest_s) for name in names for n in range(times)]
    return perform(script, seed=3)


def changed(recording, **channels):
    samples = Samples(recording.samples.t, {**recording.samples.channels, **channels})
    return replace(recording, samples=samples)


def test_a_model_of_one_gesture_refuses_all_else_and_survives_its_file(tmp_path):
    taught = train([lesson("sit")], fallbacks=False)
    taught.model.save(tmp_path / "sit.model")
    assert labels(taught.model, TEST.samples) == ["sit"]
    loaded = GestureModel.load(tmp_path / "sit.model")
    assert gestures(loaded, TEST.samples) == gestures(taught.model, TEST.samples)
    assert taught.accuracy == 1


def test_examples_are_added_to_a_stored_model_from_the_command(kinaware, tmp_path):
    model, recording = tmp_path / "my.model", tmp_path / "lesson.csv"
    train([lesson("sit")], "paper").model.save(model)
    write_csv(recording, [lesson("come", "sit", times=4).samples])
    status, _, err = kinaware("teach", "come", "sit", "--from", recording, "--add-to", model)
    assert status == 0, err
    grown = GestureModel.load(model)
    assert Counter(each.label for each in grown.lessons.examples) == {"sit": 7, "come": 4}
    assert labels(grown, perform([("come", 2), ("sit", 2)], seed=9).samples) == ["come", "sit"]

    GestureModel.demo().save(model)
    status, _, err = kinaware("teach", "sit", "--add-to", model)  # without waiting for a sensor
    assert status != 0
    assert "my.model: this model keeps no examples" in err


def test_adding_keeps_the_context_and_needs_the_same_channels():
    model = train([lesson("come", "sit")], "paper").model
    model = replace(model, context=replace(model.context, transitions=np.eye(2)))
    assert add_examples(model, [lesson("sit", times=1)]).model.context.transitions[0, 1] == 0
    more = lesson("sit")
    with pytest.raises(KinawareError, match="lacks gx,gy,gz, which the model was taught with"):
        add_examples(model, [replace(more, samples=only(more.samples, "ax", "ay", "az"))])


def test_built_in_models_hold_no_recording():
    built_in = [GestureModel.demo(), GestureModel.demo("paper"), GestureModel.starter()]
    assert [model.lessons for model in built_in] == [None] * 3


@pytest.mark.parametrize("method", ["default", "paper"])
def test_two_examples_with_a_constant_and_a_clipped_axis_give_a_working_model(
    method, caplog, tmp_path
):
    recording = lesson("come", "sit", times=2)
    own = recording.samples.channels
    recording = changed(recording, gx=0 * own["gx"], az=np.minimum(own["az"], 12))
    model = train([recording], method, fallbacks=False).model
    model.save(tmp_path / "model")  # which refuses what is not finite
    assert "gx never changes" in caplog.text
    assert "az is at its limit" in caplog.text
    assert labels(model, recording.samples) == ["come", "come", "sit", "sit"]


@pytest.mark.parametrize("method", ["default", "paper"])
def test_gestures_that_are_too_alike_are_named(method, caplog):
    recording = lesson("sit", "sit", "come", times=4)
    spans = [replace(s, label="twin") if 4 <= n < 8 else s for n, s in enumerate(recording.spans)]
    train([replace(recording, spans=spans)], method, fallbacks=False)
    assert [r.getMessage() for r in caplog.records if "alike" in r.getMessage()] == [
        "'sit' and 'twin' are too alike; change one of them"
    ]


@pytest.mark.parametrize("method", ["default", "paper"])
@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda r: replace(r, spans=r.spans[:1]), "'sit' has 1 usable examples"),
        (
            lambda r: replace(r, spans=[replace(s, end=s.start + 0.05) for s in r.spans]),
            "has 0 usable",
        ),
        (
            lambda r: replace(r, spans=[Span(0.1, 0.6, "rest"), Span(0.7, 1.2, "rest")]),
            "has 0 usable",
        ),
        (lambda r: replace(r, spans=[Span(900, 901, "late")]), "'late' has 0 usable"),
        (lambda r: replace(r, spans=[]), "no gesture is labelled"),
        (lambda r: replace(r, spans=[], label=""), "no label"),
        (lambda r: changed(r, **{n: 0 * v for n, v in r.samples.channels.items()}), "is constant"),
        (
            lambda r: replace(r, samples=Samples(r.samples.t * 1000, r.samples.channels)),
            "t in seconds",
        ),
    ],
)
def test_lessons_that_cannot_make_a_model_are_refused(method, spoil, cause):
    with pytest.raises(KinawareError, match=cause):
        train([spoil(lesson("sit"))], method)


@pytest.mark.parametrize(("times", "rest_s"), [(3, 1.0), (5, 0.5), (15, 0.0)])
def test_repetitions_are_found_with_pauses_or_back_to_back_as_in_the_paper(times, rest_s):
    samples = lesson("fetch", "sit", "stand", times=times, rest_s=rest_s).samples
    found = [each.spans[0] for each in label_lesson("lesson", samples, ["a", "b", "c"])]
    for name in "abc":
        assert 0.8 * times <= sum(span.label == name for span in found) <= times
    assert all(0.7 < span.end - span.start < 1.7 for span in found)


def test_a_lesson_with_another_number_of_gestures_is_refused():
    with pytest.raises(KinawareError, match="do not divide it into 2 gestures"):
        label_lesson("lesson", lesson("come", "sit", "away").samples, ["a", "b"])


def test_a_recording_with_one_label_is_searched_for_its_repetitions():
    recordings = [Labelled(name, lesson(name, times=4).samples, name) for name in ("come", "sit")]
    assert train(recordings, "paper").held_out.tolist() == [[4, 0, 0], [0, 4, 0]]


def test_rest_is_counted_from_the_last_movement():
    samples = lesson("sit").samples
    assert seconds_at_rest(samples[:200]) is None
    assert seconds_at_rest(samples) == pytest.approx(5, abs=0.3)
