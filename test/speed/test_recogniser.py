"""On simulated legs, which prove the plumbing. test_real_recordings.py has the accuracy."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kinaware.errors import KinawareError
from kinaware.events import recognise
from kinaware.signal.samples import ACCELERATION, Samples
from kinaware.sim.bodies.legs import Build, thighs
from kinaware.speed.calibration import calibrated
from kinaware.speed.model import SpeedModel
from kinaware.speed.paper import paper_features
from kinaware.speed.recogniser import SpeedRecogniser, speeds
from kinaware.speed.settings import SpeedSettings
from support import chunks
from support.lessons import only

MODEL = SpeedModel.choose()
SIDES = ("left", "right")
WALK = [("stand", 2, 0), ("walk", 8, 1.2), ("stand", 2, 0)]


def events(blocks, model=MODEL, sides=SIDES, **own):
    return list(recognise(SpeedRecogniser(model, SpeedSettings(**own), sides), blocks))


def steady(legs):
    t, found = speeds(MODEL, legs)
    return found[(t > 5) & (t < 9.5)]


def test_speed_rises_without_a_plateau_from_a_stroll_to_a_sprint():
    true_m_s = [0.9, 1.2, 1.5, 1.8, 2.5, 3.0, 3.5, 4.0, 5.0]
    found_m_s = [steady(thighs([("walk", 10, each)])).mean() for each in true_m_s]
    assert found_m_s == pytest.approx(true_m_s, rel=0.15)
    assert (np.diff(found_m_s) > 0.4 * np.diff(true_m_s)).all()


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("rate_hz", [25, 100, 400])
def test_one_leg_or_both_at_any_rate_and_angle(count, rate_hz):
    legs = [
        replace(only(leg, *ACCELERATION), side=leg.side)
        for leg in thighs(WALK, rate_hz, seed=rate_hz)
    ]
    assert steady(legs[:count]) == pytest.approx(1.2, rel=0.15)
    assert np.diff(speeds(MODEL, legs[:count])[0]) == pytest.approx(0.02)


@pytest.mark.parametrize(("pace_m_s", "stopped_by_s"), [(1.2, 8.55), (3.5, 8.75)])
def test_it_starts_and_stops_with_the_legs(pace_m_s, stopped_by_s):
    t, found = speeds(MODEL, thighs([("stand", 2, 0), ("walk", 6, pace_m_s), ("stand", 3, 0)]))
    assert 1.7 < t[found > 0][0] <= t[found > 0.6][0] < 2.5
    assert 8 < t[found > 0][-1] < stopped_by_s  # the simulated legs themselves settle until 8.3


@pytest.mark.parametrize("action", [("stand", 10, 0), ("shift", 10, 0), ("turn", 10, 1.5)])
def test_standing_shifting_weight_and_turning_on_the_spot_are_exactly_zero(action):
    assert not speeds(MODEL, thighs([("stand", 1, 0), action]))[1].any()
    t, found = speeds(MODEL, thighs([("walk", 4, 1.2), action]))
    assert not found[t > 6.5].any()


def test_walking_backward_is_a_negative_speed_and_can_follow_a_walk_forward():
    script = [("stand", 2, 0), ("walk", 6, 1.1), ("stand", 1, 0), ("walk", 7, -0.8)]
    found = events(thighs(script))
    assert {each.activity for each in found[200:380]} == {"forward"}
    assert {each.activity for each in found[-200:]} == {"backward"}
    assert [each.speed for each in found[-200:]] == pytest.approx([-0.8] * 200, rel=0.2)


@pytest.mark.parametrize("pace_m_s", [0.4, 0.6])
def test_a_slow_walk_is_slow_from_its_first_step(pace_m_s):
    t, found = speeds(MODEL, thighs([("stand", 2, 0), ("walk", 10, pace_m_s)]))
    assert found[t > 5] == pytest.approx(pace_m_s, rel=0.25)
    assert found[t < 3].max() < 0.8


@pytest.mark.parametrize("count", [1, 2])
def test_a_slow_low_march_moves_the_person(count):
    build = Build(knee_lift_rad=np.radians(30))
    legs = thighs([("stand", 2, 0), ("march", 14, 1.0)], build=build)[:count]
    found = events(legs, sides=SIDES[:count])[-400:]
    assert np.mean([each.in_place for each in found]) > 0.9
    assert np.mean([each.speed for each in found]) == pytest.approx(0.65, rel=0.25)


def test_a_higher_start_setting_starts_later():
    def start_t(start_m_s2):
        return next(each.t for each in events(thighs(WALK), start_m_s2=start_m_s2) if each.speed)

    assert start_t(1.5) < start_t(9.0)


def test_settings_that_are_tuned_in_mid_stream_apply_at_once():
    own, legs = SpeedSettings(), thighs([("march", 12, 1.8)])
    recogniser = SpeedRecogniser(MODEL, own, SIDES)
    before = [event for leg in legs for event in recogniser.push(leg[:800])]
    own.tune({"in_place_gain": 2.0})
    after = [event for leg in legs for event in recogniser.push(leg[800:])]
    assert after[15].speed == pytest.approx(2 * before[-1].speed, rel=0.1)


def test_a_still_sensor_costs_no_network(monkeypatch):
    calls, probabilities = [], SpeedModel.probabilities
    monkeypatch.setattr(
        SpeedModel, "probabilities", lambda *given: calls.append(1) or probabilities(*given)
    )
    assert {each.activity for each in events(thighs([("stand", 10, 0)]))} == {"still"}
    assert not calls
    events(thighs(WALK))
    assert calls


def test_it_builds_without_arguments_and_refuses_what_it_cannot_do():
    leg = replace(thighs(WALK)[0], side="")
    assert any(each.speed for each in recognise(SpeedRecogniser(), [leg]))
    with pytest.raises(KinawareError, match="method is default, not paper"):
        SpeedRecogniser(MODEL, method="paper")
    with pytest.raises(KinawareError, match="one leg or two"):
        SpeedRecogniser(sides=("a", "b", "c"))


def test_a_change_of_pace_is_followed_without_cutting_out():
    t, found = speeds(MODEL, thighs([("walk", 6, 1.2), ("walk", 6, 3.0), ("walk", 6, 1.2)]))
    assert found[t > 2].min() > 0.9
    assert np.interp([8.2, 14.5], t, found) == pytest.approx([3.0, 1.2], rel=0.2)


def test_turning_while_walking_never_cuts_out():
    t, found = speeds(MODEL, thighs([("walk", 3, 1.2), ("curve", 4, 1.5), ("curve", 4, -1.5)]))
    assert found[t > 2].min() > 0.9


@pytest.mark.parametrize("gain", [0.0, 1.0, 2.0])
def test_walking_in_place_moves_by_its_gain_and_walking_does_not_change(gain):
    found = events(thighs([("march", 8, 1.8), ("walk", 8, 1.2)]), in_place_gain=gain)
    marching, walking = found[200:380], found[-150:]
    assert [each.speed for each in marching] == pytest.approx([gain * 0.65 * 1.8] * 180, rel=0.15)
    assert all(each.in_place for each in marching)
    assert [each.speed for each in walking] == pytest.approx([1.2] * 150, rel=0.15)


@settings(max_examples=10)
@given(
    st.lists(st.integers(1, 300), min_size=1, max_size=4),
    st.sampled_from(["default", "paper"]),
    st.randoms(),
)
def test_any_block_size_and_any_order_of_the_legs_gives_the_same_events(sizes, method, random):
    model, legs = SpeedModel.choose(method=method), [thighs(WALK, 100)[0], thighs(WALK, 37)[1]]
    queues, blocks = [list(chunks(leg, sizes)) for leg in legs], []
    while any(queues):
        blocks.append(random.choice([queue for queue in queues if queue]).pop(0))
    split, whole = events(blocks, model), events(legs, model)
    assert [(e.t, e.emitted) for e in split] == [(e.t, e.emitted) for e in whole]
    assert [e.speed for e in split] == pytest.approx([e.speed for e in whole], abs=2e-4)


def test_cutting_short_changes_nothing_before_the_cut():
    legs = thighs(WALK)
    whole, part = events(legs), events([leg[:600] for leg in legs])
    assert [e.speed for e in part] == pytest.approx([e.speed for e in whole[: len(part)]], abs=2e-4)
    assert len(part) == sum(event.emitted <= legs[0].t[599] for event in whole)


def test_a_gap_in_one_leg_is_zero_and_a_loop_repeats_itself():
    left, right = thighs(WALK)
    t, found = speeds(MODEL, [left, right[np.abs(right.t - 5) > 1]])
    assert not found[(t > 4.1) & (t < 5.6)].any()
    assert found[(t > 8) & (t < 9.5)].min() > 0.9
    looped = speeds(MODEL, [Samples.join([leg] * 2) for leg in (left, right)])[1]
    assert looped == pytest.approx(np.tile(speeds(MODEL, [left, right])[1], 2), abs=2e-4)


def test_the_paper_has_seven_features_twenty_units_and_starts_from_standing():
    paper = SpeedModel.choose(method="paper")
    assert [weights.shape for weights, _ in paper.layers] == [(7, 20), (20, 1)]
    still = np.ones((1, 3, 64)) * np.array([0, 6, 8])[:, None]
    assert paper_features(still)[0, [0, 6]] == pytest.approx([64 * 10 / 6, 0], abs=0.02)
    assert events(thighs(WALK), paper)[0].speed < 0.2


def test_calibration_makes_a_walk_come_to_its_length_and_survives_its_file(tmp_path):
    model, before_m = calibrated(MODEL, thighs(WALK), 12.0)
    model.save(tmp_path / "model")
    assert before_m == pytest.approx(9.6, rel=0.15)
    assert speeds(SpeedModel.load(tmp_path / "model"), thighs(WALK))[1].sum() / 50 == pytest.approx(
        12, abs=0.02
    )
    with pytest.raises(KinawareError, match="too far from 100 m"):
        calibrated(MODEL, thighs(WALK), 100.0)
