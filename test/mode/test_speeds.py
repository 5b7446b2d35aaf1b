import math

import numpy as np
import pytest

from kinaware.mode import MODES
from kinaware.mode.speeds import speed_at, speed_likelihoods
from kinaware.signal.fixes import Fixes, moved
from kinaware.signal.samples import Samples


def fixes_of(t, accuracy_m, east_m=None, speed_m_s=None):
    channels = {"hacc": np.full(len(t), float(accuracy_m))}
    if east_m is not None:
        channels["lat"], channels["lon"] = np.array([moved((45, -30), m, 0) for m in east_m]).T
    if speed_m_s is not None:
        channels["speed"] = speed_m_s + 0.01 * np.sin(t)
    fixes = Fixes()
    fixes.push(Samples(t, channels))
    return fixes


def likelihoods(fixes, t):
    return dict(zip(MODES, speed_likelihoods(fixes, [t])[0], strict=True))


def test_a_poor_fix_rules_out_only_what_is_far_off():
    t = np.arange(3.0)
    train, slow, sure = (
        likelihoods(fixes_of(t, accuracy_m, speed_m_s=speed_m_s), 2)
        for accuracy_m, speed_m_s in ((200, 25), (200, 3), (5, 3))
    )
    assert (train["driving"], train["static"] < 0.02) == (1, True)
    assert (slow["static"] > 0.9, sure["static"] < 0.05) == (True, True)


@pytest.mark.parametrize(("accuracy_m", "every_s", "speed_m_s"), [(5, 1, 4), (1000, 20, 30)])
def test_places_alone_give_the_speed(accuracy_m, every_s, speed_m_s):
    t = np.arange(0, 200.0, every_s)
    measured, error = speed_at(fixes_of(t, accuracy_m, speed_m_s * t), t[-1] + 1)
    assert (measured, error < speed_m_s / 2) == (pytest.approx(speed_m_s, rel=0.01), True)


@pytest.mark.parametrize("east_m", [[0, 1, 3000, 3001], [0, 3000, 1, 2], [0, 3000, 1, 3001]])
def test_a_jump_between_masts_is_no_journey(east_m):
    assert math.isnan(speed_at(fixes_of(40 * np.arange(4.0), 500, east_m), 120)[0])


def test_places_that_stay_put_mean_a_speed_of_zero():
    t = np.arange(60.0)
    assert speed_at(fixes_of(t, 25, np.sin(t)), 59) == pytest.approx((0, 0.21), abs=0.01)


def test_old_fixes_say_nothing():
    t = np.arange(60.0)
    assert set(likelihoods(fixes_of(t, 5, 20 * t, 20), 70).values()) == {1}


@pytest.mark.parametrize(("mode", "speed_m_s"), [("driving", 4), ("bicycling", 1.3)])
def test_a_pace_that_lasts_counts_for_more_than_one_fix(mode, speed_m_s):
    fixes = fixes_of(np.arange(130.0), 5, speed_m_s=speed_m_s)
    assert likelihoods(fixes, 129)[mode] < 0.1 * likelihoods(fixes, 1)[mode]


def test_a_jam_that_stops_and_starts_is_no_cyclists_pace():
    t = np.arange(130.0)
    fixes = fixes_of(t, 5, speed_m_s=np.where(t % 20 < 10, 4.0, 0.3))
    assert likelihoods(fixes, 125)["driving"] > 0.4
