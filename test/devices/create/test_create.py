"""The driver's logic against the emulator, in simulated time."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kinaware.devices.create import protocol as oi
from kinaware.devices.create.session import CreateSession
from kinaware.signal.planar import Velocity, wrapped
from kinaware.sim.create.robot import OFF, PASSIVE, SAFE, EmulatedCreate
from support import chunks

FORWARD, BACK, STILL = Velocity(0.2, 0), Velocity(-0.2, 0), Velocity()


class Rig:
    def __init__(self, generation=2, **faults):
        self.robot, self.now = EmulatedCreate(generation), 0.0
        vars(self.robot).update(faults)
        self.session = CreateSession(oi.MODELS[f"create{generation}"])
        self.from_robot = self.to_robot = lambda data: data
        self._sent = b""
        self.run(1)

    def run(self, seconds, velocity=None):
        for _ in range(round(seconds / 0.015)):
            self.now += 0.015
            if velocity is not None:
                self.session.command(velocity, self.now)
            if self.session.waking(self.now):
                self.robot.wake()
            received = self.from_robot(self.robot.step(self.to_robot(self._sent), 0.015))
            self._sent = self.session.step(received, self.now)

    def assert_odometry(self, within_m=0.005, within_rad=0.02):
        self.run(0.3, STILL)
        pose, robot = self.session.state.pose, self.robot
        assert pose.distance_m((robot.x_m, robot.y_m)) < within_m
        assert abs(wrapped(pose.yaw_rad - robot.yaw_rad)) < within_rad


def test_command_bytes():
    assert bytes([145, 0, 0, 0, 0]) == oi.STOP_WHEELS
    assert oi.drive(0.1, 1.0, 0.2) == bytes([145, 0, 200, 0, 0])
    assert oi.drive(1.5, 5.0, 0.2) == bytes([145, 1, 244, 0, 250])  # too fast, so the same curve
    assert oi.drive(math.nan, 0, 0.2) == oi.drive(1e308, math.inf, 0.2) == oi.STOP_WHEELS


def test_both_checksums_of_the_specifications():
    counted, left_out = (bytes([19, 5, 29, 2, 25, 13, 0, last]) for last in (163, 182))
    (frame,) = oi.StreamParser([29, 13]).feed(counted + left_out)
    assert frame.values == {"cliff_front_left_signal": 537, "virtual_wall": 0}
    assert len(oi.StreamParser([29, 13], True).feed(counted + left_out)) == 2


@given(
    st.lists(st.tuples(st.integers(0, 400), st.integers(0, 3), st.binary(max_size=5)), max_size=3),
    st.lists(st.integers(1, 99), min_size=1),
)
def test_any_chunking_and_damage_gives_only_true_frames(damages, sizes):
    model, robot = oi.MODELS["create2"], EmulatedCreate()
    robot.step(bytes([128, 131, 145, 0, 19, 0, 19]) + oi.stream(model.packets), 0)
    clean = robot.step(b"", 0.3)
    damaged = bytearray(clean)
    for place, lost, extra in damages:
        damaged[place : place + lost] = extra
    parser = oi.StreamParser(model.packets)
    frames = [frame.values for part in chunks(bytes(damaged), sizes) for frame in parser.feed(part)]
    truth = [frame.values for frame in oi.StreamParser(model.packets).feed(clean)]
    assert all(frame in truth for frame in frames)
    assert len(frames) >= 20 - 2 * len(damages)


@pytest.mark.parametrize("generation", [1, 2])
@pytest.mark.parametrize("too_high", [False, True])
def test_it_enters_safe_mode_drives_and_recovers_from_the_fall_to_passive(generation, too_high):
    rig = Rig(generation, reports_mode_too_high=too_high)
    rig.run(2, Velocity(0.2, 0.4))
    assert (rig.robot.mode, rig.session.mode) == (SAFE, "safe")
    assert rig.session.state.velocity.forward_m_s == pytest.approx(0.2, abs=0.02)
    rig.robot.bumps_and_drops = 4
    rig.run(1, FORWARD)
    assert (rig.robot.mode, rig.session.mode, rig.robot.moving) == (PASSIVE, "passive", False)
    rig.robot.bumps_and_drops = 0
    rig.run(1, FORWARD)
    assert rig.robot.moving
    rig.assert_odometry(within_m=0.015)


def test_the_wheels_stop_within_half_a_second_of_silence():
    rig = Rig()
    rig.run(1, FORWARD)
    rig.run(0.35)
    assert rig.robot.moving
    rig.run(0.1)
    assert not rig.robot.moving


def test_the_e_stop_ends_driving_and_docking_and_its_release_resumes_nothing():
    rig = Rig(dock_m=(3, 0))
    for begin in (lambda: rig.run(1, FORWARD), lambda: rig.session.dock(rig.now) and rig.run(1)):
        begin()
        assert (rig.robot.moving, rig.session.may_move) == (True, True)
        rig.session.e_stop(True, rig.now)
        rig.run(0.05)
        place_m = rig.robot.x_m
        assert not rig.session.dock(rig.now)
        rig.run(1, FORWARD)
        rig.session.e_stop(False, rig.now)
        rig.run(1)
        assert (rig.robot.x_m, rig.session.may_move) == (place_m, False)


def test_a_command_that_waited_out_a_stall_is_not_obeyed():
    rig = Rig()
    rig.now += 5
    rig.run(0.1, FORWARD)
    rig.run(1)
    assert rig.robot.x_m == 0


@pytest.mark.parametrize(
    ("ticks", "velocity"), [(65400, FORWARD), (100, BACK), (32700, FORWARD), (32900, BACK)]
)
def test_encoders_wrap_both_ways(ticks, velocity):
    rig = Rig(encoder_ticks=[ticks, ticks + 30])
    rig.run(3, velocity)
    assert abs(rig.robot.x_m) > 0.55
    rig.assert_odometry()


def test_being_pushed_is_not_taken_for_driving_forward():
    rig = Rig()
    rig.run(1, FORWARD)
    rig.run(1, STILL)
    rig.robot.encoder_ticks = [ticks + 500 for ticks in rig.robot.encoder_ticks]
    rig.assert_odometry()


def test_a_create_1_turning_too_slowly_for_whole_degrees():
    rig = Rig(1)
    rig.run(4, Velocity(0.05, 0.5))
    assert rig.robot.yaw_rad > 1.9
    rig.assert_odometry()


def test_frames_in_bursts_give_a_steady_speed_and_hide_no_bump():
    rig, speeds, bumped = Rig(frames_per_burst=5), [], []
    rig.run(1, FORWARD)
    for step in range(20):
        rig.robot.bumps_and_drops = 2 * (step == 17)
        rig.run(0.015, FORWARD)
        speeds.append(rig.session.state.velocity.forward_m_s)
    for _ in range(5):
        bumped.append(rig.session.state.bumps)
        rig.run(0.015, FORWARD)
    assert speeds == pytest.approx([0.2] * 20, abs=0.01)
    assert (True, False) in bumped


@pytest.mark.parametrize("generation", [1, 2])
def test_lost_and_extra_bytes_cost_frames_but_not_the_pose(generation):
    rig, random = Rig(generation), np.random.default_rng(0)
    rig.run(0.5, Velocity(0.2, 0.3))

    def noisy(data):
        place = random.integers(len(data))
        return (
            data[:place] + data[place + 1 :],
            data[:place] + b"\x13" + data[place:],
            data,
            data,
        )[random.integers(4)]

    rig.from_robot = noisy
    rig.run(5, Velocity(0.2, 0.3))
    rig.from_robot = bytes
    rig.run(0.1, Velocity(0.2, 0.3))
    assert 100 < rig.session.lost_frames < 220
    rig.assert_odometry(within_m=0.02)


def test_a_byte_lost_on_the_way_to_the_robot_is_mended():
    rig = Rig()
    rig.run(1, FORWARD)
    rig.robot.step(bytes([145, 0, 200]), 0)
    rig.run(0.3, STILL)
    assert (rig.robot.mode, rig.robot.moving) == (SAFE, False)


@pytest.mark.parametrize("fault", [EmulatedCreate.sleep, lambda robot: robot.step(b"\x07", 0)])
def test_after_sleep_or_a_reset_it_resumes_where_it_was_and_forgets_the_old_command(fault):
    rig = Rig()
    rig.run(2, FORWARD)
    fault(rig.robot)
    rig.run(0.7)
    assert rig.robot.mode != SAFE
    rig.run(4)
    assert (rig.robot.mode, rig.robot.moving) == (SAFE, False)
    rig.run(1, FORWARD)
    rig.assert_odometry(within_m=0.01)


def test_a_robot_that_can_no_longer_be_heard_is_stopped():
    rig = Rig()
    rig.run(1, FORWARD)
    rig.from_robot = lambda data: b""
    rig.run(0.6, FORWARD)
    assert (rig.session.state, rig.robot.moving) == (None, False)


@pytest.mark.parametrize("hazard", [{"bumps_and_drops": 1}, {"cliffs": [0, 1, 0, 0]}])
def test_at_a_bump_or_cliff_it_goes_only_backward(hazard):
    rig = Rig()
    rig.run(1, FORWARD)
    vars(rig.robot).update(hazard)
    rig.run(1, FORWARD)
    assert not rig.robot.moving
    rig.run(0.2, BACK)
    assert rig.robot.left_mm_s == -200


@pytest.mark.parametrize("generation", [1, 2])
def test_it_docks_charges_stays_awake_and_backs_off_the_dock(generation):
    rig = Rig(generation, dock_m=(0.5, 0.0))
    assert rig.session.dock(rig.now)
    rig.run(6)
    assert (rig.robot.charging, rig.session.state.on_dock) == (True, True)
    rig.run(310 if generation == 2 else 1)
    assert (rig.robot.mode, rig.robot.asleep) == (PASSIVE, False)
    rig.run(2, Velocity(0, 1))
    assert rig.robot.left_mm_s == rig.robot.right_mm_s < 0
    rig.run(2, Velocity(0, 1))
    assert rig.robot.left_mm_s < 0 < rig.robot.right_mm_s


def test_nan_does_not_undock_and_an_interrupted_undocking_is_forgotten():
    rig = Rig(on_dock=True)
    rig.run(1, Velocity(math.nan, 0))
    assert rig.robot.x_m == 0
    rig.run(1, FORWARD)
    rig.run(1)
    assert -0.3 < rig.robot.x_m < -0.04
    rig.run(0.1, FORWARD)
    assert rig.robot.left_mm_s == 200


def test_odometry_follows_the_robot_to_its_dock():
    rig = Rig(dock_m=(-0.5, 0.5))
    rig.session.dock(rig.now)
    rig.run(10)
    assert rig.robot.on_dock
    rig.assert_odometry(within_m=0.02)


def test_a_zero_command_and_the_farewell_both_end_docking():
    commanded, left = Rig(dock_m=(5, 0)), Rig(dock_m=(5, 0))
    for rig in (commanded, left):
        rig.session.dock(rig.now)
        rig.run(1)
        assert rig.robot.moving
    commanded.run(0.05, STILL)
    left.robot.step(left.session.farewell(), 0)
    assert (commanded.robot.moving, left.robot.moving, left.robot.mode) == (False, False, OFF)


def test_a_cue_lights_and_sings():
    rig = Rig()
    rig.session.cue(255, 128, [60, 64])
    rig.run(0.05)
    assert (rig.robot.lights, list(rig.robot.songs_played)) == ((0, 255, 128), [[60, 64]])
