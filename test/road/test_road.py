import contextlib
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from kinaware.events import recognise
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.road import RoadAnomaly, RoadRecogniser, RoadSurface
from kinaware.road.store import RoadStore
from kinaware.signal.fixes import moved, offset_m
from kinaware.signal.samples import ACCELERATION, Samples
from kinaware.sim.bodies.trips import ORIGIN, POTHOLES_M, place_at, trip
from support import chunks, shared

DRIVE = trip([("driving", 40)])


def found(samples, kind="road_anomaly"):
    return [event for event in recognise(RoadRecogniser(), [samples]) if event.type == kind]


def changed(samples, values, **more):
    return Samples(
        samples.t, {**samples.channels, **dict(zip(ACCELERATION, values.T, strict=True)), **more}
    )


@pytest.mark.parametrize("turn", [(0, 0, 0), (2, -1, 0.5)])
def test_potholes_are_found_and_placed_however_the_phone_lies(turn):
    anomalies = found(changed(DRIVE, Rotation.from_rotvec(turn).apply(DRIVE.matrix(ACCELERATION))))
    assert [each.t for each in anomalies] == pytest.approx([m / 12 for m in POTHOLES_M], abs=0.3)
    for each, distance_m in zip(anomalies, POTHOLES_M, strict=True):
        assert math.hypot(*offset_m(place_at(distance_m), (each.lat, each.lon))) < 8
        assert each.emitted - each.t < 1


@settings(max_examples=8)
@given(st.lists(st.integers(3, 900), min_size=1, max_size=4), st.sampled_from(["default", "paper"]))
def test_any_block_size_gives_the_same_events(sizes, method):
    samples = DRIVE[(DRIVE.t < 25) | (DRIVE.t > 27)]
    whole, split = (
        list(recognise(RoadRecogniser(None, method), b))
        for b in ([samples], chunks(samples, sizes))
    )
    assert split == whole != []


def test_picking_up_the_phone_or_slamming_a_door_is_no_pothole():
    share = np.clip((DRIVE.t - POTHOLES_M[0] / 12) / 0.8, 0, 1)
    lifted = Rotation.from_rotvec(share[:, None] * (1.2, 0, 0)).apply(DRIVE.matrix(ACCELERATION))
    assert len(found(changed(DRIVE, lifted))) == len(POTHOLES_M) - 1
    parked = Samples(DRIVE.t, {**DRIVE.channels, "speed": 0 * DRIVE.channels["speed"]})
    assert found(parked) == found(parked, "road_surface") == []


def test_roughness_follows_the_road_and_allows_for_speed():
    values, gravity = DRIVE.matrix(ACCELERATION), np.array([0, 0, 9.8])
    faster = changed(
        DRIVE, gravity + 2**0.5 * (values - gravity), speed=2 * DRIVE.channels["speed"]
    )
    slow, fast = ([e.roughness for e in found(each, "road_surface")] for each in (DRIVE, faster))
    assert fast == pytest.approx(slow, rel=0.05)
    assert slow[7] > 1.6 * slow[1]


def test_a_vertical_axis_without_gps_gives_anomalies_without_a_place():
    anomalies = found(Samples(DRIVE.t, {"az": DRIVE.channels["az"]}))
    assert [(each.lat, each.lon) for each in anomalies] == [(None, None)] * 3


@pytest.mark.parametrize("origin", [ORIGIN, (-17.0, 179.99999)])
def test_reports_merge_by_place_and_gain_confidence_once_a_pass(origin):
    def report(phone, t, east_m, severity=4.0):
        return phone, RoadAnomaly(t, t, severity, *moved(origin, east_m, 0))

    with contextlib.closing(RoadStore(None)) as store:
        store.save([report("a", 0, 0), report("a", 1, 5), report("a", 9, 100)])
        store.save(
            [report("b", 2, 6, 7.0), report("a", 600, 3), ("a", RoadAnomaly(0, 0, 1, None, None))]
        )
        store.save([report("a", 0, 0), report("a", 600, 3)])
        near, far = store.spots()
    assert (near.passes, near.phones, near.severity, near.confidence, far.confidence) == (
        3,
        2,
        5,
        0.875,
        0.5,
    )
    assert offset_m(origin, (near.lat, near.lon)) == pytest.approx((3, 0), abs=0.01)


