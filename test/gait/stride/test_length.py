import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kinaware.recordings.dataset import read_spans
from kinaware.sim.bodies.shoes import Walk, shoes
from support.feet import events_of, real, strides, turned, with_value
from support.weeks import without_gyro


@settings(max_examples=10)
@given(st.tuples(*[st.floats(-3, 3)] * 3), st.sampled_from([(1.0, 1.5), (1.2, 1.1), (1.8, 0.6)]))
def test_length_and_speed_at_any_mounting_angle(angle, pace):
    stride_s, length_m = pace
    feet = [turned(foot, angle) for foot in shoes([Walk(8, stride_s, length_m=length_m)])[0]]
    events = events_of(feet)
    assert [each.length_m for each in strides(events)] == pytest.approx([length_m] * 16, rel=0.05)
    assert events[-1].figures["speed_m_s"] == pytest.approx(length_m / stride_s, rel=0.04)


def test_the_short_strides_of_a_turn_do_not_lower_the_speed():
    events = events_of(shoes([Walk(30, turns=(10, 11, 20))])[0])
    assert min(each.length_m for each in strides(events)) < 0.6
    assert events[-1].figures["stride_length_m"] == pytest.approx(1.3, rel=0.02)


def test_without_a_whole_gyroscope_the_strides_are_the_same_and_have_no_length():
    feet = shoes([Walk(8)])[0]
    expected = [(s.side, s.end, None, None) for s in strides(events_of(feet))]
    for lacking in (without_gyro, lambda foot: with_value(foot, "gx", np.nan, 0, 99)):
        events = events_of([lacking(foot) for foot in feet])
        assert [(s.side, s.end, s.length_m, s.speed_m_s) for s in strides(events)] == expected
        assert events[-1].figures["speed_m_s"] is None


def test_one_gyroscope_gives_the_speed():
    left, right = shoes([Walk()])[0]
    figures = events_of([without_gyro(left), right])[-1].figures
    assert figures["left_stride_length_m"] is None
    assert figures["speed_m_s"] == pytest.approx(1.3 / 1.1, rel=0.03)


@pytest.mark.parametrize(("folder", "most_pct"), [("madlab", 2), ("runners", 2.5)])
def test_real_strides_against_motion_capture(folder, most_pct):
    errors_pct = []
    for entry, feet in real(folder, lambda entry: entry.subject in ("s1", "r01")):
        found = strides(events_of([turned(foot) for foot in feet]))
        lengths = entry.paths["left"].with_name(entry.name.replace("_left.csv.gz", ".lengths.csv"))
        errors_pct += [
            100 * abs(each.length_m / span.value - 1)
            for span in read_spans(lengths)
            for each in found
            if each.side == span.label and abs(each.start - span.start) < 0.25
        ]
    assert len(errors_pct) > 25
    assert np.mean(errors_pct) < most_pct
