import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from kinaware.signal.rails import RailWatch

T = np.arange(300) / 100


def railed(first, last):
    values = np.random.default_rng(0).normal([0, 0, 9.8], 0.1, (len(T), 3))
    values[first:last, 1] = -39.2
    return values


def test_one_axis_at_its_limit_is_flagged_until_it_comes_free():
    flagged = np.flatnonzero(RailWatch().stuck(T, railed(100, 200)))
    assert 120 <= flagged[0] <= 121
    assert flagged[-1] == 199


def test_a_clipped_impact_and_a_sensor_at_perfect_rest_pass():
    assert not RailWatch().stuck(T, railed(100, 112)).any()
    assert not RailWatch().stuck(T, np.tile([0, 0, 9.8], (len(T), 1))).any()


@given(st.integers(1, 120))
def test_any_block_size_gives_the_same_flags(size):
    values, watch = railed(100, 200), RailWatch()
    parts = [watch.stuck(T[i : i + size], values[i : i + size]) for i in range(0, len(T), size)]
    assert (np.concatenate(parts) == RailWatch().stuck(T, values)).all()
