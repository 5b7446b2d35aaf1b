import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kinaware.errors import KinawareError
from kinaware.events import recognise
from kinaware.mode import MODES, ModeModel, ModeRecogniser, ModeSettings, training
from kinaware.mode.paper import Gaussians
from kinaware.recordings.reader import read_recording
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.signal.fixes import Fixes
from kinaware.signal.samples import ACCELERATION, Samples
from kinaware.sim.bodies.trips import trip
from support import chunks, shared

MODEL = ModeModel.choose()
DAY = trip(
    [
        ("static", 20),
        ("walking", 20),
        ("driving", 60),
        ("stopped", 80),
        ("driving", 20),
        ("jogging", 20),
    ]
)


def told(samples, model=MODEL, **more):
    return list(recognise(ModeRecogniser(model, ModeSettings(**more)), [samples]))


def with_gps(samples, **channels):
    return Samples(
        samples.t, {**{name: samples.channels[name] for name in ACCELERATION}, **channels}
    )


@pytest.mark.parametrize("samples", [DAY, with_gps(DAY), DAY[::10]], ids=["gps", "no gps", "10 Hz"])
def test_a_day_is_followed_and_a_red_light_does_not_end_the_drive(samples):
    at = {round(event.t): event for event in told(samples)}
    labels = [at[t].label for t in (15, 35, 70, 175, 195, 215)]
    assert labels == ["static", "walking", "driving", "driving", "driving", "jogging"]
    assert [at[t].stationary for t in (15, 35, 70, 150)] == [True, False, False, True]
    assert sum(at[70].probabilities.values()) == pytest.approx(1, abs=1e-4)
    assert at[60].steps == at[195].steps == pytest.approx(20 * 1.85, abs=3)
    assert at[219].steps - at[195].steps == pytest.approx(19 * 2.7, abs=6)


def test_the_smoothest_ride_at_90_km_h_is_a_drive():
    still = trip([("static", 30)])
    assert told(with_gps(still, speed=25 + still.channels["speed"]))[-1].label == "driving"


def test_a_parked_car_ends_the_drive_in_the_end():
    assert told(trip([("driving", 60), ("stopped", 300)], 25))[-1].label == "static"


@settings(max_examples=8)
@given(st.lists(st.integers(5, 900), min_size=1, max_size=4), st.sampled_from(["default", "paper"]))
def test_any_block_size_gives_the_same_events(sizes, method):
    model, samples = (
        ModeModel.choose(method=method),
        DAY[(DAY.t < 25) | ((DAY.t > 29) & (DAY.t < 60))],
    )
    assert list(recognise(ModeRecogniser(model), chunks(samples, sizes))) == told(samples, model)


@pytest.mark.parametrize("accuracy_m", [np.nan, 18.0, 900.0])
def test_a_zero_speed_from_a_doubtful_fix_is_no_evidence(accuracy_m):
    drive = trip([("driving", 30)])
    zero = 0 * drive.channels["speed"]
    assert told(with_gps(drive, speed=zero, hacc=zero + accuracy_m)) == told(with_gps(drive))


def test_a_fix_that_is_only_repeated_goes_stale():
    fixes = Fixes()
    fixes.push(
        Samples(
            np.arange(100.0),
            {"speed": np.full(100, 20.0), "lat": np.ones(100), "lon": np.ones(100)},
        )
    )
    assert (fixes.speed_m_s(3), fixes.speed_m_s(5), fixes.place(9, 9)) == (20, None, None)


def test_smoothing_puts_the_changes_where_they_were():
    stretches = [e for e in told(DAY, smooth=True) if e.type == "mode_smoothed"]
    assert [each.label for each in stretches] == ["static", "walking", "driving", "jogging"]
    assert [each.start for each in stretches[1:]] == pytest.approx([20, 40, 200], abs=2.6)


def test_the_confusion_of_gaussians_two_deviations_apart():
    means = np.array([[0.0], [2], [100], [200], [300]])
    confusion = Gaussians(np.eye(1), means, np.ones((5, 1, 1))).confusion()
    assert confusion[0] == pytest.approx([0.841, 0.159, 0, 0, 0], abs=0.01)


