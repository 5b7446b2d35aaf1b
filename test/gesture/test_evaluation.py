"""The counting, on the simulated hand. The paper's method stands in, since it is quick to teach."""

from dataclasses import replace

import numpy as np
import pytest

from kinaware.errors import KinawareError
from kinaware.gesture import GestureModel
from kinaware.gesture.conditions import Walks, in_taught_posture
from kinaware.gesture.evaluation import evaluate, score
from kinaware.gesture.settings import EvaluationSettings
from kinaware.gesture.teaching.examples import gather
from kinaware.signal.labelled import Labelled
from kinaware.signal.samples import ACCELERATION, ROTATION, Samples
from kinaware.sim.bodies.hand import perform
from support.lessons import write_folder

DEMO = GestureModel.demo()
WALK = Labelled("walk", perform([("walk", 0.0)] * 4, lead_s=0, rate_hz=50).samples, "walking")


def performed(subject, seed, *names):
    return replace(perform([(name, 1.5) for name in names], seed, rate_hz=50), subject=subject)


def overall(tables):
    return dict(zip(tables[1].columns, tables[1].rows[0], strict=True))


def test_a_gesture_that_is_no_command_counts_as_false():
    recordings = [performed("a", 50, "come", "sit"), performed("a", 51, "away")]
    tables = score(recordings, DEMO, EvaluationSettings(gestures="come,sit"))
    assert tables[0].rows[-1][:4] == ["all", 2, 3, 2]
    figures = overall(tables)
    assert (figures["false"], figures["named_right_when_marked"]) == (1, 2)
    assert (figures["recordings_of_none"], figures["of_those_taken"]) == (1, 1)


def test_each_teacher_is_tested_on_later_recordings_alone():
    first = [performed(subject, 1, "come", "sit", "come", "sit") for subject in "ab"]
    later = [performed("a", 2, "sit"), performed("b", 2, "come", "sit")]
    tables = evaluate(first + later, "paper", settings=EvaluationSettings(own=1))
    assert tables[0].rows[-1][:4] == ["all", 3, 3, 3]
    assert overall(tables)["folds"] == 2


def test_the_command_adds_a_walk_and_counts_commands_in_daily_life(kinaware, tmp_path):
    hands = write_folder(tmp_path / "hands", [performed("a", 50, "come", "sit")])
    daily = write_folder(tmp_path / "daily", [WALK, performed("b", 51, "away")])
    words = ["--model", "builtin", "--set", f"daily={daily}", "--set", "walking=true"]
    status, out, err = kinaware("evaluate", "gesture", hands, *words)
    assert status == 0, err
    assert "The same while walking" in out
    recordings = {"daily": [WALK, performed("b", 51, "away")]}
    tables = score([performed("a", 50, "come")], DEMO, EvaluationSettings(), recordings)
    assert tables[-1].rows[0][2] == 1


def test_a_walk_is_added_on_the_same_clock():
    still = perform([], lead_s=3, rate_hz=50).samples
    moving = Walks([WALK], DEMO.classifiers[0].layout).under(still)
    assert (moving.t[0], moving.t[-1]) == pytest.approx((-2, 5), abs=0.05)
    values, resting = moving.matrix(ACCELERATION), still.matrix(ACCELERATION)
    assert values.mean(axis=0) == pytest.approx(resting.mean(axis=0), abs=0.5)
    assert values.std(axis=0).max() > 5 * resting.std(axis=0).max()


def test_daily_life_is_turned_to_the_taught_posture():
    lessons = gather([performed("a", 1, "sit", "sit")])
    taught = np.vstack([each.gesture[:, :3] for each in lessons.examples]).mean(axis=0)
    rows = np.tile([9.8, 0, 0, 1.0, 0, 0], (50, 1))
    samples = Samples.from_matrix(np.arange(50) / 50, ACCELERATION + ROTATION, rows)
    turned = in_taught_posture(samples, replace(DEMO, lessons=lessons))
    up = taught / np.linalg.norm(taught)
    assert turned.matrix(ACCELERATION + ROTATION)[0] == pytest.approx([*(9.8 * up), *up], abs=0.1)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"gestures": "sitt"}, "unknown label 'sitt'; did you mean 'sit'"),
        ({"own": 1}, "leaves no subject a recording"),
        ({"walking": True}, "no recording of ax,ay,az,gx,gy,gz with the label 'walking'"),
    ],
)
def test_settings_that_do_not_fit_the_set_are_refused(settings, cause):
    with pytest.raises(KinawareError, match=cause):
        evaluate([performed("a", 1, "sit")], "paper", settings=EvaluationSettings(**settings))
