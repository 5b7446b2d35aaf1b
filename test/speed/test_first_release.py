"""Models that release 0.1 stored go on giving what they gave."""

import numpy as np
import pytest

from kinaware.sim.bodies.legs import thighs
from kinaware.speed import SpeedModel
from kinaware.speed.calibration import calibrated
from kinaware.speed.recogniser import speeds
from support import shared

WALK = [("stand", 2, 0), ("walk", 8, 1.2), ("stand", 2, 0)]


def test_a_calibrated_model_in_the_old_shape_runs_through_the_old_gate(tmp_path):
    """Its network always says 1.5 m/s, and its gate assumes 0.85 m/s for the first step."""
    layers = ((np.zeros((42, 4)), np.zeros(4)), (np.zeros((4, 2)), np.array([np.log(1.5), 0])))
    SpeedModel("default", layers, 1.2).save(tmp_path / "old")
    t, found = speeds(SpeedModel.load(tmp_path / "old"), thighs(WALK))
    assert found[found > 0][14] == pytest.approx(0.85, abs=0.02)
    assert found[(t > 6) & (t < 9.5)] == pytest.approx(1.8, abs=0.01)
    assert not found[t > 11].any()


def test_a_released_model_tells_a_walk_and_can_be_calibrated_again(tmp_path):
    model = SpeedModel.load(shared("released/0.1/speed_default.model"))
    calibrated(model, thighs(WALK), 11.0)[0].save(tmp_path / "me")
    again = SpeedModel.load(tmp_path / "me")
    assert again.is_of_first_release
    assert speeds(again, thighs(WALK))[1].sum() / 50 == pytest.approx(11, abs=0.02)


def test_a_model_made_of_the_three_released_fields_still_runs():
    built_in = SpeedModel.choose()
    rebuilt = SpeedModel(built_in.method, built_in.layers, built_in.scale)
    assert (speeds(rebuilt, thighs(WALK))[1] == speeds(built_in, thighs(WALK))[1]).all()
