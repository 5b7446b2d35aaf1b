"""A moment without weight is no sign that a driver has removed gravity."""

import numpy as np
import pytest

from kinaware.nodes.recognisers.gravity_watch import GravityWatch
from kinaware.recordings.messages.imu import shows_gravity
from kinaware.signal.samples import ACCELERATION
from kinaware.sim.bodies.legs import thighs

RATES_HZ = [20, 50, 60, 100, 200, 1000]


def rows_of(rate_hz, vertical_m_s2, seconds=5):
    t = np.arange(seconds * rate_hz) / rate_hz
    rows = np.full((len(t), 11), np.nan)
    rows[:, 0], rows[:, 8:] = 1.8e9 + t, np.random.default_rng(0).normal(0, 0.04, (len(t), 3))
    rows[:, 10] += vertical_m_s2(t)
    return rows


def verdicts(rows):
    """All that it says, whichever sample it is asked after."""
    watch, said = GravityWatch(), set()
    for row in rows.tolist():
        watch.add(row[:1], [tuple(row)])
        said.add(watch.verdict())
    return said - {None}


@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_a_free_fall_keeps_its_gravity(rate_hz):
    rows = rows_of(rate_hz, lambda t: np.where((t > 3.5) & (t < 4.05), 0.0, 9.8))
    assert verdicts(rows) == {True}


@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_a_driver_that_removes_gravity_is_found_out(rate_hz):
    rows = rows_of(rate_hz, np.zeros_like)
    assert (verdicts(rows), shows_gravity(rows)) == ({False}, False)


@pytest.mark.parametrize(
    ("vertical", "unit", "step", "has_gravity"),
    [(9.8, 9.8, 0.01, False), (0.0, 0.5, 0.1, False), (9.8, 1.0, 0.1, True)],
    ids=["g with two decimals", "gravity removed", "sound"],
)
def test_a_sensor_that_rounds_some_values_to_zero_is_judged(vertical, unit, step, has_gravity):
    rows = rows_of(50, lambda t: vertical)
    rows[:, 8:] = np.round(rows[:, 8:] / unit / step) * step
    assert verdicts(rows) == {has_gravity}


def test_a_fast_sensor_on_a_swinging_thigh_keeps_its_gravity():
    leg = thighs([("walk", 3, 1.3)], 1000)[0]
    rows = np.column_stack([leg.t, np.full((len(leg), 7), np.nan), leg.matrix(ACCELERATION)])
    assert False not in verdicts(rows)


@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_a_bag_of_hops_keeps_its_gravity_though_the_flights_are_its_calmest_moments(rate_hz):
    def hops_m_s2(t):
        return 9.8 * np.pi * np.maximum(np.sin(2 * np.pi * 2.5 * t), 0)

    assert shows_gravity(rows_of(rate_hz, hops_m_s2))


def test_a_dead_sensor_gets_no_verdict():
    rows = rows_of(50, np.zeros_like)
    rows[:, 8:] = 0
    assert verdicts(rows) == set()


@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_a_vertical_axis_that_drops_out_keeps_its_gravity(rate_hz):
    rows = rows_of(rate_hz, lambda t: 9.8, seconds=10)
    rows[4 * rate_hz : 8 * rate_hz, 10] = 0
    assert verdicts(rows) == {True}
