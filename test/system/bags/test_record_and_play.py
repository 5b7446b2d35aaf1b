import json
import resource
import signal
import time

import numpy as np
import pytest
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import serialize_message
from rosbags.highlevel import AnyReader
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu
from std_msgs.msg import String

from kinaware import msg
from kinaware.recordings.bags.bag import Topic, open_bag
from kinaware.recordings.bags.bag_writer import BagWriter
from kinaware.recordings.messages.imu import encode_imu
from kinaware.recordings.reader import read_recording
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.sim.bodies.hand import perform
from support import shared, wait_until
from support.ros import seconds


def recorded(start, recording, bag, speed=8):
    recorder = start("kinaware", "record", bag)
    recorder.says("recording to")
    start("kinaware", "play", recording, "--speed", speed).ends()
    recorder.stop()
    return bag


@pytest.mark.parametrize(
    ("name", "within"),
    [
        ("gesture/finger_nc/s01_01", 0),
        ("gesture/uhh_phone/s1_left", 0),
        ("floor/bds/BDS00001", 1e-7),
    ],
)
def test_a_real_recording_played_recorded_and_converted_is_the_same(
    start, kinaware, tmp_path, name, within
):
    source = shared(f"data/{name}.csv.gz")
    bag = recorded(start, source, tmp_path / "bag", speed=15)
    assert kinaware("convert", bag, tmp_path / "out.csv")[0] == 0
    before, after = read_recording(source), read_recording(tmp_path / "out.csv")
    assert after.t == pytest.approx(before.t - before.t[0], abs=1e-6)
    for channel, values in before.channels.items():
        assert after.channels[channel] == pytest.approx(values, rel=within, abs=0)


def test_a_bag_gives_the_same_events_at_any_speed_in_a_loop_and_offline(
    start, probe, kinaware, tmp_path
):
    script = [("come", 0.8), ("scratch", 0.5), ("sit", 0.7), ("fetch", 0.0)]  # it ends mid-pause
    write_csv(tmp_path / "hand.csv", [perform(script, seed=7, lead_s=0.5).samples])
    bag = recorded(start, tmp_path / "hand.csv", tmp_path / "bag", speed=1)
    out = kinaware("analyze", "gesture", bag, "--json")[1]
    offline = [json.loads(line) for line in out.splitlines()]
    assert [event["label"] for event in offline] == ["come", "sit", "fetch"]

    gestures, samples = probe.collect(msg.Gesture, "gesture"), probe.collect(Imu, "imu/data_raw")
    start("kinaware_gesture_node")
    for options, rounds in (
        (["--speed", 1], 1),
        (["--speed", 4], 1),
        (["--speed", 4, "--loop"], 3),
    ):
        gestures.clear()
        player = start(
            "kinaware", "play", bag, "--topic", "imu/data_raw", "--subscribers", 2, *options
        )
        wait_until(lambda rounds=rounds: len(gestures) >= 3 * rounds, 40)
        player.stop()
        origin_t = seconds(samples[0].header.stamp)
        for live, event in zip(gestures, offline * rounds, strict=False):
            times = [seconds(each) - origin_t for each in (live.start, live.end, live.header.stamp)]
            assert times == pytest.approx(
                [event["start"], event["end"], event["emitted"]], abs=1e-5
            )
            assert (live.label, live.confidence) == (
                event["label"],
                pytest.approx(event["confidence"], abs=0.002),
            )


def test_play_waits_for_its_subscriber_skips_ahead_and_publishes_the_clock(start, probe, tmp_path):
    write_csv(path := tmp_path / "hand.csv", [perform([], lead_s=3, rate_hz=100).samples])
    clocks = probe.collect(Clock, "/clock")
    player = start(
        "kinaware", "play", path, "--start", 2, "--clock", "--topic", "/hand", "--wait", 30
    )
    wait_until(lambda: probe.node.count_publishers("/hand"))
    time.sleep(1.5)
    samples = probe.collect(Imu, "/hand")
    player.ends()
    wait_until(lambda: len(samples) == 100, what=lambda: len(samples))
    ends = [seconds(clocks[0].clock), seconds(clocks[-1].clock)]
    assert ends == pytest.approx([seconds(samples[i].header.stamp) for i in (0, -1)], abs=0.1)


