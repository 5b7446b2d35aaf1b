"""Legs that come and go, on a wall clock that the test sets."""

from dataclasses import replace

import numpy as np
import pytest

from kinaware.errors import KinawareError
from kinaware.events import recognise
from kinaware.signal.samples import SIDES
from kinaware.sim.bodies.legs import thighs
from kinaware.speed import Speed, SpeedModel, SpeedRecogniser, SpeedSettings
from kinaware.speed.calibration import CalibrationWalk
from kinaware.speed.live import LiveSpeed

MODEL = SpeedModel.choose()
LEGS = thighs([("stand", 1, 0), ("walk", 14, 1.2)])
OFFLINE = list(recognise(SpeedRecogniser(sides=SIDES), LEGS))


def played(arrivals, expected=SIDES):
    """`arrivals` are blocks, each with the wall time at which it comes."""
    live, speeds, heard_t = LiveSpeed(MODEL, SpeedSettings()), [], {}
    waiting = sorted(arrivals, key=lambda each: each[0])

    def working(now):
        return [side for side, t in heard_t.items() if now - t < 0.3]

    for now in np.arange(0, waiting[-1][0] + 0.06, 0.05):
        while waiting and waiting[0][0] <= now:
            block = waiting.pop(0)[1]
            heard_t[block.side] = now
            speeds += live.push(block.side, block, working(now), now)
        speeds += live.watch(working(now), expected, now)
    return live, speeds


def arriving(leg, when=lambda t: t):
    return [(when(block.t[-1]), block) for block in leg.blocks(10)]


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (lambda t: t, lambda t: t),
        (lambda t: t / 40, lambda t: t / 40),
        (lambda t: t / 40, lambda t: t / 40 + 0.6),
        (lambda t: t / 40 + 3 * (t > 5), lambda t: t / 40 + 3.7 * (t > 7)),
    ],
    ids=["real time", "40 times", "one leg found late", "a stalled player"],
)
def test_no_speed_is_lost_to_the_wall_clock(left, right):
    _, speeds = played(arriving(LEGS[0], left) + arriving(LEGS[1], right))
    moving, expected = ([each for each in own if each.speed] for own in (speeds, OFFLINE))
    assert [each.t for each in moving] == [each.t for each in expected]
    assert [e.speed for e in moving] == pytest.approx([e.speed for e in expected], abs=2e-4)


@pytest.mark.parametrize("rows", [1, 2, 3, 4])
def test_work_that_is_done_ahead_of_a_frame_changes_no_speed(rows):
    live, speeds, prepared = LiveSpeed(MODEL, SpeedSettings()), [], 0
    for pair in zip(*(leg[:500].blocks(rows) for leg in LEGS), strict=True):
        for block in pair:
            speeds += live.push(block.side, block, SIDES, 0.0)
        prepared += live.can_prepare
        live.prepare()
        assert not live.can_prepare
    expected = [each.speed for each in OFFLINE[: len(speeds)]]
    assert [each.speed for each in speeds] == pytest.approx(expected, abs=4e-4)
    assert expected[-1] > 1
    assert prepared >= 40 or rows > 2, "a block of several frames may pass the moment by"


def test_a_leg_that_goes_quiet_stops_the_speed_and_the_other_then_carries_on():
    _, speeds = played(arriving(LEGS[0]) + arriving(LEGS[1][:600]))
    last = max(n for n, each in enumerate(speeds) if each.t < 6.1)
    assert (speeds[last - 1].speed > 1, speeds[last].speed) == (True, 0)
    assert speeds[last + 1].t > 7  # what was walked in the pause does not come as a leap
    assert speeds[-1].speed == pytest.approx(1.2, rel=0.15)


def test_a_leg_that_stays_railed_is_left_out():
    railed = replace(LEGS[1], channels={**LEGS[1].channels, "ay": np.full(len(LEGS[1]), 39.2)})
    live, speeds = played(arriving(LEGS[0]) + arriving(railed))
    assert live.stuck == {"right"}
    assert speeds[-1].speed == pytest.approx(1.2, rel=0.15)


def test_a_single_sensor_is_not_kept_waiting():
    assert played(arriving(LEGS[0][:50]), expected=["left"])[1]
    assert not played(arriving(LEGS[0][:50]))[1]


def test_legs_on_different_clocks_are_a_fault():
    ahead = replace(LEGS[0], t=LEGS[0].t + 500)
    live, speeds = played(arriving(ahead, lambda t: t - 500) + arriving(LEGS[1]))
    assert "stamps disagree" in live.fault
    assert not any(each.speed for each in speeds)


def walked(walk, *stretches):
    for seconds, speed_m_s, activity in stretches:
        for _ in range(round(50 * seconds)):
            walk.push(Speed(0, 0, speed_m_s, activity=activity))
    return walk


def test_a_calibration_walk_ignores_the_way_to_the_line_and_a_turn_at_the_wall():
    to_the_line = [(1, 1, "forward"), (5, 0, "still")]
    there_and_back = [(8, 1, "forward"), (2, 0, "other"), (8, 1, "forward")]
    walk = walked(CalibrationWalk(20), *to_the_line, *there_and_back)
    assert not walk.over
    assert walked(walk, (3.1, 0, "still")).over
    assert walk.applied_to(replace(MODEL, scale=0.8)).scale == pytest.approx(0.8 * 20 / 16)


def test_a_calibration_walk_that_cannot_be_right_is_refused():
    with pytest.raises(KinawareError, match="too far from 20 m"):
        walked(CalibrationWalk(20), (5, 1, "forward"), (4, 0, "still")).applied_to(MODEL)
    with pytest.raises(KinawareError, match="dropped out"):
        walked(CalibrationWalk(20), (15, 1, "forward"), (0.1, 0, "unknown")).applied_to(MODEL)
    for distance_m in (-3, 1, float("nan"), 1e9):
        with pytest.raises(KinawareError, match="from 5 to 1000 m"):
            CalibrationWalk(distance_m)
