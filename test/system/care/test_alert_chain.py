"""From the waist sensor to the carer, while the nodes on the way are killed and stalled."""

import signal
import threading
import time

import numpy as np
import pytest
from rcl_interfaces.msg import ParameterEvent
from sensor_msgs.msg import Imu, Joy
from std_msgs.msg import Bool, Empty

from kinaware import msg
from kinaware.nodes.runtime.base import latched
from kinaware.recordings.messages.imu import encode_imu
from kinaware.signal.samples import ACCELERATION
from kinaware.sim.bodies.waist import waist
from kinaware.srv import AcknowledgeAlert, QueryAlerts
from support import wait_until
from support.receivers import SECRET, receivers
from support.ros import parameters, seconds

receiver = pytest.fixture(receivers, name="receiver")

SCENE = waist(50, fall_t=10, up_t=25)
STANDING, FALLING, RISING = (0, 6), (6, 20), (20, 50)


class Home:
    """The two nodes, each in a process of its own, with a webhook and a phone."""

    def __init__(self, start, probe, receiver, fall_node=True, sim_time=False, **settings):
        self.hook, self.phone, self.probe = receiver(), receiver(), probe
        self.alerts, self.statuses = probe.collect(msg.Alert, "alert"), probe.statuses()
        self.falls = probe.collect(msg.Fall, "fall")
        self.sensor = probe.node.create_publisher(Imu, "waist/imu/data_raw", 5000)
        urls = {"webhook": self.hook.url, "notify": self.phone.apprise_url}
        common = {"use_sim_time": sim_time}
        self._start, self.nodes = start, {}
        self._settings = {"care": {"silent_s": 999.0} | urls | common | settings, "fall": common}
        self.start("care", *["fall"] * fall_node)

    def start(self, *names):
        for name in names:
            words = parameters(**self._settings[name])
            self.nodes[name] = self._start(f"kinaware_{name}_node", *words)
        for name in names:
            self.runs(name, 1)

    def runs(self, name, for_s):
        """Wait while the node runs for about this long. It reports once a second."""
        for _ in range(for_s):
            self.statuses.pop(f"/{name}", None)
            wait_until(lambda: f"/{name}" in self.statuses, 60, lambda: self.nodes[name].err)

    def signal(self, name, number):
        self.nodes[name].process.send_signal(number)
        if number == signal.SIGKILL:
            self.nodes[name].process.wait()

    def play(self, span_s):
        """All at once, and with stamps of long ago, as a fast replay of a bag does."""
        part = SCENE[(span_s[0] <= SCENE.t) & (SCENE.t < span_s[1])]
        for t, row in zip(part.t, part.matrix(ACCELERATION).tolist(), strict=True):
            self.sensor.publish(encode_imu(10**18 + round(t * 1e9), "waist", row))

    def begin(self):
        """The person stands, until both nodes have the sensor's samples."""
        wait_until(self.sensor.get_subscription_count)
        self.play((0, 1))
        wait_until(lambda: self.sensor.get_subscription_count() == 2)
        self.runs("care", 2)
        self.play((1, STANDING[1]))
        self.runs("fall", 2)

    def sees(self, state):
        wait_until(lambda: self.alerts and self.alerts[-1].state == state, 30, self.logs)
        return self.alerts[-1]

    def logs(self):
        return "".join(node.err for node in self.nodes.values())

    def history(self):
        return self.probe.call(QueryAlerts, "care/history").alerts

    def has_told_once(self):
        wait_until(lambda: self.hook.bodies and self.phone.bodies, 30, self.logs)
        self.runs("care", 3)
        counts = (len(self.hook.bodies), len(self.phone.bodies), len(self.history()))
        assert (counts, self.hook.bodies[0]["kind"]) == ((1, 1, 1), "fall"), self.logs()


@pytest.fixture
def home(start, probe, receiver):
    return lambda **settings: Home(start, probe, receiver, **settings)


