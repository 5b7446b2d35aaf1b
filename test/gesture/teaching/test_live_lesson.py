"""No lesson and no kept model may leave the node unable to run."""

from dataclasses import replace

import pytest

from kinaware.errors import KinawareError
from kinaware.events import recognise
from kinaware.gesture import GestureModel, GestureSettings, training
from kinaware.gesture.model import STARTER
from kinaware.gesture.teaching.home_model import HomeModel
from kinaware.gesture.teaching.live_lesson import LiveLesson
from kinaware.resources import config_file
from kinaware.sim.bodies.hand import perform
from support import wait_until

TEST = perform([("sit", 1.5), ("come", 1.5)], seed=9).samples


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    """The paper's method stands in for the default, which takes seconds to fit."""
    train = training.train
    monkeypatch.setattr(training, "train", lambda recordings: train(recordings, "paper"))


def teach(lesson, action, *names):
    for name in names:
        lesson.act("record", name)
        lesson.push(perform([(name, 1.0)] * 3, rate_hz=50).samples)
        lesson.act("stop")
    lesson.act(action)
    wait_until(lambda: lesson.status != "Learning.", 60)


def heard(home, **settings):
    return [each.label for each in recognise(home.recogniser(GestureSettings(**settings)), [TEST])]


def test_a_lesson_that_lacks_what_the_settings_name_runs_and_starts_again(tmp_path):
    places = (None, tmp_path / "gestures.model", config_file("context.yaml"))
    teach(LiveLesson(home := HomeModel(*places)), "learn", "come", "sit")
    for each in (home, HomeModel(*places)):
        assert heard(each, protected="sit,away") == ["sit", "come"]
        assert "the context is not used" in each.notices[0]
        assert each.notices[1] == "protected, but not taught: away"


def test_tuning_reaches_the_recogniser_that_runs():
    home = HomeModel(None, None, None)
    (spotter, *_) = home.model.classifiers
    home.keep(replace(home.model, classifiers=(replace(spotter, needed=spotter.needed + 4),)))
    recogniser = home.recogniser(GestureSettings(strictness=0.3))
    assert len(list(recognise(recogniser, [TEST]))) == 2
    home.tune(GestureSettings(strictness=3.0, protected="halt"))
    assert list(recognise(recogniser, [TEST])) == []
    assert home.notices == ["protected, but not taught: halt"]
    home.tune(GestureSettings())
    assert home.notices == []


def test_a_phone_runs_the_starter_model_only_until_it_is_taught(tmp_path):
    home = HomeModel(None, kept := tmp_path / "m", None, first=STARTER)
    assert (home.is_starter, home.model.simulated, len(home.model.labels)) == (True, False, 5)
    teach(LiveLesson(home), "learn", "come", "sit")
    for each in (home, HomeModel(None, kept, None, first=STARTER)):
        assert (each.is_starter, heard(each)) == (False, ["sit", "come"])
    kept.write_text("damaged")
    assert HomeModel(None, kept, None, first=STARTER).is_starter


def test_examples_are_added_once_and_also_after_a_restart(tmp_path):
    lesson = LiveLesson(home := HomeModel(None, tmp_path / "m", None))
    with pytest.raises(KinawareError, match="keeps no examples"):
        teach(lesson, "add", "sit")
    teach(lesson, "learn")
    with pytest.raises(KinawareError, match="record a gesture first"):
        lesson.act("add")
    teach(LiveLesson(home := HomeModel(None, tmp_path / "m", None)), "add", "come", "sit")
    assert [each.label for each in home.model.lessons.examples].count("sit") == 6
    assert heard(home) == ["sit", "come"]
    assert GestureModel.load(tmp_path / "m.previous").labels == ("sit",)


@pytest.mark.parametrize("has_previous", [False, True])
def test_a_damaged_model_is_passed_over_and_kept_aside(tmp_path, has_previous):
    (kept := tmp_path / "m").write_bytes(b"half a file")
    if has_previous:
        replace(GestureModel.demo("paper"), simulated=False).save(tmp_path / "m.previous")
    home = HomeModel(None, kept, None)
    assert home.model.method == ("paper" if has_previous else "default")
    assert heard(home) == ["sit", "come"]
    assert "damaged" in home.notices[0]
    teach(LiveLesson(home), "learn", "come")
    assert (GestureModel.load(kept).labels, home.notices) == (("come",), [])
    assert (tmp_path / "m.unreadable").read_bytes() == b"half a file"
    assert (tmp_path / "m.previous").exists() == has_previous


def test_a_model_that_was_asked_for_by_name_is_still_refused(tmp_path):
    with pytest.raises(KinawareError, match="missing: No such file"):
        HomeModel(tmp_path / "missing", tmp_path / "m", None)


def test_a_lesson_that_cannot_be_stored_leaves_the_model_in_use(tmp_path):
    (tmp_path / "file").touch()
    lesson = LiveLesson(home := HomeModel(None, tmp_path / "file/m", None))
    teach(lesson, "learn", "come")
    assert lesson.status.startswith("Not learnt: ")
    assert heard(home) == ["sit", "come"]
