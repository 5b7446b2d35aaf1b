import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from kinaware.events import recognise
from kinaware.fall.recogniser import FallRecogniser
from kinaware.signal.samples import ACCELERATION, Samples
from kinaware.sim.bodies.trips import trip
from kinaware.sim.bodies.waist import waist
from support import chunks, shared


def events_of(*blocks):
    return list(recognise(FallRecogniser(), blocks))


@pytest.mark.parametrize("rate_hz", [25, 50, 400])
def test_a_fall_and_getting_up_at_any_angle(rate_hz):
    samples = waist(30, 8, 15, rate_hz)
    turned = Rotation.from_rotvec([2, 1, -1]).apply(samples.matrix(ACCELERATION))
    fall, got_up = events_of(Samples.from_matrix(samples.t, ACCELERATION, turned))
    assert (fall.t, fall.emitted, got_up.t) == pytest.approx((8, 10, 16.4), abs=0.3)
    assert fall.confidence > 0.9


@settings(max_examples=15)
@given(st.lists(st.integers(1, 300), min_size=1, max_size=4))
def test_any_block_size_gives_the_same_events(sizes):
    samples = waist(25, 8, 15)
    samples = samples[(samples.t < 12) | (samples.t > 15)]
    assert events_of(*chunks(samples, sizes)) == events_of(samples) != []


def test_lying_down_gently_jogging_and_a_sensor_that_dies_are_no_falls():
    jog = trip([("jogging", 20), ("static", 6)])
    dead = Samples(jog.t, {name: jog.channels[name] * (jog.t < 20) for name in ACCELERATION})
    assert events_of(waist(20, 8, impact_g=1.5)) == events_of(jog) == events_of(dead) == []


def test_a_sensor_that_breaks_just_after_the_impact_still_tells():
    (fall,) = events_of(waist(9, 8))
    assert (fall.t, fall.emitted) == pytest.approx((8, 8.98), abs=0.03)


@pytest.mark.parametrize("later_s", [15, 100])
def test_a_knock_as_the_sensor_is_put_on_does_not_make_lying_count_as_upright(later_s):
    # The fall with x and z swapped goes from lying to standing.
    put_on, fall = waist(later_s, 5).matrix(ACCELERATION)[:, ::-1], waist(30, 5, 20)
    rows = np.vstack([put_on, fall.matrix(ACCELERATION)])
    events = events_of(Samples.from_matrix(np.arange(len(rows)) / 50, ACCELERATION, rows))
    assert [(each.type, round(each.t) - later_s) for each in events[1:]] == [
        ("fall", 5),
        ("got_up", 21),
    ]


def test_real_acted_falls_and_daily_activities(kinaware, tmp_path):
    folder = shared("data/fall/sisfall")
    header, *rows = (folder / "index.csv").read_text().splitlines()
    (tmp_path / "index.csv").write_text(
        "\n".join([header, *(f"{folder}/{row}" for row in rows[::4])])
    )
    score = json.loads(kinaware("evaluate", "fall", tmp_path, "--json")[1].splitlines()[0])
    assert np.min([score["precision"], score["recall"]]) > 0.96