@pytest.mark.parametrize("settings", [{}, {"store": "memory", "sim_time": True}], ids=str)
def test_a_countdown_outlives_a_kill_of_each_node_and_is_told_once(home, settings):
    (home := home(cancel_s=12.0, **settings)).begin()
    home.play(FALLING)
    waiting = home.sees("waiting")
    home.signal("fall", signal.SIGKILL)
    home.start("fall")
    home.runs("care", 2)
    home.signal("care", signal.SIGKILL)
    time.sleep(max(seconds(waiting.due) - time.time(), 0))
    home.start("care")
    home.has_told_once()
    assert (home.alerts[-1].id, home.alerts[-1].due) == (waiting.id, waiting.due)
    home.signal("care", signal.SIGKILL)
    home.start("care")
    home.has_told_once()
    assert len(home.falls) == 1


@pytest.mark.parametrize("name", ["care", "fall"])
@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "stalled"])
def test_a_fall_while_a_node_is_down_is_told_on_its_return(home, name, how):
    (home := home(cancel_s=2.0, store="memory")).begin()
    home.signal(name, how)
    home.play(FALLING)
    time.sleep(3)
    assert home.hook.bodies == []
    home.start(name) if how == signal.SIGKILL else home.signal(name, signal.SIGCONT)
    home.has_told_once()
    # A new fall node may publish before DDS has shown it this test's subscription.
    assert len(home.falls) in ((0, 1) if (name, how) == ("fall", signal.SIGKILL) else (1,))


def test_a_fall_outlives_both_nodes(home):
    (home := home(cancel_s=2.0)).begin()
    home.signal("care", signal.SIGKILL)
    home.play(FALLING)
    wait_until(lambda: home.falls)
    home.signal("fall", signal.SIGKILL)
    home.start("care", "fall")
    home.has_told_once()


def test_getting_up_counts_after_a_restart_and_the_next_replay_is_a_new_fall(home):
    (home := home(cancel_s=600.0)).begin()
    home.play(FALLING)
    home.sees("waiting")
    home.runs("care", 2)
    home.signal("fall", signal.SIGKILL)
    home.start("fall")
    home.runs("care", 2)
    home.play(RISING)
    home.sees("cancelled")
    home.play((0, 50))
    wait_until(lambda: len(home.phone.bodies) == 2, 30, home.logs)
    assert [record.ended_by for record in home.history()] == ["got_up"] * 2
    assert ({body["type"] for body in home.phone.bodies}, home.hook.bodies) == ({"info"}, [])


def test_a_call_raises_and_only_what_is_set_aside_cancels(home, probe):
    home = home(fall_node=False, cancel_s=600.0, store="memory")
    falls, calls = probe.publisher(msg.Fall, "fall"), probe.publisher(Empty, "attention")
    wii, robot = probe.publisher(Joy, "joy"), probe.publisher(Joy, "create/buttons")
    gestures = probe.publisher(msg.Gesture, "gesture")

    def press(joy, place):
        joy.publish(Joy(buttons=[int(each == place) for each in range(11)]))
        joy.publish(Joy(buttons=[0] * 11))

    def idle_then_call():
        press(wii, 3)
        press(robot, 0)
        gestures.publish(msg.Gesture(label="away"))
        home.runs("care", 2)
        calls.publish(Empty())

    for answer, state in (
        (lambda: press(wii, 10), "cancelled"),
        (lambda: press(robot, 2), "cancelled"),
        (lambda: gestures.publish(msg.Gesture(label="cancel")), "cancelled"),
        (lambda: press(wii, 2), "raised"),
        (idle_then_call, "raised"),
        (lambda: press(wii, 10) or calls.publish(Empty()), "raised"),  # a driver set to call so
    ):
        falls.publish(msg.Fall())
        home.sees("waiting")
        answer()
        if home.sees(state).state == "raised":
            wait_until(lambda: home.alerts[-1].delivered)
            assert probe.call(AcknowledgeAlert, "care/acknowledge", id=home.alerts[-1].id).success
    assert [(each.raised_by, each.ended_by) for each in home.history()[::-1]] == [
        *[("", "button")] * 2,
        ("", "gesture"),
        *[("call", "carer")] * 3,
    ]


