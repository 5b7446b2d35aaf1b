"""A sensor's fault must never give a command."""

import numpy as np
import pytest

from kinaware.gesture import GestureModel, recogniser
from kinaware.signal.samples import ACCELERATION, ROTATION, Samples
from kinaware.sim.bodies.hand import perform
from support.lessons import gestures, labels

NAMES = ACCELERATION + ROTATION
MODEL = GestureModel.demo()
PERFORMED = perform([("sit", 4.0), ("come", 1.0)], seed=50, rate_hz=50, lead_s=2.0)
SIT = PERFORMED.spans[0]
#: When the fault begins: in the midst of the first gesture, and in the stillness after it.
MOVING_T, STILL_T = SIT.start + 0.4, SIT.end + 1.5


def faulty(names, kind, start_t, seconds=1.0):
    t, values = PERFORMED.samples.t, PERFORMED.samples.matrix(NAMES)
    rows = np.flatnonzero((t >= start_t) & (t < start_t + seconds))
    for name in names:
        column, rail = NAMES.index(name), 19.6 if name in ACCELERATION else 4.36
        held = {"railed": rail, "railed low": -8 * rail, "frozen": values[rows[0], column]}
        values[rows, column] = (held | {"dead": 0.0, "invalid": np.nan})[kind]
    return Samples.from_matrix(t, NAMES, values)


@pytest.mark.parametrize("kind", ["railed", "railed low", "frozen", "dead"])
@pytest.mark.parametrize("name", NAMES)
def test_a_fault_of_one_axis_sets_nothing_off_and_recognition_resumes(name, kind):
    assert labels(MODEL, faulty([name], kind, STILL_T)) == ["sit", "come"]
    assert labels(MODEL, faulty([name], kind, MOVING_T)) == ["come"]


@pytest.mark.parametrize("method", ["default", "paper"])
@pytest.mark.parametrize("kind", ["frozen", "dead", "invalid"])
@pytest.mark.parametrize("seconds", [0.35, 0.7])
def test_a_gesture_with_a_part_lost_is_no_command(method, kind, seconds):
    events = gestures(GestureModel.demo(method), faulty(NAMES, kind, MOVING_T, seconds))
    assert [event.label for event in events if not event.cut_short] == ["come"]


def test_without_the_check_a_stuck_axis_is_a_command(monkeypatch, caplog):
    paper, samples = GestureModel.demo("paper"), faulty(["gx"], "railed", STILL_T)
    assert labels(paper, samples) == ["sit", "come"]
    assert "gx was stuck at its limit" in caplog.text
    monkeypatch.setattr(recogniser, "sensor_fault", lambda *_: "")
    assert len(labels(paper, samples)) == 3


@pytest.mark.parametrize("seed", [50, 51, 52, 100])
def test_a_coarse_sensor_that_clips_is_not_at_fault(seed):
    """A Wii Remote has about 25 steps to a g, so at rest it repeats one value."""
    script = [(name, 1.5) for name in MODEL.labels]
    samples = perform(script, seed=seed, rate_hz=100).samples
    coarse = np.clip(0.39 * np.round(samples.matrix(ACCELERATION) / 0.39), -19.6, 19.6)
    assert labels(MODEL, Samples.from_matrix(samples.t, ACCELERATION, coarse)) == [*MODEL.labels]
