"""What must not move the camera: leg work that is no walk, and a sensor's faults. Simulated."""

from dataclasses import replace

import numpy as np
import pytest

from kinaware.signal.samples import ACCELERATION, GRAVITY_M_S2, ROTATION, SIDES, Samples
from kinaware.sim.bodies import thigh_moves
from kinaware.sim.bodies.legs import thighs
from kinaware.sim.bodies.thigh_tracks import felt, standing
from kinaware.speed import SpeedModel
from kinaware.speed.recogniser import speeds

MODEL = SpeedModel.choose()
FAULTS = {
    "railed at 2 g": lambda first: 2 * GRAVITY_M_S2,
    "railed at -16 g": lambda first: -16 * GRAVITY_M_S2,
    "dead": lambda first: 0.0,
    "frozen": lambda first: first,
}


def metres(track, count, railed=None):
    """`railed` is an axis of the first leg, which sticks at 4 g for a second of the track."""
    readings = felt(np.concatenate([standing(2), track, standing(2)]), np.array([0.05, 0, -0.3]))
    t = np.arange(len(readings)) / 50
    if railed is not None:
        readings[130:180, 0, railed] = 4 * GRAVITY_M_S2
    legs = [
        replace(Samples.from_matrix(t, ACCELERATION, readings[:, number]), side=side)
        for number, side in enumerate(SIDES[:count])
    ]
    return np.abs(speeds(MODEL, legs)[1]).sum() / 50


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize(
    ("move", "most_m"),
    [("squats", 0.15), ("sit_and_rise", 0.15), ("jumps", 0.3), ("fidget", 0.1), ("kick", 0.5)],
)
def test_leg_work_that_is_no_walk_hardly_moves_the_person(move, most_m, count):
    random = np.random.default_rng(99)
    assert np.mean([metres(getattr(thigh_moves, move)(random), count) for _ in range(8)]) < most_m


def test_stepping_sideways_does_not_pass_for_forward_and_marching_does_move():
    random = np.random.default_rng(99)
    aside = [np.tile(thigh_moves.sidestep_stride(1.6, random), (8, 1, 1)) for _ in range(6)]
    assert np.mean([metres(track, 2) for track in aside]) < 1
    marches = [np.tile(thigh_moves.march_stride(1.6, 0.6, random), (8, 1, 1)) for _ in range(6)]
    assert np.mean([metres(track, 2) for track in marches]) == pytest.approx(16 * 0.65, rel=0.2)


def with_fault(leg, name, fault, start_t, seconds=1.0):
    values, rows = leg.channels[name].copy(), (leg.t >= start_t) & (leg.t < start_t + seconds)
    values[rows] = FAULTS[fault](values[rows][0])
    return replace(leg, channels={**leg.channels, name: values})


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("resting", ["stand", "shift"])
def test_one_faulty_axis_moves_nobody_and_the_next_walk_is_followed(resting, fault, count):
    for seed, name in enumerate(ACCELERATION):
        first, *other = thighs([("stand", 1, 0), (resting, 7, 0), ("walk", 5, 1.2)], seed=seed)[
            :count
        ]
        t, found = speeds(MODEL, [with_fault(first, name, fault, 3 + seed / 7), *other])
        assert not found[t < 7.5].any(), name
        assert found[t > 11] == pytest.approx(1.2, rel=0.15)


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("move", ["squats", "sit_and_rise", "fidget"])
def test_one_railed_axis_in_other_leg_work_moves_nobody(move, count):
    random = np.random.default_rng(7)
    for axis in (0, 1, 2) * 2:
        assert metres(getattr(thigh_moves, move)(random), count, railed=axis) == 0


@pytest.mark.parametrize("fault", FAULTS)
def test_one_faulty_axis_in_a_walk_never_rushes_or_reverses_it(fault):
    left, right = thighs([("stand", 1, 0), ("walk", 12, 1.2)])
    for name in ACCELERATION:
        t, found = speeds(MODEL, [with_fault(left, name, fault, 5), right])
        assert 0 <= found[t > 4].min() <= found[t > 4].max() < 1.6, name
        assert found[t > 10] == pytest.approx(1.2, rel=0.15)
        if "railed" in fault:
            assert not found[(t > 5.25) & (t < 6)].any()


def test_a_faulty_gyro_changes_nothing():
    left, right = thighs([("stand", 3, 0), ("walk", 5, 1.2)])
    faulty = with_fault(left, ROTATION[0], "railed at 2 g", 1, seconds=5)
    assert (speeds(MODEL, [faulty, right])[1] == speeds(MODEL, [left, right])[1]).all()
