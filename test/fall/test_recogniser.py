"""Simulated bodies show that each rule works. The last tests use real recordings."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from kinaware.errors import KinawareError
from kinaware.events import recognise
from kinaware.fall import FallRecogniser, FallSettings
from kinaware.fall.settings import PLACES
from kinaware.signal.samples import ACCELERATION, GRAVITY_M_S2, Samples
from kinaware.sim.bodies.day import day_loop
from kinaware.sim.bodies.trips import trip
from kinaware.sim.bodies.waist import waist
from support import chunks, shared

UPRIGHT, LYING = np.array([0.0, 0.0, 1.0]), np.array([1.0, 0.0, 0.0])


def events_of(*blocks, method="default", **chosen):
    return list(recognise(FallRecogniser(FallSettings(**chosen), method), blocks))


def kinds_of(*blocks, **chosen):
    return [event.type for event in events_of(*blocks, **chosen)]


def clock(seconds):
    return np.arange(round(50 * seconds)) / 50


def stream(*parts_g):
    values = GRAVITY_M_S2 * np.vstack(parts_g)
    values += np.random.default_rng(0).normal(0, 0.05, values.shape)
    return Samples.from_matrix(np.arange(len(values)) / 50, ACCELERATION, values)


def in_g(samples):
    return samples.matrix(ACCELERATION) / GRAVITY_M_S2


def fall(impact_g=4.0):
    """From upright to lying, with the impact after 5 s and half a second more."""
    return in_g(waist(5.5, 5, impact_g=impact_g))


def hold(up, seconds):
    return np.tile(up, (len(clock(seconds)), 1))


def turn(start, end, seconds):
    between = np.linspace(start, end, len(clock(seconds)))
    return between / np.linalg.norm(between, axis=1, keepdims=True)


def bounce(up, seconds, hertz=1.6, size_g=0.15):
    return np.outer(1 + size_g * np.sin(2 * np.pi * hertz * clock(seconds)), up)


def rock(up, axis, seconds):
    angles = np.radians(25) * np.sin(2 * np.pi * clock(seconds))
    return Rotation.from_rotvec(np.outer(angles, axis)).apply(up)


def failing(samples, axis, value, start_t, seconds):
    """One axis reads `value`; None freezes it."""
    values = samples.matrix(ACCELERATION)
    rows = (samples.t >= start_t) & (samples.t < start_t + seconds)
    values[rows, axis] = values[rows, axis][0] if value is None else value
    return Samples.from_matrix(samples.t, ACCELERATION, values)


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("rate_hz", [25, 50, 400])
def test_a_fall_and_getting_up_at_any_angle(rate_hz, place):
    samples = waist(30, 8, 15, rate_hz)
    turned = Rotation.from_rotvec([2, 1, -1]).apply(samples.matrix(ACCELERATION))
    fell, got_up = events_of(Samples.from_matrix(samples.t, ACCELERATION, turned), place=place)
    assert fell.t == pytest.approx(8, abs=0.05)
    assert fell.emitted < 11.2
    assert fell.confidence > 0.9
    assert got_up.t == pytest.approx(17, abs=1)


@pytest.mark.parametrize("place", PLACES)
def test_the_simulated_resident_falls_and_gets_up_within_the_day(place):
    values = day_loop("waist", 50)._rows[:, :3]
    samples = Samples.from_matrix(np.arange(len(values)) / 50, ACCELERATION, values)
    assert kinds_of(samples, place=place) == ["fall", "got_up"]


@settings(max_examples=20, deadline=None)
@given(st.lists(st.integers(1, 300), min_size=1, max_size=4), st.sampled_from([1, 3, 99]))
def test_any_block_size_gives_the_same_events(sizes, railed_s):
    samples = failing(waist(25, 8, 15), 1, 78.4, 8.1, railed_s)
    samples = samples[(samples.t < 12) | (samples.t > 15)]
    assert events_of(*chunks(samples, sizes)) == events_of(samples) != []


AFTERMATHS = {
    "sits up": [turn(LYING, UPRIGHT, 3), hold(UPRIGHT, 20)],
    "sits and rocks": [turn(LYING, UPRIGHT, 3), rock(UPRIGHT, LYING, 20)],
    "sits and shuffles along": [turn(LYING, UPRIGHT, 3), bounce(UPRIGHT, 20, hertz=0.5)],
    "sits and trembles": [turn(LYING, UPRIGHT, 3), bounce(UPRIGHT, 20, hertz=5)],
    "convulses": [bounce(LYING, 20)],
    "crawls": [turn(LYING, [0, 1, 0], 3), bounce([0, 1, 0], 20)],
    "walks": [turn(LYING, UPRIGHT, 3), bounce(UPRIGHT, 20)],
    "walks very slowly": [turn(LYING, UPRIGHT, 3), bounce(UPRIGHT, 20, 1.0, 0.07)],
}


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("then", AFTERMATHS)
def test_only_walking_is_getting_up(then, place):
    kinds = kinds_of(stream(fall(), hold(LYING, 5), *AFTERMATHS[then]), place=place)
    assert kinds == (["fall", "got_up"] if then.startswith("walks") else ["fall"])


def test_whoever_rolled_out_of_bed_is_up_when_they_walk_as_they_used_to():
    def kinds(*earlier):
        walking = [0, 1, 0]
        later = hold(LYING, 5), turn(LYING, walking, 3), bounce(walking, 10)
        return kinds_of(stream(*earlier, hold(UPRIGHT, 10), fall(), *later))

    assert kinds(bounce([0, 1, 0], 10), turn([0, 1, 0], UPRIGHT, 3)) == ["fall", "got_up"]
    assert kinds() == ["fall"]


@pytest.mark.parametrize(("impact_g", "struggle_s", "told_by_t"), [(7, 60, 7), (3, 8, 15)])
def test_someone_who_struggles_is_reported(impact_g, struggle_s, told_by_t):
    (fell,) = events_of(stream(fall(impact_g), rock(LYING, UPRIGHT, struggle_s), hold(LYING, 5)))
    assert fell.emitted < told_by_t


def test_a_fall_from_which_they_soon_get_up_is_still_told():
    samples = stream(fall(), hold(LYING, 1), turn(LYING, UPRIGHT, 1.5), bounce(UPRIGHT, 8))
    assert kinds_of(samples) == ["fall", "got_up"]


def test_a_drop_makes_up_for_a_soft_impact():
    clipped = np.clip(fall(), -1.9, 1.9)
    sizes = np.linalg.norm(clipped, axis=1, keepdims=True)
    assert kinds_of(stream(clipped, hold(LYING, 5))) == ["fall"]
    assert kinds_of(stream(clipped / np.minimum(sizes, 1), hold(LYING, 5))) == []
    assert kinds_of(stream(clipped, hold(LYING, 5)), method="paper") == []


def test_the_settings_and_the_simple_rule():
    assert kinds_of(waist(15, 8), method="paper") == kinds_of(waist(15, 8), impact_g=4) == ["fall"]
    assert kinds_of(waist(15, 8), impact_g=5) == []
    half_way = stream(fall()[:-24], hold([0.87, 0, 0.5], 5))
    assert (kinds_of(half_way), kinds_of(half_way, tilt_deg=70)) == (["fall"], [])
    with pytest.raises(KinawareError, match="default, paper"):
        FallRecogniser(method="other")


def test_a_phone_that_is_dropped_or_put_back_is_no_fall():
    def kinds(*parts):
        return kinds_of(stream(*parts, hold(LYING, 5)), place="pocket")

    dropped = hold(UPRIGHT, 5), hold(0.02 * UPRIGHT, 0.4), fall(6)[-27:]
    # Here the phone's x axis points up in the pocket, and its z axis while it is read.
    taken_out = bounce(LYING, 10), turn(LYING, UPRIGHT, 1)
    assert kinds(fall(3)) == ["fall"]
    assert kinds(*dropped) == kinds(*taken_out, fall(3)) == []


def test_clapping_at_the_wrist_is_no_fall():
    claps = hold(UPRIGHT, 6) * (1 + 3 * (clock(6) % 0.4 < 0.05))[:, None]
    samples = stream(hold(LYING, 3), turn(LYING, UPRIGHT, 0.5), claps, hold(LYING, 8))
    assert "fall" in kinds_of(samples, place="wrist", method="paper")
    assert kinds_of(samples, place="wrist") == []


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("value", [156.9, -19.6, 0.0, None])
def test_one_failed_axis_makes_no_fall_and_recognition_resumes(value, place):
    lying_down = stream(hold(UPRIGHT, 5), turn(UPRIGHT, LYING, 2), hold(LYING, 7))
    jog = stream(in_g(trip([("jogging", 8), ("static", 6)], 50)))
    for life in (stream(hold(UPRIGHT, 14)), stream(bounce(UPRIGHT, 14)), lying_down, jog):
        for axis in range(3):
            for seconds in (1, 99):
                assert kinds_of(failing(life, axis, value, 5.5, seconds), place=place) == []
    assert kinds_of(failing(waist(15, 8), 0, value, 2, 1), place=place) == ["fall"]


@pytest.mark.parametrize("start_t", [7.98, 8.1, 9])
@pytest.mark.parametrize("seconds", [1, 5, 99])
def test_a_sensor_that_fails_at_the_impact_does_not_hide_the_fall(start_t, seconds):
    whole = waist(20, 8)
    works = (whole.t < start_t) | (whole.t > start_t + seconds)
    zeros = Samples(whole.t, {name: whole.channels[name] * works for name in ACCELERATION})
    for samples in (whole[works], zeros, failing(whole, 1, -156.9, start_t, seconds)):
        (fell,) = events_of(samples)
        assert fell.t == pytest.approx(8, abs=0.15)
        assert fell.impact_m_s2 < 4.1 * GRAVITY_M_S2


def test_a_sensor_that_stays_railed_tells_without_waiting_for_the_stream_to_end():
    (fell,) = FallRecogniser().push(failing(waist(20, 8), 1, 39.2, 8.05, 99))
    assert fell.emitted == pytest.approx(10.3, abs=0.2)


@pytest.mark.parametrize("later_s", [15, 100])
def test_a_knock_as_the_sensor_is_put_on_does_not_make_lying_count_as_upright(later_s):
    # The fall with x and z swapped goes from lying to standing.
    events = events_of(stream(in_g(waist(later_s, 5))[:, ::-1], in_g(waist(30, 5, 20))))
    assert [each.type for each in events[1:]] == ["fall", "got_up"]
    assert [each.t - later_s for each in events[1:]] == pytest.approx([5, 22], abs=1)


@pytest.mark.parametrize(
    ("name", "worn", "place", "least"),
    [
        ("sisfall", "", "trunk", 0.96),
        ("umafall", "pocket", "pocket", 0.9),
        ("weda", "", "wrist", 0.8),
    ],
)
def test_real_acted_falls_and_daily_activities(kinaware, tmp_path, name, worn, place, least):
    folder = shared(f"data/fall/{name}")
    header, *rows = (folder / "index.csv").read_text().splitlines()
    rows = [f"{folder}/{row}" for row in rows if worn in row][::4]
    (tmp_path / "index.csv").write_text("\n".join([header, *rows]))
    output = kinaware("analyze", "fall", tmp_path, "--set", f"place={place}", "--json")[1]
    told = {json.loads(line)["recording"] for line in output.splitlines()}
    fell = {row.split(",")[0] for row in rows if ",fall," in row}
    assert len(told & fell) > least * max(len(told), len(fell))
