import numpy as np
import pytest

from kinaware.devices.clock import SampleClock
from kinaware.devices.imu.reading import ImuReading


def stamps(clock, true_t, step_s=None):
    """Samples made at `true_t` arrive in bursts 3 to 80 ms apart, a little late."""
    random, found, start, now = np.random.default_rng(0), [], 0, 0.0
    while start < len(true_t):
        now += random.uniform(0.003, 0.08)
        end = int(np.searchsorted(true_t, now))
        burst = [ImuReading((0, 0, 0), step_s=step_s)] * (end - start)
        found += [t for t, _ in clock.stamp(burst, 500 + now + random.uniform(0, 0.004))]
        start = end
    return np.array(found) - 500


@pytest.mark.parametrize(("rate_hz", "step_s"), [(100, None), (0, None), (0, 0.01)])
@pytest.mark.parametrize("true_hz", [100, 101.5, 98])
def test_stamps_are_even_and_stay_with_real_time(rate_hz, step_s, true_hz):
    true_t, clock = np.arange(12_000) / true_hz, SampleClock(rate_hz)
    found = stamps(clock, true_t, step_s)
    assert np.abs(found - true_t).max() < 0.04
    assert np.abs(found - true_t)[2000:].max() < 0.01
    assert np.abs(np.diff(found)[2000:] * true_hz - 1).max() < 0.02
    assert clock.lost == 0


def test_a_pause_becomes_a_gap_and_is_counted():
    true_t, clock = np.r_[0:5:0.01, 7:12:0.01], SampleClock(100)
    found = stamps(clock, true_t)
    assert np.abs(found - true_t).max() < 0.1
    assert clock.lost == pytest.approx(200, abs=10)


@pytest.mark.parametrize(("rate_hz", "step_s"), [(50, None), (400, None), (0, 1e-5), (0, 1.0)])
def test_a_wrong_rate_or_time_unit_is_mended(rate_hz, step_s):
    true_t = np.arange(6000) / 100
    found = stamps(SampleClock(rate_hz), true_t, step_s)
    assert np.abs(found[-1000:] - true_t[-1000:]).max() < 0.02


def test_the_devices_clock_shows_what_was_lost():
    clock = SampleClock()
    steps_s = [0.0, 0.01, 0.01, 0.04, 0.01]
    stamped = clock.stamp([ImuReading((0, 0, 0), step_s=each) for each in steps_s[:2]], 1.0)
    stamped += clock.stamp([ImuReading((0, 0, 0), step_s=each) for each in steps_s[2:]], 1.06)
    assert np.diff([t for t, _ in stamped]) == pytest.approx(steps_s[1:])
    assert clock.lost == 3
