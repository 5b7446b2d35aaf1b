import time

import numpy as np
import pytest
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from sensor_msgs.msg import Imu
from std_msgs.msg import Bool, Empty

from kinaware import msg
from kinaware.gesture.model import GestureModel
from kinaware.gesture.training import train
from kinaware.recordings.messages.imu import encode_imu
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.signal.samples import ACCELERATION, ROTATION
from kinaware.sim.bodies.hand import perform
from support import wait_until
from support.lessons import labels
from support.ros import parameters


def send(publisher, *actions, stamped=True, gyro=True):
    """In real time."""
    samples = perform([(each, 0.8) for each in actions], rate_hz=50, lead_s=0.5).samples
    start_t = time.time()
    for t, row in zip(samples.t, samples.matrix(ACCELERATION + ROTATION).tolist(), strict=True):
        time.sleep(max(start_t + t - time.time(), 0))
        stamp_ns = int((start_t + t) * 1e9) * stamped
        publisher.publish(encode_imu(stamp_ns, "imu", row[:3], row[3:] if gyro else None))


@pytest.mark.parametrize("plain", [False, True])
def test_a_reliable_sensor_and_a_best_effort_one_without_stamps_or_gyro(start, probe, plain):
    gestures = probe.collect(msg.Gesture, "gesture")
    start("kinaware_gesture_node")
    wait_until(lambda: probe.node.count_subscribers("imu/data_raw"))
    sensor = probe.publisher(Imu, "imu/data_raw", best_effort=plain)
    send(sensor, "sit", "come", stamped=not plain, gyro=not plain)
    wait_until(lambda: len(gestures) == 2)
    assert [gesture.label for gesture in gestures] == ["sit", "come"]
    assert abs(gestures[-1].end.sec - time.time()) < 5


def test_with_the_gate_on_only_a_gesture_after_a_call_counts_and_it_is_tuned_live(start, probe):
    gestures, statuses = probe.collect(msg.Gesture, "gesture"), probe.statuses()
    node = start("kinaware_gesture_node", *parameters(attention="true"))
    sensor, attention = probe.publisher(Imu, "imu/data_raw"), probe.publisher(Empty, "attention")

    def tune(name, value):
        request = [Parameter(name, value=value).to_parameter_msg()]
        answer = probe.call(SetParameters, "gesture/set_parameters", parameters=request)
        return answer.results[0].successful

    assert tune("attention_s", 1.5)
    send(sensor, "come")
    attention.publish(Empty())
    send(sensor, "sit", "away")
    wait_until(lambda: statuses.get("/gesture", {}).get("without_attention") == "2")
    assert [gesture.label for gesture in gestures] == ["sit"]

    for name, value in (("strictness", 9.0), ("strictness", np.nan), ("model", "starter")):
        assert not tune(name, value)
    for name, value in (("attention", False), ("strictness", 0.5), ("protected", "sit,halt")):
        assert tune(name, value)
    node.says("protected, but not taught: halt")
    send(sensor, "come")
    wait_until(lambda: len(gestures) == 2)
    assert gestures[-1].label == "come"


@pytest.mark.parametrize("fault", ["nan", "stuck stamp"])
def test_invalid_samples_mean_that_the_sensor_is_not_ok(start, probe, fault):
    verdicts, statuses = probe.collect(Bool, "gesture/sensor_ok"), probe.statuses()
    start("kinaware_gesture_node")
    send(sensor := probe.publisher(Imu, "imu/data_raw"))
    wait_until(lambda: any(verdict.data for verdict in verdicts))

    def is_told_invalid():
        stamp_ns, ax = (time.time_ns(), np.nan) if fault == "nan" else (10**9, time.time() % 1)
        sensor.publish(encode_imu(stamp_ns, "imu", (ax, 0, 9.8), (0, 0, 0)))
        return (
            statuses.get("/gesture", {}).get("message")
            == "invalid values or stamps on /imu/data_raw"
        )

    wait_until(is_told_invalid)
    wait_until(lambda: is_told_invalid() and not verdicts[-1].data, 1)


@pytest.mark.parametrize(("axes", "limit"), [(0, 156.9), (4, -34.9), ([0, 1, 2], 0.0)])
def test_a_railed_or_dead_sensor_is_soon_not_ok(start, probe, axes, limit):
    verdicts = probe.collect(Bool, "gesture/sensor_ok")
    start("kinaware_gesture_node")
    wait_until(lambda: verdicts and probe.node.count_subscribers("imu/data_raw"))
    sensor, random = probe.publisher(Imu, "imu/data_raw"), np.random.default_rng(0)
    railed_t = []

    def is_ok_after_a_sample(railed):
        row = random.normal([0, 0, 9.8, 0, 0, 0], 0.04)
        if railed:
            row[axes] = limit
            railed_t.append(time.monotonic())
        sensor.publish(encode_imu(time.time_ns(), "imu", row[:3].tolist(), row[3:].tolist()))
        return verdicts[-1].data

    wait_until(lambda: is_ok_after_a_sample(False))
    wait_until(lambda: not is_ok_after_a_sample(True))
    assert railed_t[-1] - railed_t[0] < 1
    wait_until(lambda: is_ok_after_a_sample(False))


def test_a_fast_replay_gives_the_gestures_of_the_recording(start, probe, tmp_path):
    names = ["come", "away", "fetch", "sit", "stand"] * 3
    samples = perform([(name, 0.8) for name in names], seed=50, rate_hz=50).samples
    write_csv(recording := tmp_path / "hand.csv", [samples])
    gestures = probe.collect(msg.Gesture, "gesture")
    start("kinaware_gesture_node")
    wait_until(lambda: probe.node.count_subscribers("imu/data_raw"))
    start("kinaware", "play", recording, "--topic", "imu/data_raw", "--speed", 40).ends()
    wait_until(lambda: len(gestures) == len(names))
    assert [gesture.label for gesture in gestures] == names
    assert [gesture.corrected_sequence[-1] for gesture in gestures] == names


def test_it_runs_a_kept_model_that_lacks_a_protected_gesture(start, probe, tmp_path):
    train([perform([("come", 1.0), ("sit", 1.0)] * 2)], "paper").model.save(tmp_path / "kept")
    gestures = probe.collect(msg.Gesture, "gesture")
    settings = parameters(protected="sit,away", taught_model=tmp_path / "kept")
    node = start("kinaware_gesture_node", *settings)
    wait_until(lambda: probe.node.count_subscribers("imu/data_raw"))
    send(probe.publisher(Imu, "imu/data_raw"), "sit")
    wait_until(lambda: gestures)
    assert gestures[0].label == "sit"
    assert "protected, but not taught: away" in node.err


def test_teaching_live(start, tmp_path):
    script = [(name, 5.0 if turn == 2 else 1.0) for name in ("sit", "come") for turn in range(3)]
    write_csv(lesson := tmp_path / "lesson.csv", [perform(script, lead_s=3).samples])
    words = ["round", "wave", "--out", tmp_path / "model", "--topic", "hand", "--method", "paper"]
    teacher = start("kinaware", "teach", *words)
    start("kinaware", "play", lesson, "--topic", "hand", "--speed", 2)
    teacher.ends()
    assert "Held-out accuracy: 100%" in teacher.out
    assert "Make 'wave' five times" in teacher.err
    test = perform([("come", 2), ("sit", 2)], seed=5).samples
    assert labels(GestureModel.load(tmp_path / "model"), test) == ["wave", "round"]