def test_a_change_of_gait_is_one_notice_although_it_is_published_again(home, probe):
    change = msg.GaitChange(figure="stride_cv_pct", since="2026-03-01", baseline=2.0, recent=5.0)
    (gait := probe.node.create_publisher(msg.GaitChange, "gait/change", latched(3))).publish(change)
    home = home(fall_node=False)
    wait_until(lambda: any(record.notified_at.sec for record in home.history()))
    home.signal("care", signal.SIGKILL)
    home.start("care")
    gait.publish(change)
    home.runs("care", 5)
    (notice,) = home.phone.bodies
    assert ("is now 5.0%" in notice["message"], home.hook.bodies) == (True, [])


def test_each_silence_is_posted_and_stops_the_heartbeat_and_no_url_shows(start, probe, receiver):
    hook, phone, heart = receiver(), receiver(404), receiver()
    statuses, events = probe.statuses(), probe.collect(ParameterEvent, "/parameter_events")
    urls = {"KINAWARE_NOTIFY": phone.apprise_url, "KINAWARE_HEARTBEAT": heart.url}
    words = parameters(webhook=hook.url, silent_s=4.0, worn="waist", heartbeat_s=1.0)
    care = start("kinaware_care_node", *words, environment=urls)
    sensor_ok = probe.publisher(Bool, "fall/sensor_ok")
    wait_until(lambda: hook.bodies)
    assert heart.bodies == []
    wait_until(lambda: sensor_ok.publish(Bool(data=True)) or len(heart.bodies) > 1)
    wait_until(lambda: len({post["id"] for post in hook.bodies}) == 2)
    care.says("notify 1 (json) answered 404")
    beats = len(heart.bodies)
    time.sleep(2)
    assert (len(heart.bodies), statuses["/care"]["level"]) == (beats, 2)
    assert SECRET not in care.err + repr(events) + repr(statuses)


def test_a_rehearsal_takes_no_url_from_the_environment(start, receiver):
    phone = receiver()
    words = parameters(store="memory", silent_s=1.0)
    care = start("kinaware_care_node", *words, environment={"KINAWARE_NOTIFY": phone.apprise_url})
    care.says("raised: The hand sensor")
    care.stop()
    assert ("KINAWARE_NOTIFY is not used" in care.err, phone.bodies) == (True, [])


def test_unfit_sensors_are_logged_and_told_and_odd_but_fit_ones_are_not(start, probe, receiver):
    def sensor(topic, rate_hz, stamp, burst=1):
        publisher = probe.publisher(Imu, topic)
        noise, began_t = np.random.default_rng(0), time.monotonic()

        def run():
            count = 0
            while not done.wait(began_t + count / rate_hz - time.monotonic()):
                for number in range(count, count := count + burst):
                    row = noise.normal([0, 0.2, 9.8], 0.04).tolist()
                    publisher.publish(encode_imu(round(stamp(number) * 1e9), "imu", row))

        threads.append(threading.Thread(target=run))
        threads[-1].start()

    def fall_node(name):
        remaps = [f"__node:={name}", f"waist/imu/data_raw:={name}", f"fall/sensor_ok:={name}/ok"]
        return start("kinaware_fall_node", "--ros-args", *(w for r in remaps for w in ("-r", r)))

    done, threads, hook, statuses = threading.Event(), [], receiver(), probe.statuses()
    fall, gait = start("kinaware_fall_node"), start("kinaware_gait_node")
    fit = {name: fall_node(name) for name in ("slow_motion", "bursts")}
    try:
        sensor("waist/imu/data_raw", 10, lambda n: 1000 + n / 10)
        sensor("left/imu/data_raw", 50, lambda n: 1000 + n // 50)
        sensor("slow_motion", 10, lambda n: 1000 + n / 50)
        sensor("bursts", 50, lambda n: 0, burst=50)
        fall.says("only 10 usable samples a second")
        gait.says("its stamps stand still")
        start("kinaware_care_node", *parameters(webhook=hook.url, silent_s=3.0, worn="waist"))
        wait_until(lambda: hook.bodies, 40)
        assert "set the sensor to 50 Hz" in hook.bodies[0]["text"]
        for name, node in fit.items():
            assert (statuses[f"/{name}"]["level"], "cannot" in node.err) == (0, False), node.err
    finally:
        done.set()
        for thread in threads:
            thread.join()
