"""Each driver against its emulator, so that its real parser is in the path."""

import json

import numpy as np
import pytest
from sensor_msgs.msg import BatteryState, Imu, JoyFeedback, JoyFeedbackArray
from std_srvs.srv import Trigger

from kinaware import msg
from kinaware.nodes.runtime.host import Host
from kinaware.nodes.sensors.wiimote_node import WiimoteNode
from support import wait_until
from support.ros import parameters, seconds


@pytest.mark.parametrize(
    ("source", "rate_hz"),
    [("nimu", 150), ("witmotion", 100), ("arduino", 100), ("cwiid", 100), ("evdev", 100)],
)
def test_every_imu_source_gives_even_si_samples_from_which_a_gesture_is_recognised(
    start, probe, source, rate_hz
):
    samples, gestures = probe.collect(Imu, "imu/data_raw"), probe.collect(msg.Gesture, "gesture")
    statuses = probe.statuses()
    system = start(
        "kinaware", "launch", "companion", f"source:={source}", "port:=sim", "robot_port:=none"
    )
    wait_until(lambda: gestures, 30, lambda: system.err)
    assert gestures[0].label == "come"
    assert samples[20].linear_acceleration.z == pytest.approx(9.7, abs=0.5)
    assert (samples[20].header.frame_id, samples[20].orientation_covariance[0]) == ("imu_link", -1)
    steps_s = np.diff([seconds(each.header.stamp) for each in samples])
    assert np.percentile(steps_s, [10, 90]) == pytest.approx(1 / rate_hz, rel=0.21)
    (driver,) = (status for name, status in statuses.items() if ": " in name)
    assert float(driver["rate_hz"]) == pytest.approx(rate_hz, rel=0.25)
    assert driver.keys() >= {"dropped", "reconnects"}
    system.stop()


@pytest.mark.parametrize(
    ("source", "rate_hz"), [("load_cells", 1000), ("cwiid", 100), ("evdev", 100)]
)
def test_every_floor_source_weighs_the_visitor_and_can_be_tared(start, probe, source, rate_hz):
    blocks = probe.collect(msg.ForceBlock, "floor/force")
    system = start("kinaware", "launch", "floor", f"source:={source}", "port:=sim", "page:=false")
    wait_until(
        lambda: len(blocks) > 45 and min(min(b.force_n) for b in blocks[-45:]) > 675,
        30,
        lambda: system.err,
    )
    standing = blocks[-1]
    assert np.mean(standing.force_n) == pytest.approx(70 * 9.80665, abs=6)
    assert 0 < np.hypot(standing.cop_x_m[0], standing.cop_y_m[0]) < 0.02
    assert np.median([len(each.force_n) for each in blocks]) == pytest.approx(rate_hz / 50, abs=1)
    reply = probe.call(Trigger, "floor_sensor/tare")
    assert reply.success, reply.message
    wait_until(lambda: abs(np.mean(blocks[-1].force_n)) < 3, 2)


def test_two_remotes_with_buttons_attention_and_feedback(probe, monkeypatch):
    from sensor_msgs.msg import Joy
    from std_msgs.msg import Empty

    from kinaware.nodes.sensors import wii
    from kinaware.sim.wii.cwiid import Cwiid

    remotes = []
    monkeypatch.setattr(wii, "Cwiid", lambda made: remotes.extend(made) or Cwiid(made))
    streams = [probe.collect(Imu, f"{side}/imu/data_raw") for side in ("left", "right")]
    joys, calls = probe.collect(Joy, "right/joy"), probe.collect(Empty, "attention")
    batteries = probe.collect(BatteryState, "left/imu/battery")
    monkeypatch.setattr("kinaware.nodes.sensors.wiimote_node._BATTERY_PERIOD_S", 0.2)
    addresses = "00:1F:32:00:00:0A,00:1f:32:00:00:0b"
    with Host() as host:
        host.add_type(WiimoteNode, parameters(sim="true", names="left,right", addresses=addresses))
        host.start()
        wait_until(lambda: all(len(each) > 50 for each in streams))
        remotes[1].pressed = frozenset(["a", "home"])
        wait_until(lambda: joys and calls)
        feedback = [JoyFeedback(type=kind, id=3, intensity=1.0) for kind in (0, 1)]
        probe.publisher(JoyFeedbackArray, "right/joy/set_feedback").publish(
            JoyFeedbackArray(array=feedback)
        )
        wait_until(lambda: remotes[1].rumbling)
        assert [each.leds for each in remotes] == [0b0001, 0b1010]
        assert 0 < wait_until(lambda: batteries)[-1].percentage <= 1
    assert (list(joys[0].buttons), len(calls)) == ([0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 1], 1)
    assert not remotes[1].rumbling


def test_doctor_tells_what_streams_and_what_is_missing(start, tmp_path):
    system = start(
        "kinaware", "launch", "companion", "source:=sim", f"robot_port:={tmp_path}/absent"
    )
    system.says("absent: no such device; plug it in")
    (doctor := start("kinaware", "doctor", "--json")).ends()
    rows = {row["what"]: row for row in map(json.loads, doctor.out.splitlines())}
    assert (rows["ROS 2"]["state"], rows["/odom"]["state"]) == ("ok", "silent")
    assert int(rows["/imu/data_raw"]["detail"].split()[0]) == pytest.approx(150, abs=25)
    assert "no such device" in rows["/create: create2"]["detail"]