def test_a_launch_records_its_replay_whole_with_definitions_of_our_own_types(start, tmp_path):
    samples = perform([("come", 1.0)]).samples
    write_csv(path := tmp_path / "hand.csv", [samples])
    words = [
        "source:=replay",
        f"recording:={path}",
        f"record:={tmp_path}/bag",
        "use_sim_time:=true",
    ]
    system = start("kinaware", "launch", "companion", "namespace:=r", *words)
    system.says("finished")
    system.stop(signal.SIGTERM)
    with AnyReader([tmp_path / "bag"]) as reader:
        assert reader.topics["/r/imu/data_raw"].msgcount == len(samples)
        assert {"/r/odom", "/r/cmd_vel", "/diagnostics"} <= set(reader.topics)
        ((connection, _, raw),) = reader.messages(reader.topics["/r/gesture"].connections)
        assert reader.deserialize(raw, connection.msgtype).label == "come"


def stream(publisher, until):
    """100 noisy samples a second, numbered on ax. Gives their count."""
    count, random = 0, np.random.default_rng(0)
    while not until(count):
        publisher.publish(
            encode_imu(time.time_ns(), "", (count / 1e3, 0, 9.8), random.random(3).tolist())
        )
        count += 1
        time.sleep(0.01)
    return count


def test_after_sigkill_all_but_the_last_second_opens(start, probe, tmp_path):
    recorder = start("kinaware", "record", tmp_path / "bag", "imu")
    count = stream(probe.publisher(Imu, "imu"), lambda count: count == 250)
    recorder.process.kill()
    recorder.process.wait()
    numbers = read_recording(tmp_path / "bag").channels["ax"] * 1e3
    assert len(numbers) > count - 100
    assert numbers == pytest.approx(np.arange(len(numbers)))


def test_when_nothing_more_can_be_written_it_says_so_and_the_rest_opens(start, probe, tmp_path):
    recorder = start("kinaware", "record", tmp_path / "bag", "imu")
    publisher = probe.publisher(Imu, "imu")
    resource.prlimit(recorder.process.pid, resource.RLIMIT_FSIZE, (20_000, 20_000))
    count = stream(
        publisher,
        lambda count: count == 2000 or "stopped" in recorder.err or recorder.process.poll(),
    )
    recorder.ends(status=1)
    assert "bag: File too large; recording stopped" in recorder.err.splitlines()[-1]
    assert len(read_recording(tmp_path / "bag")) > count - 100


def test_best_effort_and_latched_topics_are_recorded(start, probe, tmp_path):
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    probe.node.create_publisher(String, "note", latched).publish(String(data="early"))
    recorder = start("kinaware", "record", tmp_path / "bag", "imu", "note", "absent")
    stream(probe.publisher(Imu, "imu", best_effort=True), lambda count: count == 200)
    recorder.stop()
    assert "nothing was published on /absent" in recorder.err
    assert len(read_recording(tmp_path / "bag")) > 100  # best effort loses the first few
    with open_bag(tmp_path / "bag") as bag:
        ((topic, _, cdr),) = bag.messages(["/note"])
    assert (topic.latched, b"early" in cdr) == (True, True)


def test_a_late_subscriber_gets_every_latched_message_even_from_before_the_start(
    start, probe, tmp_path
):
    writer = BagWriter(tmp_path / "bag")
    writer.add_topic(Topic("/static", "std_msgs/msg/String", "string data", latched=True))
    writer.add_topic(Topic("/chatter", "std_msgs/msg/String", "string data"))
    script = [("/static", "lidar"), ("/chatter", "early"), ("/static", "camera")]
    for second, (topic, text) in enumerate([*script, *[("/chatter", "late")] * 60]):
        writer.write(topic, (second + 1) * 10**9, serialize_message(String(data=text)))
    writer.close()
    chatter, static = probe.collect(String, "/chatter"), []
    start("kinaware", "play", tmp_path / "bag", "--start", 2.5)
    wait_until(lambda: chatter, 40)
    qos = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    probe.node.create_subscription(String, "/static", lambda m: static.append(m.data), qos)
    wait_until(lambda: static == ["lidar", "camera"], what=lambda: static)
    assert chatter[0].data == "late"