@pytest.mark.parametrize("asked", [False, True])
def test_tracks_are_stored_only_if_asked(asked):
    with contextlib.closing(RoadStore(None, keep_tracks=asked)) as store:
        store.save(
            ("bike", RoadSurface(t, t, 0.5, 45.0, -30.0 + t / 1e4, 9)) for t in (0, 3, 6, 99)
        )
        content = store.geojson()
    assert [each["geometry"]["type"] for each in content["features"]] == ["LineString"] * 2 * asked
    assert "bike" not in json.dumps(content)


def test_the_commands(kinaware, tmp_path):
    for seed in (1, 2):
        write_csv(tmp_path / f"{seed}.csv", [trip([("driving", 40)], seed=seed)])
    assert (
        "45.00" in kinaware("analyze", "road", tmp_path / "1.csv", "--plot", tmp_path / "p.png")[1]
    )
    assert "no model" in kinaware("train", "road", tmp_path / "1.csv", "--out", tmp_path / "m")[2]
    for seed in (1, 1, 2):
        assert kinaware("roads", "--add", tmp_path / f"{seed}.csv")[0] == 0
    features = json.loads(kinaware("roads")[1])["features"]
    assert [each["properties"]["passes"] for each in features] == [2, 2, 2]
    assert features[0]["geometry"]["coordinates"][::-1] == pytest.approx(place_at(130), abs=1e-4)


def test_real_potholes_at_5_hz(kinaware):
    output = kinaware("evaluate", "road", shared("data/road/pittsburgh"), "--json")[1]
    assert json.loads(output.splitlines()[0])["f1"] > 0.45


PLAIN = DRIVE[DRIVE.t < 10]  # the first pothole comes later
PARKED = trip([("stopped", 10)])


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize("fault", ["2 g", "-16 g", "dead", "frozen"])
@pytest.mark.parametrize("step", [1, 20], ids=["100 Hz", "5 Hz"])
@pytest.mark.parametrize("moving", [True, False])
def test_one_stuck_axis_is_no_pothole_and_recognition_resumes(axis, fault, step, moving):
    whole = Samples.join([PLAIN if moving else PARKED, DRIVE[(DRIVE.t >= 10) & (DRIVE.t < 13)]])
    tilted = Rotation.from_rotvec((0.6, -0.5, 0)).apply(whole.matrix(ACCELERATION))
    sound = Samples.from_matrix(whole.t, ACCELERATION, tilted.copy())[::step]
    during = (whole.t >= 5) & (whole.t < 6)
    held = {"2 g": 19.6, "-16 g": -156.9, "dead": 0, "frozen": tilted[during][0, axis]}
    tilted[during, axis] = held[fault]
    faulty = Samples.from_matrix(whole.t, ACCELERATION, tilted)[::step]
    times = [each.t for each in found(faulty)]
    assert times == pytest.approx([each.t for each in found(sound)], abs=0.3)
    assert len(times) == 1 or step > 1
    assert list(recognise(RoadRecogniser(), chunks(faulty, [70, 2]))) == list(
        recognise(RoadRecogniser(), [faulty])
    )


def test_an_impact_that_clips_for_a_moment_is_a_pothole():
    values = PLAIN.matrix(ACCELERATION)
    values[500:508, 2] = 19.6
    assert [each.t for each in found(changed(PLAIN, values))] == pytest.approx([5], abs=0.2)


def test_a_slow_hump_is_found_on_a_road_that_buzzes():
    values = PLAIN.matrix(ACCELERATION)
    values[:, 2] += 1.5 * np.sin(2 * np.pi * 13 * PLAIN.t)
    assert found(changed(PLAIN, values)) == []
    values[:, 2] += 2.2 * np.sin(2 * np.pi * (PLAIN.t - 5)) * (np.abs(PLAIN.t - 5.75) < 0.75)
    assert [each.t for each in found(changed(PLAIN, values))] == pytest.approx([5.5], abs=0.6)


@pytest.mark.parametrize(("speed_m_s", "count"), [(2, 1), (15, 2)])
def test_two_jolts_are_one_anomaly_if_they_are_the_two_axles(speed_m_s, count):
    values = PLAIN.matrix(ACCELERATION)
    for row in (500, 660):
        values[row : row + 10, 2] -= 8
    speeds = speed_m_s / 12 * PLAIN.channels["speed"]
    assert len(found(changed(PLAIN, values, speed=speeds))) == count


def test_real_bumps_at_50_hz(kinaware):
    output = kinaware("evaluate", "road", shared("data/road/potholelab"), "--json")[1]
    assert json.loads(output.splitlines()[0])["f1"] > 0.8
