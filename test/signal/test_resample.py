import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kinaware.signal.resample import Break, Frames, Resampler, unbroken_runs
from kinaware.signal.windows import moving_mean, trailing_max
from support import chunks


@pytest.mark.parametrize("rate_hz", [20, 50, 333])
def test_a_ramp_is_read_at_the_middle_of_each_frame(rate_hz):
    t = 1.7e9 + np.arange(2 * rate_hz + 1) / rate_hz
    (frames,) = unbroken_runs(t, 3 * (t - t[0])[:, None], 50, 0.5)
    assert len(frames) == 100
    assert frames.values[:, 0] == pytest.approx(3 * (np.arange(100) + 0.5) / 50, abs=1e-4)
    assert (frames.ready >= frames.t).all()


def test_vibration_above_the_frame_rate_does_not_alias():
    t = np.arange(2000) / 1000
    (frames,) = unbroken_runs(t, np.sin(2 * np.pi * 101 * t)[:, None], 50, 0.5)
    assert np.abs(frames.values).max() < 0.02


def test_gaps_and_jumps_back_break_the_stream_but_repeats_and_invalid_values_do_not():
    t = np.array([0, 0.1, 0.1, 0.05, 0.2, 0.3, 0.4, 2.0, 2.1, 0.0, 0.1])
    values = np.array([1, 1, 9, 9, np.nan, np.inf, 1, 2, 2, 3, 3])[:, None]
    items = list(Resampler(10, 0.5).push(t, values))
    assert [item.last_t for item in items if isinstance(item, Break)] == [0.4, 2.1]
    frames = [item.values[:, 0].tolist() for item in items if isinstance(item, Frames)]
    assert frames == [[1, 1, 1, 1], [2], [3]]


@given(
    steps=st.lists(st.sampled_from([0, 1e-7, 0.003, 0.02, 0.07, -0.01, 0.9, -2]), max_size=150),
    sizes=st.lists(st.integers(1, 40), min_size=1, max_size=5),
)
def test_any_block_size_gives_the_same_frames(steps, sizes):
    t = np.cumsum([0, *steps])
    values = np.sin(np.arange(len(t)))[:, None]

    def flat(sizes):
        resampler, seen = Resampler(50, 0.5), []
        for block in zip(chunks(t, sizes), chunks(values, sizes), strict=True):
            for item in resampler.push(*block):
                whole = isinstance(item, Break)
                seen += [item] if whole else zip(item.t, item.ready, item.values[:, 0], strict=True)
        return seen

    assert flat(sizes) == flat([len(t)])


@pytest.mark.parametrize("rows", [1, 2, 3, 4])
def test_windows_look_only_back(rows):
    values = np.array([3.0, 1, 4, 1, 5, 9, 2, 6])
    windows = [[values[max(i - back, 0)] for back in range(rows)] for i in range(len(values))]
    assert trailing_max(values, rows).tolist() == [max(window) for window in windows]
    assert moving_mean(values, rows) == pytest.approx([np.mean(window) for window in windows])
