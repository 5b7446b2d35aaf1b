import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from kinaware.signal.windows import moving_mean


@given(st.integers(1, 40), st.integers(0, 39))
def test_the_moving_mean_is_that_of_each_window_with_the_ends_held(rows, ahead):
    ahead %= rows
    values = np.random.default_rng(0).normal(size=(30, 2))
    windows = np.clip(np.arange(30)[:, None] + ahead - np.arange(rows), 0, 29)
    assert np.allclose(moving_mean(values, rows, ahead), values[windows].mean(axis=1))
