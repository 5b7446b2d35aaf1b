import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kinaware.events import recognise
from kinaware.gait.model import GaitModel
from kinaware.gait.recogniser import GaitRecogniser
from kinaware.recordings.dataset import list_entries
from kinaware.recordings.legs import in_step, read_legs
from kinaware.signal.samples import Samples
from kinaware.sim.bodies.shoes import Walk, shoes
from support import shared
from support.feet import bouts, events_of, strides, turned


@pytest.mark.parametrize("rate_hz", [25, 100, 400])
@pytest.mark.parametrize(
    "walk", [Walk(), Walk(stride_s=0.9), Walk(stride_s=2.2, length_m=0.6, limp=0.3, turns=(9,))]
)
def test_every_stride_is_found_at_any_angle_within_a_stride(walk, rate_hz):
    feet, truth = shoes([walk], rate_hz)
    found = strides(events_of([turned(foot) for foot in feet]))
    assert [each.side for each in found] == [side for _, _, side in truth]
    assert [each.end for each in found] == pytest.approx(
        [end for _, end, _ in truth], abs=0.2 * walk.stride_s
    )
    assert max(each.emitted - each.end for each in found) < walk.stride_s


@settings(max_examples=10)
@given(st.lists(st.integers(3, 450), min_size=1, max_size=4), st.sampled_from(["default", "paper"]))
def test_any_block_size_gives_the_same_events(sizes, method):
    left, right = shoes([Walk(8), Walk(12, limp=0.2)])[0]
    feet = [left[(left.t < 23) | (left.t > 24)], right]
    assert events_of(feet, sizes, method) == events_of(feet, method=method)


def test_a_limp_shows_in_swing_and_step_but_not_in_si():
    even, limping = bouts(events_of(shoes([Walk(40), Walk(40, limp=0.2)])[0]))
    assert (even["cadence_steps_min"], even["left_strides"]) == (pytest.approx(109, abs=1), 38)
    for name in ("swing_asymmetry_pct", "step_asymmetry_pct"):
        assert (even[name], limping[name]) == pytest.approx((0, 20), abs=4)
    assert abs(limping["si_pct"]) < 0.5
    assert 0 < even["si_tran"] < limping["si_tran"] < 1
    assert even["left_swing_s"] + even["left_stance_s"] == pytest.approx(even["left_stride_s"])


@pytest.mark.parametrize("variability", [0.015, 0.06])
def test_turns_and_changes_of_pace_between_bouts_do_not_inflate_the_variability(variability):
    walks = [Walk(60, pace_s, variability, turns=(20, 21, 40)) for pace_s in (1.0, 1.4)]
    overall = events_of(shoes(walks)[0])[-1]
    assert (overall.scope, overall.figures["bouts"]) == ("overall", 2)
    assert overall.figures["stride_cv_pct"] == pytest.approx(100 * variability, rel=0.2)


def test_standing_shuffling_and_a_lone_step_make_no_strides():
    events = events_of(shoes([Walk(20, 0.9, length_m=0.04), Walk(0), Walk(0)])[0])
    assert [(e.as_dict()["strides"], e.as_dict()["start"]) for e in events] == [(0, None)]


def test_a_gap_ends_the_bout_and_no_stride_spans_it():
    feet = [foot[(foot.t < 12) | (foot.t > 12.6)] for foot in shoes([Walk()])[0]]
    events = events_of(feet)
    assert len(bouts(events)) == 2
    assert not [each for each in strides(events) if each.start < 12.3 < each.end]


def test_time_that_starts_again_loses_no_walk():
    feet = shoes([Walk()])[0]
    recogniser = GaitRecogniser(GaitModel.choose(), ["left", "right"])
    blocks = list(in_step([foot.blocks(50) for foot in feet]))
    assert [bout["strides"] for bout in bouts(recognise(recogniser, blocks * 2))] == [40, 40]


def test_one_foot_has_its_own_figures_and_too_few_strides_have_none():
    long, short = bouts(events_of(shoes([Walk(), Walk(4)])[0][1:]))
    assert long["right_stride_s"] == pytest.approx(1.1, abs=0.02)
    assert [long[name] for name in ("left_stride_s", "si_tran", "right_step_s")] == [None] * 3
    assert (short["strides"], short["right_strides"], short["right_stride_s"]) == (4, 2, None)


def test_a_bout_of_one_foot_makes_no_asymmetry():
    left, right = shoes([Walk(30), Walk(30, 1.6)])[0]
    overall = events_of([left, right[right.t < 40]])[-1].figures
    assert (overall["bouts"], overall["swing_asymmetry_pct"]) == (2, pytest.approx(0, abs=2))


def test_feet_may_differ_in_rate_and_one_may_arrive_seconds_late():
    left, right = shoes([Walk(limp=0.2)], 200)[0]
    right = right[::6]
    arrivals = [(b.t[-1] + 2 * (b.side == "right"), b) for f in (left, right) for b in f.blocks(20)]
    blocks = [block for _, block in sorted(arrivals, key=lambda each: each[0])]
    (bout,) = bouts(recognise(GaitRecogniser(GaitModel.choose()), blocks))
    assert (bout["strides"], bout["step_asymmetry_pct"]) == (40, pytest.approx(20, abs=4))


def test_real_patients():
    hits = count = 0
    for entry in list_entries(shared("data/gait/truong"))[:30]:
        found = strides(events_of([Samples.join(foot) for foot in read_legs(entry).values()]))
        for span in entry.spans():  # they end at foot-flat, just after heel strike
            own = np.array([(s.start, s.end) for s in found if s.side == span.label])
            hits += (np.abs(own + 0.15 - (span.start, span.end)).max(axis=1) < 0.25).any()
            count += 1
    assert hits / count > 0.96
