"""From legs to datagrams, over real DDS and a loopback socket."""

import csv
import json
import math
import signal
import socket
import threading
import time

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped
from pythonosc.osc_message import OscMessage
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from sensor_msgs.msg import Imu, Joy
from std_srvs.srv import SetBool, Trigger

from kinaware import msg
from kinaware.nodes.runtime.base import to_stamp
from kinaware.recordings.messages.imu import encode_imu
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.sim.bodies.legs import thighs
from support import shared, wait_until
from support.ros import parameters


@pytest.fixture
def receiver():
    """A port, and the datagrams that come to it."""
    datagrams, done = [], threading.Event()

    def listen():
        while not done.is_set():
            try:
                datagrams.append(listener.recv(2000))
            except TimeoutError:
                continue

    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(0.05)
        (thread := threading.Thread(target=listen)).start()
        yield listener.getsockname()[1], datagrams
        done.set()
        thread.join()


def test_a_real_walk_on_two_legs_covers_its_distance(start, kinaware, receiver, tmp_path):
    port, datagrams = receiver
    left, right = (
        shared(f"data/speed/walk5m/elderly04_{side}.csv.gz") for side in ("left", "right")
    )
    system = start(
        "kinaware", "launch", "vr", f"recording:={left}", f"udp_port:={port}", "page:=false"
    )
    system.says("finished")
    system.stop()
    views = [json.loads(each) for each in datagrams]
    assert [view["seq"] for view in views] == list(range(len(views)))
    with shared("data/speed/walk5m/index.csv").open() as index:
        (true_m,) = (
            float(row["distance"]) for row in csv.DictReader(index) if row["file"] == left.name
        )
    assert views[-1]["position"] == [pytest.approx(true_m, rel=0.15), 0, 1.6]
    assert (views[-1]["speed"], views[-1]["orientation"]) == (0, [0, 0, 0, 1])

    (tmp_path / "index.csv").write_text(f"left,right\n{left},{right}\n")
    offline = [
        json.loads(line)["speed"]
        for line in kinaware("analyze", "speed", tmp_path, "--json")[1].splitlines()
    ]
    assert views[-1]["position"][0] == pytest.approx(sum(offline) / 50, abs=0.02)


def test_a_fast_replay_there_and_partly_back_ends_where_analyze_says(
    start, kinaware, receiver, tmp_path
):
    port, datagrams = receiver
    script = [
        ("stand", 2, 0),
        ("walk", 40, 1.3),
        ("stand", 2, 0),
        ("walk", 14, -0.8),
        ("stand", 2, 0),
    ]
    for leg in thighs(script, 50):
        write_csv(tmp_path / f"walk_{leg.side}.csv", [leg])
    (tmp_path / "index.csv").write_text("left,right\nwalk_left.csv,walk_right.csv\n")
    lines = kinaware("analyze", "speed", tmp_path, "--json")[1].splitlines()
    offline_m = sum(json.loads(line)["speed"] for line in lines) / 50
    assert offline_m == pytest.approx(40 * 1.3 - 14 * 0.8, rel=0.2)
    arguments = (f"recording:={tmp_path}", "speed:=40.0", f"udp_port:={port}", "page:=false")
    start("kinaware", "launch", "vr", *arguments).says("finished")

    def has_arrived():
        views = [json.loads(each) for each in datagrams[-3:]]
        return views and all(
            not v["speed"] and abs(v["position"][0] - offline_m) < 0.05 for v in views
        )

    wait_until(has_arrived, 30, lambda: f"{datagrams[-1:]}, not {offline_m} m")


@pytest.fixture
def walking(start, receiver, tmp_path):
    """Gives the system, each leg's publisher, and the stick deflections so far."""
    port, datagrams = receiver
    system = start(
        "kinaware",
        "launch",
        "vr",
        "source:=none",
        f"udp_port:={port}",
        "udp_protocol:=vrchat",
        "page:=false",
    )
    legs = []
    for leg in thighs([("walk", 40, 1.3)]):
        write_csv(path := tmp_path / f"{leg.side}.csv", [leg])
        legs.append(start("kinaware", "play", path, "--topic", f"{leg.side}/imu/data_raw"))

    def deflections():
        return [OscMessage(each).params[0] for each in datagrams]

    wait_until(
        lambda: min(deflections()[-100:] or [0]) > 0.5 and len(datagrams) > 100,
        30,
        lambda: system.err,
    )
    return system, legs, deflections


