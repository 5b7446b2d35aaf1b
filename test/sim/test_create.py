"""The emulator against the byte vectors and rules of the Open Interface specification."""

import pytest

from kinaware.sim.create.robot import FULL, OFF, PASSIVE, SAFE, EmulatedCreate


def told(*data, generation=2):
    robot = EmulatedCreate(generation)
    robot.step(bytes(data), 0)
    return robot


def test_drive_at_minus_200_on_a_500_mm_radius():
    robot = told(128, 131, 137, 255, 56, 1, 244)
    assert (robot.left_mm_s, robot.right_mm_s) == (-153, -247)


def test_drive_direct_takes_the_right_wheel_first():
    robot = told(128, 131, 145, 0, 100, 255, 156)
    assert (robot.left_mm_s, robot.right_mm_s) == (-100, 100)


@pytest.mark.parametrize(("generation", "checksum"), [(2, 163), (1, 182)])
def test_the_stream_examples(generation, checksum):
    robot = told(128, 148, 2, 29, 13, generation=generation)
    robot.packets[29] = 537
    assert robot.step(b"", 0.015) == bytes([19, 5, 29, 2, 25, 13, 0, checksum])


def test_start_must_come_first_and_passive_does_not_drive():
    assert told(131, 145, 0, 99, 0, 99).mode == OFF
    assert not told(128, 145, 0, 99, 0, 99).moving


def test_a_command_short_of_data_swallows_the_next():
    robot = told(128, 131, 145, 0, 0, 0, 128)
    assert (robot.mode, robot.left_mm_s) == (SAFE, 128)


def test_there_is_no_command_timeout_and_closing_is_no_stop():
    robot = told(128, 131, 145, 0, 200, 0, 200, 173)
    robot.step(b"", 10)
    assert robot.x_m == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize(
    ("field", "value", "mode"),
    [
        ("bumps_and_drops", 4, PASSIVE),
        ("cliffs", [1, 0, 0, 0], PASSIVE),
        ("on_cable", True, PASSIVE),
        ("bumps_and_drops", 3, SAFE),
    ],
)
def test_what_makes_safe_mode_fall_to_passive(field, value, mode):
    safe, full = told(128, 131, 145, 0, 99, 0, 99), told(128, 132, 145, 0, 99, 0, 99)
    for robot in (safe, full):
        setattr(robot, field, value)
        robot.step(b"", 0.03)
    assert (safe.mode, safe.moving, full.mode) == (mode, mode == SAFE, FULL)


def test_only_passive_sleeps():
    passive, safe = told(128), told(128, 131)
    for robot in (passive, safe):
        robot.step(b"", 301)
    assert (passive.asleep, safe.asleep) == (True, False)


def test_a_query_is_answered_bare_and_clears_the_distance():
    robot = told(128, 131, 145, 0, 200, 0, 200, generation=1)
    assert robot.step(bytes([149, 3, 19, 35, 19]), 1.5) == bytes([1, 44, 2, 0, 0])
