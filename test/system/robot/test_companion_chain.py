"""From a sensor's recording to wheels, over real DDS and a pseudo-terminal."""

import math
import signal
import time

import pytest
from geometry_msgs.msg import PoseStamped, TwistStamped
from std_srvs.srv import SetBool

from kinaware import msg
from kinaware.gesture.training import train
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.sim.bodies.hand import perform
from support import wait_until, wrist


def states(reports):
    return [(report.behaviour, report.state) for report in reports]


def test_a_real_wrist_recording_of_a_stranger_drives_the_create(start, probe, create, tmp_path):
    train(wrist.lessons(without_subject="s1"), fallbacks=False).model.save(
        model := tmp_path / "model"
    )
    script = [
        ("s1_swipe_left_1", 2),
        ("s1_clap_1", 1),
        ("s1_circle_cw_1", 0.2),
        ("s1_circle_ccw_1", 5),
    ]
    write_csv(recording := tmp_path / "wrist.csv", [wrist.stream(script)])
    gestures = probe.collect(msg.Gesture, "/home/gesture")
    reports = probe.collect(msg.BehaviourReport, "/home/behaviour")
    arguments = [
        f"recording:={recording}",
        f"model:={model}",
        f"robot_port:={create.terminal.path}",
    ]
    system = start(
        "kinaware", "launch", "companion", "source:=replay", "namespace:=home", *arguments
    )

    wait_until(lambda: ("come", "done") in states(reports), 40, lambda: system.err)
    assert (create.x_m, create.y_m) == pytest.approx((1, 0), abs=0.06)
    wait_until(lambda: ("stand", "done") in states(reports), 30, lambda: system.err)
    assert [gesture.label for gesture in gestures] == ["come", "fetch", "stand"]
    assert gestures[-1].corrected_sequence == ["come", "fetch", "stand"]
    assert create.y_m > 0.2  # it had set out to fetch, and now faces the spot that it came from
    assert math.sin(create.yaw_rad) < -0.9
    assert len(create.songs_played) == 3
    system.stop()
    assert list(create.commands)[-4:] == [
        bytes(each) for each in ([145, 0, 0, 0, 0], [150, 0], [128], [173])
    ]


@pytest.fixture
def driving(start, probe, create, tmp_path):
    """The robot is on its way to a person far off. Gives the system, the sensor and the reports."""

    def set_up(*arguments):
        write_csv(recording := tmp_path / "hand.csv", [perform([("come", 30)], lead_s=1).samples])
        reports = probe.collect(msg.BehaviourReport, "behaviour")
        words = ["companion", "source:=none", f"robot_port:={create.terminal.path}", *arguments]
        system = start("kinaware", "launch", *words)
        person = PoseStamped()
        person.pose.position.x = 20.0
        probe.publisher(PoseStamped, "person_pose").publish(person)
        sensor = start("kinaware", "play", recording)
        wait_until(lambda: create.x_m > 0.15, 30, lambda: system.err)
        return system, sensor, reports

    return set_up


def assert_stops(robot, within_s):
    wait_until(lambda: not robot.moving, within_s, "the wheels to stop")
    place_m = robot.x_m
    time.sleep(0.7)
    assert robot.x_m == place_m


def test_the_robot_stops_when_the_sensor_dies_mid_drive(driving, create):
    _, sensor, reports = driving()
    sensor.process.kill()
    assert_stops(create, 1.0)
    assert (reports[-1].state, reports[-1].reason) == ("stopped", "the gesture sensor is quiet")


def test_the_robot_stops_when_the_system_is_told_to_end(driving, create):
    driving()[0].stop(signal.SIGTERM)
    assert_stops(create, 0.1)


def test_a_bump_that_does_not_clear_stops_the_behaviour_for_good(driving, create):
    reports = driving()[2]
    create.bumps_and_drops = 1
    wait_until(lambda: reports[-1].reason == "bump")
    assert reports[-2].reason == "going around an obstacle"
    create.bumps_and_drops = 0
    assert_stops(create, 0.5)


def test_the_e_stop_latches_with_stamped_velocities(driving, probe, create):
    velocities = probe.collect(TwistStamped, "cmd_vel")
    reports = driving("stamped_cmd_vel:=true")[2]
    assert probe.call(SetBool, "companion/e_stop", data=True).success
    probe.publisher(msg.Gesture, "gesture").publish(msg.Gesture(label="fetch"))
    wait_until(lambda: states(reports)[-1] == ("fetch", "refused"))
    assert_stops(create, 0.5)
    assert max(each.twist.linear.x for each in velocities) == pytest.approx(0.3)
    assert (velocities[-1].twist.linear.x, velocities[-1].header.frame_id) == (0, "base_link")