def test_zero_goes_out_when_a_sensor_dies_and_the_other_leg_then_carries_on(walking):
    _, legs, deflections = walking
    legs[1].process.kill()
    wait_until(lambda: deflections()[-1] == 0, 0.6)
    wait_until(lambda: deflections()[-1] > 0.5, 5)
    legs[0].process.kill()
    wait_until(lambda: deflections()[-1] == 0, 0.6)
    time.sleep(1.5)
    assert not any(deflections()[-20:])


def test_it_is_tuned_while_it_runs_and_zero_goes_out_on_exit(walking, probe):
    system, _, deflections = walking

    def tuned(node, name, value):
        request = [Parameter(name, value=value).to_parameter_msg()]
        answer = probe.call(SetParameters, f"{node}/set_parameters", parameters=request)
        return answer.results[0].successful

    poses = probe.collect(PoseStamped, "camera/pose")
    assert tuned("camera", "eye_height_m", 1.2)
    wait_until(lambda: poses and poses[-1].pose.position.z == 1.2)
    assert tuned("udp_bridge", "full_speed_m_s", 0.5)
    wait_until(lambda: deflections()[-1] == 1)
    assert tuned("speed", "start_m_s2", 3.0)
    assert not tuned("speed", "start_m_s2", 30.0)
    assert not tuned("udp_bridge", "host", "localhost")
    system.stop(signal.SIGTERM)
    assert deflections()[-3:] == [0, 0, 0]


def test_a_receiver_that_is_not_there_is_no_error(start, probe):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as unused:
        unused.bind(("127.0.0.1", 0))
        port = unused.getsockname()[1]
    statuses = probe.statuses()
    system = start(
        "kinaware",
        "launch",
        "vr",
        "source:=cwiid",
        "left_port:=sim",
        f"udp_port:={port}",
        "page:=false",
    )
    wait_until(lambda: int(statuses.get("/udp_bridge", {}).get("sent", 0)) > 100)
    wait_until(
        lambda: (
            statuses["/speed: left"]["message"]
            == statuses["/speed: right"]["message"]
            == "receiving"
        )
    )
    wait_until(lambda: statuses["/udp_bridge"]["level"] == 0)
    assert statuses["/udp_bridge"]["failed"] == "0"
    system.stop()


@pytest.mark.parametrize("heading", ["headset", "imu", "stick"])
def test_the_camera_turns_with_each_heading_and_obeys_its_services(start, probe, heading):
    poses = probe.collect(PoseStamped, "camera/pose")
    start("kinaware_camera_node", *parameters(heading=heading))
    kind, topic = {
        "headset": (PoseStamped, "headset_pose"),
        "imu": (Imu, "heading/imu/data_raw"),
        "stick": (Joy, "joy"),
    }[heading]
    steering, speed = probe.publisher(kind, topic), probe.publisher(msg.Speed, "speed")
    t, yaw_rad = 1000.0, 0.0

    def go(steps, speed_m_s, turn_rad_s=0.0, steer=True):
        nonlocal t, yaw_rad
        for _ in range(steps):
            t, yaw_rad = t + 0.02, yaw_rad + 0.02 * turn_rad_s
            pose, message = PoseStamped(), msg.Speed(speed_m_s=speed_m_s)
            pose.pose.orientation.z, pose.pose.orientation.w = (
                math.sin(yaw_rad / 2),
                math.cos(yaw_rad / 2),
            )
            gyro = encode_imu(int(t * 1e9), "", (0, 9.8, 0), (0.02, turn_rad_s + 0.05, 0))
            if steer:
                steering.publish(
                    {"headset": pose, "imu": gyro, "stick": Joy(axes=[turn_rad_s / 1.5])}[heading]
                )
            message.header.stamp = to_stamp(t)
            speed.publish(message)
            time.sleep(0.02)
        time.sleep(0.1)
        return np.array([poses[-1].pose.position.x, poses[-1].pose.position.y])

    go(60, 0.0)
    go(52, 0.0, 1.5)
    if heading == "stick":  # it turns by the wall clock, so a busy machine turns further
        x_m, y_m = go(50, 1.0)
        assert (math.hypot(x_m, y_m), y_m > 0.3) == (pytest.approx(1, abs=0.1), True)
    else:
        assert go(50, 1.0) == pytest.approx([0, 1], abs=0.05)
        assert (go(30, 1.0, steer=False) == go(10, 1.0, steer=False)).all()
    assert probe.call(Trigger, "camera/recentre").success
    assert go(25, 1.0) == pytest.approx([0.5, 0], abs=0.05)
    assert probe.call(SetBool, "camera/enable", data=False).success
    assert go(25, 1.0) == pytest.approx([0.5, 0], abs=0.05)
