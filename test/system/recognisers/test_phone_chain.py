import json
import math
import re
import time

import numpy as np
import pytest
from playwright.sync_api import expect
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import Imu, NavSatFix
from std_srvs.srv import Trigger

from kinaware import msg
from kinaware.events import recognise
from kinaware.mode import ModeRecogniser
from kinaware.recordings.messages import gps
from kinaware.recordings.reader import read_recording
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.sim.bodies.trips import POTHOLES_M, trip
from kinaware.sim.phone.apps import post, pushes
from support import shared, wait_until


@pytest.mark.parametrize("frame", ["", "a", "ab", "abc", "abcd", "abcde", "abcdef", "abcdefg"])
def test_fixes_are_the_bytes_that_ros_reads_and_writes(frame):
    message = deserialize_message(gps.encode_fix(5_500_000_000, 45.5, -30.25, 4.0), NavSatFix)
    assert (
        message.longitude,
        message.position_covariance[4],
        message.position_covariance_type,
    ) == (-30.25, 16, 1)
    message.header.frame_id = frame
    assert gps.decode_fix(serialize_message(message), 0) == (5.5, 45.5, -30.25, 4.0)


def test_pushes_of_a_real_drive_give_the_mode_the_anomalies_and_the_geojson(
    start, probe, kinaware, tmp_path
):
    drive = read_recording(shared("data/road/hungary/drive3_medium.csv.gz"))
    write_csv(tmp_path / "drive.csv", [drive := drive[drive.t < 100]])
    lines = map(
        json.loads, kinaware("analyze", "road", tmp_path / "drive.csv", "--json")[1].splitlines()
    )
    offline = [each["t"] for each in lines if each["type"] == "road_anomaly" and 6 < each["t"] < 97]
    modes, anomalies = (
        probe.collect(msg.TravelMode, "travel/mode"),
        probe.collect(msg.RoadAnomaly, "road/anomaly"),
    )
    system = start(
        "kinaware",
        "launch",
        "phone",
        "source:=gateway",
        "gateway_port:=0",
        "page:=false",
        "token:=long-secret",
    )
    assert probe.call(Trigger, "road_map/geojson").success
    url, start_ns = re.search(r"pushes to (\S+)", system.err)[1], 1_800_000_000 * 10**9
    bodies = list(pushes(drive, "real", start_ns, ios=True))
    bodies[30:32] = bodies[31], bodies[30], bodies[29]
    for number, body in enumerate(bodies):
        assert post(f"{url}&name=car", body)[0] == 200
        wait_until(lambda n=number: len(modes) > n - 20, what=lambda: system.err)
    wait_until(lambda: len(modes) >= 96)
    assert (np.mean([each.label == "driving" for each in modes]) > 0.95, modes[-1].phone) == (
        True,
        "car",
    )
    time.sleep(0.5)
    live = [
        each.header.stamp.sec - 1_800_000_000 + each.header.stamp.nanosec / 1e9
        for each in anomalies
    ]
    assert offline == pytest.approx([t for t in live if 6 < t < 97], abs=0.05) != []
    features = json.loads(probe.call(Trigger, "road_map/geojson").message)["features"]
    assert {each["geometry"]["type"] for each in features} == {"Point"}
    placed = next(each for each in anomalies if math.isfinite(each.latitude))
    assert features[0]["geometry"]["coordinates"] == pytest.approx(
        [placed.longitude, placed.latitude]
    )
    system.stop()
    assert json.loads(kinaware("roads")[1])["features"] == features


def test_the_map_shows_a_replayed_trip_and_its_bag_keeps_the_gps(start, page, kinaware, tmp_path):
    write_csv(tmp_path / "trip.csv", [samples := trip([("jogging", 12), ("driving", 40)], 50)])
    system = start(
        *("kinaware", "launch", "phone", f"recording:={tmp_path}/trip.csv", "speed:=8"),
        *("page_port:=0", f"record:={tmp_path}/bag"),
    )
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(url := system.page_url)
    expect(page.locator(".spot")).to_have_count(3, timeout=40_000)
    expect(page.get_by_title("replay: driving").locator("svg")).to_be_visible()
    colours = {each.get_attribute("stroke") for each in page.locator(".stretch").all()}
    assert (len(colours) > 1, all(each.startswith(url) for each in requests)) == (True, True)
    system.says("finished")
    system.stop()
    replayed = read_recording(tmp_path / "bag")
    for name in ("lat", "speed", "hacc"):
        assert replayed.channels[name] == pytest.approx(samples.channels[name], nan_ok=True)


def test_a_fast_replay_gives_the_events_of_the_recording(start, probe, tmp_path):
    legs = [("static", 10), ("driving", 60), ("stopped", 20), ("walking", 30)]
    write_csv(tmp_path / "trip.csv", [trip(legs, 50)])
    offline = list(recognise(ModeRecogniser(), [read_recording(tmp_path / "trip.csv")]))
    modes = probe.collect(msg.TravelMode, "travel/mode")
    anomalies = probe.collect(msg.RoadAnomaly, "road/anomaly")
    system = start(
        *("kinaware", "launch", "phone", f"recording:={tmp_path}/trip.csv"),
        *("speed:=40", "page:=false"),
        probe.awaited_by_replay(Imu, "phones/replay/imu/data_raw", tmp_path),
    )
    system.says("finished")
    wait_until(lambda: len(modes) >= len(offline), what=lambda: f"{len(modes)} {system.err}")
    assert [(m.label, m.steps) for m in modes] == [(e.label, e.steps) for e in offline]
    sure = [max(event.probabilities.values()) for event in offline]
    assert [max(m.probabilities) for m in modes] == pytest.approx(sure, abs=0.01)
    wait_until(lambda: len(anomalies) == len(POTHOLES_M))
