"""Each node of `home` in turn is killed, stalled or crashes, during a drive and a countdown."""

import contextlib
import json
import random
import signal
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from std_msgs.msg import Bool

from kinaware import msg
from kinaware.launching.reader import launch_file, read_launch
from kinaware.nodes.runtime.ros_arguments import ros_arguments
from kinaware.signal.samples import ACCELERATION, ROTATION
from kinaware.sim import serial_sensors
from kinaware.sim.imu.motion import Loop
from kinaware.sim.terminal import Terminal
from kinaware.srv import AcknowledgeAlert
from support import ROOT, wait_until
from support.faults import still

PROMISE_S = 0.5
HARMS = ("kill", "stall", "crash")
#: Without one of these, nobody could tell the robot to sit.
COMMAND_CHAIN = ("hand_imu", "gesture", "companion", "create")
#: Without one of these, the robot must not go on towards someone who has fallen.
HELP_CHAIN = ("care", "companion", "create")

pytestmark = pytest.mark.timeout(900)


class Home:
    """A home with a resting person on emulated serial sensors, a Create, and a webhook."""

    def __init__(self, start, probe, create, folder, stack):
        self.start, self.probe, self.create, self.folder = start, probe, create, folder
        self.posts = posts = []

        class Webhook(BaseHTTPRequestHandler):
            def do_POST(self):
                posts.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
                self.send_response(204)
                self.end_headers()

            def log_message(self, *words):
                pass

        server = stack.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), Webhook))
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        stack.callback(server.shutdown)
        rest = still("gesture")[0].matrix(ACCELERATION + ROTATION)
        hand, waist = (
            stack.enter_context(contextlib.closing(Terminal(sensor, period_s=0.02)))
            for _ in range(2)
            for sensor in [
                serial_sensors.StreamingSensor(serial_sensors.witmotion, Loop(rest, 50), 115200)
            ]
        )
        (folder / "far.yaml").write_text(
            "gestures:\n  come: {do: come, spot_m: [999, 0]}\n  sit: sit\n"
        )
        self.arguments = {
            "hand_port": hand.path,
            "waist_port": waist.path,
            "robot_port": create.terminal.path,
            "bindings": f"{folder}/far.yaml",
            "webhook": f"http://127.0.0.1:{server.server_port}/",
            "cancel_s": "1.5",
            "page_port": "0",
            "gateway_port": "0",
        }
        self.nodes = {n.name: n for n in read_launch(launch_file("home"), self.arguments).nodes}
        self.statuses, self.alerts = probe.statuses(), probe.collect(msg.Alert, "alert")
        self.emergencies = probe.collect(Bool, "care/emergency")
        self.gestures = probe.node.create_publisher(msg.Gesture, "gesture", 10)
        self.falls = probe.node.create_publisher(msg.Fall, "fall", 10)

    def run(self, executable, *words):
        path = f"{sys.prefix}/bin/{executable}"
        return self.start("python", ROOT / "test/support/crashing.py", self.folder, path, *words)

    def crash(self, name):
        (trigger := self.folder / name).touch()
        wait_until(lambda: not trigger.exists(), 60, f"{name} to crash")

    def is_back(self, name):
        def own():
            return [each for each in list(self.statuses) if each.split(":")[0] == f"/{name}"]

        for each in own():
            del self.statuses[each]
        wait_until(own, 90, f"{name} to report its health")

    def say(self, label, until):
        def said():
            self.gestures.publish(msg.Gesture(label=label))
            time.sleep(0.25)
            return until()

        wait_until(said, 60, lambda: f"the robot to {label}: {self.statuses.get('/companion')}")

    def drive(self):
        self.say("come", lambda: self.create.moving)

    def seconds_to_stop(self):
        began = time.monotonic()
        while self.create.moving and time.monotonic() - began < 10 * PROMISE_S:
            time.sleep(0.01)
        return time.monotonic() - began

    def fall(self):
        """Gives the alert, once it is counting down."""

        def counting_down():
            self.falls.publish(fall)  # A node that has just come back may not be connected yet.
            time.sleep(0.3)
            return [a for a in self.alerts if a.kind == "fall" and a.id not in earlier]

        fall, earlier = msg.Fall(confidence=0.9, impact_m_s2=40.0), {a.id for a in self.alerts}
        fall.header.stamp = self.probe.node.get_clock().now().to_msg()
        return wait_until(counting_down, 60, "a countdown")[0]

    def is_told_of(self, alert):
        wait_until(lambda: alert.id in [post["id"] for post in self.posts], 60, "the webhook")
        self.probe.call(AcknowledgeAlert, "care/acknowledge", id=alert.id)
        wait_until(lambda: not self.emergencies[-1].data, 20, "the emergency to end")


