import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kinaware.gait import GaitRecogniser
from kinaware.gait.evaluation import evaluate
from kinaware.signal.labelled import Labelled
from kinaware.sim.bodies.shoes import RUNNING_STRIDE_S, Walk, pedalling_shoes, running_shoes, shoes
from support.feet import events_of, one_after_another, real, strides, turned


@pytest.mark.parametrize("speed_m_s", [2.5, 4.5])
def test_a_run_has_figures_of_its_own(speed_m_s):
    figures = events_of([turned(foot) for foot in running_shoes(15, speed_m_s)])[-1].figures
    assert figures["run_strides"] >= 38
    assert figures["run_cadence_steps_min"] == pytest.approx(120 / RUNNING_STRIDE_S, abs=1)
    assert figures["run_speed_m_s"] == pytest.approx(speed_m_s, rel=0.05)
    assert (figures["speed_m_s"], figures["left_strides"]) == (None, 0)


def test_a_run_in_the_midst_of_a_walk_leaves_the_walking_figures_alone():
    walk = shoes([Walk(20, stand_after_s=0.3)])[0]
    again = [foot[foot.t > 1.9] for foot in walk]
    alone = events_of(walk)[-1].figures
    mixed = events_of(one_after_another(walk, running_shoes(30), again))[-1].figures
    assert mixed["run_strides"] > 75
    for name in ("speed_m_s", "cadence_steps_min", "left_swing_s"):
        assert mixed[name] == pytest.approx(alone[name], rel=0.02)
    assert mixed["stride_cv_pct"] == pytest.approx(alone["stride_cv_pct"], abs=0.5)


@pytest.mark.parametrize("turns_min", [40, 60, 80, 110])
def test_pedalling_makes_no_strides_and_the_walk_after_it_does(turns_min):
    feet = one_after_another(pedalling_shoes(30, turns_min), shoes([Walk(20)])[0])
    found = strides(events_of(feet))
    assert min(each.end for each in found) > 30
    assert len(found) >= 32


@settings(max_examples=8)
@given(st.lists(st.integers(3, 450), min_size=1, max_size=4))
def test_any_block_size_gives_the_same_events(sizes):
    walk = shoes([Walk(5, stand_after_s=0.5)])[0]
    feet = one_after_another(running_shoes(6), walk, pedalling_shoes(5), running_shoes(4))
    assert events_of(feet, sizes) == events_of(feet)


@pytest.mark.parametrize(("folder", "part"), [("runners", "r01"), ("hugadb", "0_shin")])
def test_real_runs_and_quick_shins(folder, part):
    chosen = real(folder, lambda entry: part in entry.name and entry.subject[1:] < "07")
    recordings = [Labelled(e.name, f[0], spans=e.spans(), other_side=f[1]) for e, f in chosen]
    assert evaluate(recordings, GaitRecogniser())[0].rows[-1][-1] > 0.98


def test_real_rides_make_next_to_no_strides_and_brisk_walks_are_no_runs():
    for _, feet in real("hugadb", lambda entry: entry.label == "cycle"):
        figures = events_of(feet)[-1].figures
        assert figures["strides"] < 12
        assert figures["left_strides"] + figures["right_strides"] < 6
    for _, feet in real("hugadb", lambda entry: "s01_walk" in entry.name):
        figures = events_of(feet)[-1].figures
        assert figures["run_strides"] == 0 < figures["left_strides"]