def test_the_commands(kinaware, tmp_path, monkeypatch):
    monkeypatch.setattr(training, "_WINDOWS", 1000)
    rows = [(f"{mode}{n}.csv", str(n), mode) for mode in MODES for n in (1, 2)]
    for name, subject, mode in rows:
        write_csv(tmp_path / name, [trip([(mode, 45)], 25, int(subject))])
    (tmp_path / "index.csv").write_text(
        "\n".join(map(",".join, [("file", "subject", "label"), *rows]))
    )
    tables = kinaware("evaluate", "mode", tmp_path, "--method", "paper")[1]
    assert ("fitted Gaussians" in tables, "held-out subjects" in tables) == (True, True)
    (tmp_path / "index.csv").write_text("file,label\nbicycling1.csv,bicycling\n")
    status, tables, warning = kinaware("evaluate", "mode", tmp_path)
    assert (status, "without training" in tables, "held-out" in tables) == (0, True, False)
    assert "nothing is trained" in warning
    assert kinaware("train", "mode", tmp_path, "--out", tmp_path / "m")[0] == 0
    for mode in ("bicycling", "walking"):
        lines = kinaware(
            "analyze", "mode", tmp_path / f"{mode}2.csv", "--model", tmp_path / "m", "--json"
        )[1]
        assert json.loads(lines.splitlines()[-1])["label"] == mode
    assert "bicycling" in kinaware("analyze", "mode", tmp_path, "--plot", tmp_path / "p.png")[1]
    (tmp_path / "index.csv").write_text("file,label\nbicycling1.csv,cycling\n")
    assert (
        "did you mean 'bicycling'"
        in kinaware("train", "mode", tmp_path, "--out", tmp_path / "m")[2]
    )


@pytest.mark.parametrize(
    "name",
    [
        *("trips/a1_driving_01", "trips/c2_jogging_02", "trips/b1_walking_01"),
        *("trips/a1_bicycling_01", "trips/c2_bicycling_01", "commutes/k1_bicycling_01"),
    ],
)
def test_real_trips_of_people_outside_the_training_set(name):
    samples = read_recording(shared(f"data/mode/{name}.csv.gz"))
    assert np.mean([event.label in name for event in told(samples)]) > 0.9


def test_a_real_train_with_poor_fixes_stays_a_drive():
    samples = read_recording(shared("data/mode/commutes/a9_train_02.csv.gz"))
    assert np.mean([event.label == "driving" for event in told(samples)]) > 0.9


def test_a_model_of_another_method_is_refused():
    assert next(recognise(ModeRecogniser(method="paper"), [DAY])).t == pytest.approx(5, abs=0.1)
    with pytest.raises(KinawareError, match="method is default, not paper"):
        ModeRecogniser(MODEL, method="paper")


@pytest.mark.parametrize(
    ("method", "initials"), [("default", "w" * 6 + "d" * 46 + "w" * 6), ("paper", "bbddddddddbb")]
)
def test_the_models_of_the_first_release_say_what_they_said_then(method, initials):
    model = ModeModel.load(shared(f"released/0.1/mode_{method}.model"))
    events = told(read_recording(shared("released/0.1/mode.csv.gz")), model)
    assert "".join(event.label[0] for event in events) == initials


@pytest.mark.parametrize("axis", ACCELERATION)
@pytest.mark.parametrize("fault", ["2 g", "-16 g", "dead", "frozen"])
@pytest.mark.parametrize("mode", ["static", "walking", "driving"])
def test_one_stuck_axis_changes_no_mode(axis, fault, mode):
    samples = with_gps(trip([(mode, 30)]))
    values, during = samples.channels[axis], (samples.t >= 14.85) & (samples.t < 16)
    values[during] = {"2 g": 19.6, "-16 g": -156.9, "dead": 0, "frozen": values[during][0]}[fault]
    events = told(samples)
    assert {event.label for event in events if event.t > 10} == {mode}
    assert (events[-1].t > 28, events[-1].steps > 0) == (True, mode == "walking")
    assert list(recognise(ModeRecogniser(), chunks(samples, [9, 40]))) == events


def test_a_phone_on_a_table_stays_static_while_its_gps_wanders():
    still = trip([("static", 200)])
    speeds = still.channels["speed"] + 2 - 2 * np.cos(still.t / 10)
    assert {e.label for e in told(with_gps(still, speed=speeds, hacc=0 * speeds + 15))} == {
        "static"
    }


@pytest.mark.parametrize(("speed_m_s", "label"), [(4, "bicycling"), (12, "driving")])
def test_minutes_at_a_cyclists_pace_are_a_ride_however_smooth(speed_m_s, label):
    smooth = trip([("driving", 240)], 50)
    speeds = smooth.channels["speed"] - 12 + speed_m_s
    assert told(with_gps(smooth, speed=speeds))[-1].label == label