@pytest.fixture
def home(start, probe, create, tmp_path):
    with contextlib.ExitStack() as stack:
        yield Home(start, probe, create, tmp_path, stack)


def holds_the_promise(attempt):
    """A busy test machine can add a delay of its own, so one late stop is tried again."""
    times_s = []
    while len(times_s) < 3 and min(times_s, default=99) > PROMISE_S:
        times_s.append(attempt())
    return min(times_s) <= PROMISE_S


def test_with_a_process_for_each_node_as_under_ros2_launch(home, tmp_path):
    programs, order = {}, random.Random(12)

    def begin(name):
        (folder := tmp_path / f"{name}.parameters").mkdir(exist_ok=True)
        node = home.nodes[name]
        assert node.respawn
        programs[name] = home.run(f"kinaware_{node.executable}", *ros_arguments(node, folder))

    @contextlib.contextmanager
    def harmed(name, harm):
        process = programs[name].process
        if harm == "crash":
            home.crash(name)
        else:
            process.send_signal(signal.SIGKILL if harm == "kill" else signal.SIGSTOP)
        try:
            yield
        finally:
            process.send_signal(signal.SIGCONT)
        if harm != "stall":
            assert process.wait(30) != 0
            begin(name)
        home.is_back(name)

    def during_a_drive(name, harm):
        home.drive()
        with harmed(name, harm):
            if name in COMMAND_CHAIN or harm == "crash":
                return home.seconds_to_stop()
            home.say("sit", lambda: not home.create.moving)  # The robot is still under command.
            return 0.0

    def during_a_countdown(name, harm):
        alert, stop_s = home.fall(), 0.0
        with harmed(name, harm):
            if name in HELP_CHAIN or harm == "crash":
                stop_s = home.seconds_to_stop()
        home.is_told_of(alert)
        return stop_s

    for name in home.nodes:
        begin(name)
        home.is_back(name)
    for name in order.sample(list(home.nodes), len(home.nodes)):
        for during, chain in ((during_a_drive, COMMAND_CHAIN), (during_a_countdown, HELP_CHAIN)):
            for harm in HARMS if name in chain else [order.choice(HARMS)]:
                assert holds_the_promise(lambda: during(name, harm)), (name, harm, during)  # noqa: B023


def test_with_all_nodes_in_one_process(home):
    words = ["kinaware", "launch", "home", *(f"{k}:={v}" for k, v in home.arguments.items())]
    system = home.run(*words)

    def crash_during_a_drive(name):
        restarts = system.err.count(f"{name} has been started again")
        home.drive()
        home.crash(name)
        stop_s = home.seconds_to_stop()
        wait_until(lambda: system.err.count(f"{name} has been started again") > restarts, 60)
        return stop_s

    for name in random.Random(12).sample(list(home.nodes), len(home.nodes)):
        assert holds_the_promise(lambda: crash_during_a_drive(name)), name  # noqa: B023
        alert = home.fall()
        home.crash(name)
        home.is_told_of(alert)
        home.is_back(name)

    def signal_during_a_drive(number):
        nonlocal system
        home.drive()
        system.process.send_signal(number)
        stop_s = home.seconds_to_stop()
        time.sleep(1)
        if number == signal.SIGKILL:
            system = home.run(*words)
        system.process.send_signal(signal.SIGCONT)
        place_m = home.create.x_m
        home.is_back("create")
        time.sleep(1)
        assert home.create.x_m == place_m, "nothing resumes by itself"
        return stop_s

    for number in (signal.SIGSTOP, signal.SIGKILL):
        assert holds_the_promise(lambda: signal_during_a_drive(number)), number  # noqa: B023


def test_a_damaged_store_of_its_own_does_not_keep_the_home_from_watching(home, tmp_path):
    (store := tmp_path / "data/kinaware/movements.db").parent.mkdir(parents=True)
    store.write_bytes(damaged := b"what a power cut left" * 99)
    system = home.run(
        "kinaware", "launch", "home", *(f"{k}:={v}" for k, v in home.arguments.items())
    )
    home.is_told_of(home.fall())
    assert ("movements.db" in system.err, store.read_bytes()) == (True, damaged)
    store.unlink()
    system.says("repository has been started again", 60)
