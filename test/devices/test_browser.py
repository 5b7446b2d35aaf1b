"""The sensor page's reports and its clock, in simulated time."""

import contextlib
import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kinaware.devices.phone.browser import BrowserStream, Report, parse_report
from kinaware.errors import KinawareError

PERIOD_S = 1 / 60
VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=7),
)


def parsed(*rows, **more):
    return parse_report(json.dumps({"sent": 2000, "motion": rows} | more).encode())


def test_units_and_axes_are_those_of_the_w3c_and_an_iphones_gravity_is_turned_over():
    ((t, accel, gyro),) = parsed([1500, 1, 2, 9.8, 180, -90, 45]).samples
    assert (t, accel, gyro) == (1.5, (1, 2, 9.8), (math.pi, -math.pi / 2, math.pi / 4))
    assert parsed([1500, -1, -2, -9.8, 180, -90, 45], apple=True).samples == [(t, accel, gyro)]


def test_a_null_is_not_taken_for_a_zero():
    report = parsed([1, None, None, None, 0, 0, 0], [2, 0, 0, 9.8, None, None, None], charge=None)
    assert (report.samples, report.battery) == ([(0.002, (0, 0, 9.8), None)], None)


@given(st.dictionaries(st.sampled_from(["sent", "echo", "motion", "session", "charge"]), VALUES))
def test_any_report_is_refused_or_gives_finite_samples(content):
    with contextlib.suppress(KinawareError):
        for t, accel, gyro in parsed(**content).samples:
            assert np.isfinite([t, *accel, *(gyro or ())]).all()


def streamed(place, phone_clock, seconds=20, outage=(0, 0), seed=0):
    """Gives rows of true time, stamp and arrival. The link's delays are Wi-Fi's, and keep order."""
    random, stream = np.random.default_rng(seed), BrowserStream(place, "one")
    answers, echo, arrived_t, rows = [], None, 0.0, []

    def after_link(t):
        return (outage[1] if outage[0] < t < outage[1] else t) + 0.002 + random.exponential(0.02)

    for t in np.arange(1, seconds, PERIOD_S):
        while answers and answers[0][1] < t:
            told_t, heard_t = answers.pop(0)
            echo = (told_t, phone_clock(heard_t))
        arrived_t = max(arrived_t, after_link(t))
        report = Report("one", phone_clock(t), echo, [(phone_clock(t), (t, 0, 0), None)])
        rows += [(t, stamp, arrived_t) for stamp, _, _ in stream.add(report, arrived_t)]
        answers.append((arrived_t, after_link(arrived_t)))
    return np.array(rows).T


def test_two_legs_agree_within_10_ms_whatever_their_clocks_say():
    for seed, clock in enumerate([lambda t: 1.0001 * t + 86_400, lambda t: 0.9999 * t - 0.7]):
        t, stamps, _ = streamed("left", clock, seconds=60, seed=seed)
        assert t[0] < 1.3
        assert np.abs(stamps - t)[t > 2.5].max() < 0.005
        assert np.diff(stamps) == pytest.approx(PERIOD_S, abs=0.002)


@pytest.mark.parametrize("jump_s", [-3600, -2, -0.1, 0.1, 2, 3600])
@pytest.mark.parametrize("place", ["hand", "waist"])
def test_a_clock_that_jumps_costs_a_moment_and_no_stamp_goes_back(place, jump_s):
    t, stamps, _ = streamed(place, lambda t: t + jump_s * (t > 10))
    assert (np.diff(stamps) > 0).all()
    assert np.diff(t).max() < 0.5
    assert np.abs(stamps - t).max() < 0.15
    assert np.abs(stamps - t)[t > 12].max() < 0.005


@pytest.mark.parametrize("lost_s", [3, 30])
@pytest.mark.parametrize("place", ["hand", "left"])
def test_what_a_lost_link_held_up_commands_nothing(place, lost_s):
    t, stamps, arrived_t = streamed(place, lambda t: t + 50, 60, outage=(10, 10 + lost_s))
    assert (arrived_t - t).max() < 0.51
    assert np.diff(t).max() < lost_s + 0.5
    assert np.abs(stamps - t)[t > 12 + lost_s].max() < 0.005


def test_but_a_fall_that_it_held_up_arrives_with_its_own_time():
    t, stamps, arrived_t = streamed("waist", lambda t: t + 50, outage=(10, 13))
    assert (arrived_t - t).max() > 2.9
    assert np.diff(t).max() < 1.5 * PERIOD_S
    assert np.abs(stamps - t)[t > 2.5].max() < 0.005
