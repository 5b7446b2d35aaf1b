"""Seeded faults in the running `home`."""

import contextlib
import json
import random
import resource
import signal
import time
import zipfile
from dataclasses import replace

import pytest
from sensor_msgs.msg import Imu

from kinaware import floor, msg
from kinaware.floor.store import MovementStore, Query
from kinaware.nodes.sensors.force_messages import force_block
from kinaware.recordings.messages.imu import encode_imu
from kinaware.signal.samples import ACCELERATION, ROTATION
from kinaware.sim import serial_sensors
from kinaware.sim.bodies.hand import perform
from kinaware.sim.imu.motion import Loop
from kinaware.sim.terminal import Terminal
from support import wait_until
from support.faults import FAULTS, active, after, damaged, still
from support.ros import parameters

TOPICS = {
    "gesture": ["imu/data_raw"],
    "speed": ["left/imu/data_raw", "right/imu/data_raw"],
    "floor": ["floor/force"],
    "gait": ["left_foot/imu/data_raw", "right_foot/imu/data_raw"],
    "mode": ["phones/p/imu/data_raw"],
    "fall": ["waist/imu/data_raw"],
}


class Sensors:
    """Publishes at five times real time, each stream going on from where it was."""

    def __init__(self, probe):
        kinds = {
            topic: msg.ForceBlock if "force" in topic else Imu
            for own in TOPICS.values()
            for topic in own
        }
        self._outputs = {topic: probe.publisher(kind, topic) for topic, kind in kinds.items()}
        self._last = {}

    def send(self, tasks):
        streams = {}
        for task, blocks in tasks.items():
            for topic, block in zip(TOPICS[task], blocks, strict=True):
                last = self._last.get(topic)
                streams[topic] = self._last[topic] = (
                    after(last, block) if last else replace(block, t=block.t + 1e6)
                )
        for first in range(0, max(map(len, streams.values())), 5):
            for topic, samples in streams.items():
                if len(block := samples[first : first + 5]):
                    self._publish(self._outputs[topic], block)
            time.sleep(0.02)

    def _publish(self, output, block):
        if "fz" in block.channels:
            output.publish(force_block(block, 0, "floor", ""))
            return
        gyros = block.matrix(ROTATION).tolist() if "gx" in block.channels else [None] * len(block)
        for t, accel, gyro in zip(block.t, block.matrix(ACCELERATION).tolist(), gyros, strict=True):
            output.publish(encode_imu(round(t * 1e9), "", accel, gyro))


def test_bad_samples_and_a_full_disk_move_nothing_lose_nothing_and_pass(
    start, probe, create, tmp_path
):
    system = start(
        "kinaware",
        "launch",
        "home",
        f"robot_port:={create.terminal.path}",
        "page_port:=0",
        "gateway_port:=0",
    )
    kinds = {"gesture": msg.Gesture, "speed": msg.Speed, "floor/movement": msg.Movement}
    kinds |= {"gait/stride": msg.Stride, "travel/mode": msg.TravelMode, "fall": msg.Fall}
    heard = {topic: probe.collect(kind, topic) for topic, kind in kinds.items()}
    sensors, statuses = Sensors(probe), probe.statuses()
    rest = {task: still(task) for task in TOPICS}
    for seed, fault in enumerate(random.Random(1).sample(FAULTS, len(FAULTS))):
        sensors.send(
            {task: [damaged(each, fault, seed) for each in own] for task, own in rest.items()}
        )
    sensors.send(rest)

    def recognised():
        return [
            bool(heard["gesture"]),
            any(each.speed_m_s for each in heard["speed"]),
            any(each.label == "jump" for each in heard["floor/movement"]),
            bool(heard["gait/stride"]),
            any(each.label == "driving" for each in heard["travel/mode"]),
            bool(heard["fall"]),
        ]

    assert (recognised(), create.x_m, create.yaw_rad) == ([False] * 6, 0, 0), system.err

    # No file of the process may grow any more.
    before = resource.prlimit(
        system.process.pid, resource.RLIMIT_FSIZE, (1, resource.RLIM_INFINITY)
    )
    sensors.send({task: active(task) for task in TOPICS})
    wait_until(lambda: statuses.get("/repository: store", {}).get("level") == 2)
    wait_until(lambda: recognised() == [True, True, False, True, True, True], what=recognised)
    resource.prlimit(system.process.pid, resource.RLIMIT_FSIZE, before)
    wait_until(lambda: all(recognised()), what=recognised)
    system.process.send_signal(signal.SIGINT)
    system.ends()
    with contextlib.closing(MovementStore(tmp_path / "data/kinaware/movements.db")) as store:
        assert {each.id for each in heard["floor/movement"]} <= {
            each.id for each in store.find(Query())
        }


def test_an_unplugged_sensor_and_a_killed_node_stop_the_robot_and_then_it_obeys_again(
    start, create, tmp_path
):
    """As under `ros2 launch`, each node of the home's chain to the robot is a process."""
    motion = perform([("come", 1.0)], seed=100, rate_hz=100, lead_s=1.0).samples.matrix(
        ACCELERATION + ROTATION
    )
    (tmp_path / "far.yaml").write_text("gestures:\n  come: {do: come, spot_m: [99, 0]}\n")
    port = tmp_path / "imu"

    def plug_in():
        terminal = Terminal(
            serial_sensors.StreamingSensor(serial_sensors.witmotion, Loop(motion, 100), 115200)
        )
        port.unlink(missing_ok=True)
        port.symlink_to(terminal.path)
        return terminal

    commands = {
        "gesture": ("kinaware_gesture_node",),
        "companion": ("kinaware_companion_node", *parameters(bindings=tmp_path / "far.yaml")),
    }
    nodes = {name: start(*words) for name, words in commands.items()}
    start("kinaware_create_node", *parameters(port=create.terminal.path))
    start("kinaware_serial_imu_node", *parameters(port=port, protocol="witmotion"))
    with contextlib.closing(plug_in()):
        wait_until(lambda: create.moving, 40)
    wait_until(lambda: not create.moving, 3)
    with contextlib.closing(plug_in()):
        for name, words in commands.items():
            wait_until(lambda: create.moving, 40)
            nodes[name].process.kill()
            wait_until(lambda: not create.moving, 3)
            start(*words)
        assert wait_until(lambda: create.moving, 40)


@pytest.mark.parametrize(("harm", "cause"), [("cut", "damaged"), ("newer", "is newer")])
def test_a_bad_model_stops_the_launch_before_anything_moves(start, create, tmp_path, harm, cause):
    whole, path = floor.__spec__.submodule_search_locations[0] + "/default.model", tmp_path / "m"
    with zipfile.ZipFile(whole) as old, zipfile.ZipFile(path, "w") as new:
        new.writestr(
            "header.json", json.dumps(json.loads(old.read("header.json")) | {"version": 2})
        )
    content = path.read_bytes()[: 60 if harm == "cut" else None]
    path.write_bytes(content)
    (tmp_path / "p.yaml").write_text(f"/**/floor:\n  ros__parameters:\n    model: {path}\n")
    system = start(
        *("kinaware", "launch", "home", f"robot_port:={create.terminal.path}", "gateway_port:=0"),
        f"params_file:={tmp_path}/p.yaml",
    )
    system.ends(status=1)
    assert cause in system.err.splitlines()[-1]
    assert (path.read_bytes(), list(create.commands)) == (content, [])
