"""`kinaware.analyze` gives what the command prints, from whatever holds the samples."""

import json
import subprocess
import sys

import numpy as np
import pytest

from kinaware import analyze
from kinaware.errors import KinawareError
from kinaware.fall import FallSettings
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.signal.samples import ACCELERATION, GRAVITY_M_S2
from kinaware.speed.model import SpeedModel
from support import needs
from support.faults import active

pd = needs("pandas")
(FALL,) = active("fall")
T, ACCEL = FALL.t - FALL.t[0], FALL.matrix(ACCELERATION)
COLUMNS = {"t": T, **dict(zip(ACCELERATION, ACCEL.T, strict=True))}
FRAME = pd.DataFrame(COLUMNS)
UNTIMED = FRAME.drop(columns="t")


def unnamed(events):
    return [{k: v for k, v in event.items() if k != "recording"} for event in events]


@pytest.mark.parametrize("task", ["gesture", "speed", "floor", "gait", "mode", "road", "fall"])
def test_a_path_and_frames_give_the_events_of_the_command(task, kinaware, tmp_path):
    sensors = active(task)
    sides = ["left", "right"] if len(sensors) == 2 else ["file"]
    for side, samples in zip(sides, sensors, strict=True):
        write_csv(tmp_path / f"{side}.csv", [samples])
    (tmp_path / "index.csv").write_text(f"{','.join(sides)}\n{'.csv,'.join(sides)}.csv\n")
    lines = kinaware("analyze", task, tmp_path, "--json")[1].splitlines()
    printed = [json.loads(line) for line in lines]
    assert printed
    assert analyze(task, str(tmp_path)) == printed
    frames = [pd.DataFrame({"t": each.t, **each.channels}) for each in sensors]
    events = analyze(task, frames if len(frames) == 2 else frames[0])
    assert unnamed(events) == unnamed(printed)
    assert list(pd.DataFrame(events).columns[:3]) == ["recording", "type", "emitted"]


SOURCES = {
    "samples": (FALL, {}),
    "mapping": (COLUMNS, {}),
    "lists": ({name: values.tolist() for name, values in COLUMNS.items()}, {}),
    "records": (FRAME.to_records(index=False), {}),
    "matrix": (FRAME.to_numpy(), {"columns": ["t", "ax", "ay", "az"]}),
    "times and values": ((T, ACCEL), {"columns": "t,ax,ay,az"}),
    "no clock": (ACCEL, {"columns": ACCELERATION, "rate_hz": FALL.rate_hz}),
    "numbered columns": (pd.DataFrame(ACCEL), {"columns": ACCELERATION, "rate_hz": FALL.rate_hz}),
    "named index": (FRAME.set_index("t"), {}),
    "index of seconds": (UNTIMED.set_index(T), {}),
    "index of durations": (UNTIMED.set_index(pd.to_timedelta(T, unit="s")), {}),
    "index of dates": (UNTIMED.set_index(pd.to_datetime(T + 1.7e9, unit="s", utc=True)), {}),
    "some rows": (FRAME[FRAME.index != 3].assign(note='a, "b"'), {}),
    "missing values": (FRAME.astype("Float64").mask(FRAME.ax[3] == FRAME), {}),
    "other names and units": (
        pd.DataFrame(
            np.column_stack([T * 1000, ACCEL / GRAVITY_M_S2]),
            columns=["time (ms)", "acc_x (g)", "acc_y (g)", "acc_z (g)"],
        ),
        {},
    ),
}


@pytest.mark.parametrize("name", SOURCES)
def test_every_form_of_the_same_samples_gives_the_same_fall(name):
    source, keywords = SOURCES[name]
    found, expected = analyze("fall", source, **keywords), analyze("fall", FRAME)
    assert expected[0]["type"] == "fall"
    assert [e["type"] for e in found] == [e["type"] for e in expected]
    assert found[0]["t"] == pytest.approx(expected[0]["t"], abs=0.05)


def test_sides_go_by_their_names_in_any_order():
    left, right = active("gait")
    both = analyze("gait", (left, right))
    assert analyze("gait", {"right": right, "left": left}) == analyze("gait", [right, left]) == both
    assert {e["side"] for e in analyze("gait", right) if e["type"] == "stride"} == {"right"}


def test_settings_take_effect_in_each_form():
    gentle = FRAME.assign(**{n: FRAME[n].clip(-25, 25) for n in ACCELERATION})
    assert analyze("fall", gentle)
    assert analyze("fall", gentle, impact_g=5) == []
    assert analyze("fall", gentle, settings={"impact_g": 5}) == []
    assert analyze("fall", gentle, settings=FallSettings(impact_g=5)) == []


def test_a_model_may_be_an_object_or_a_file(tmp_path):
    legs = active("speed")
    (model := SpeedModel.choose(None, "paper")).save(tmp_path / "my.model")
    paper = analyze("speed", legs, method="paper")
    assert paper != analyze("speed", legs)
    assert analyze("speed", legs, model=model) == paper
    assert analyze("speed", legs, model=tmp_path / "my.model") == paper


@pytest.mark.parametrize(
    ("task", "source", "keywords", "message"),
    [
        ("falls", FRAME, {}, "unknown task 'falls'; did you mean 'fall'"),
        ("fall", FRAME, {"method": "best"}, "unknown method 'best'"),
        ("fall", FRAME, {"impact": 3}, "unknown setting 'impact'"),
        ("gait", FRAME, {"model": 3}, "model must be a model or a path"),
        ("fall", "absent.csv", {}, "^absent.csv: no such file"),
        ("fall", FRAME[:0], {}, "^DataFrame: there are no samples"),
        ("fall", FRAME[["t", "ax"]], {}, "^DataFrame: .*ax,ay,az"),
        ("fall", UNTIMED, {}, "^DataFrame: .*rate"),
        ("fall", (FRAME, FRAME), {}, "a left and right pair"),
        ("gait", pd.concat({"a": FRAME, "b": FRAME}, axis=1), {}, "several levels"),
        ("fall", {"t": T, "ax": T[1:]}, {}, "^arrays: each column needs one value"),
        ("fall", ACCEL.T, {}, "a row for each sample"),
        ("fall", object(), {}, "not a path, a DataFrame or arrays"),
    ],
)
def test_a_refusal_names_its_cause(task, source, keywords, message):
    with pytest.raises(KinawareError, match=message):
        analyze(task, source, **keywords)


def test_importing_loads_nothing_and_arrays_need_no_pandas():
    program = """
import sys
import kinaware
assert "numpy" not in sys.modules
sys.modules["pandas"] = None
assert kinaware.analyze("fall", {"t": [0, .02], "ax": [0, 0], "ay": [0, 0], "az": [9.8, 9.7]}) == []
"""
    subprocess.run([sys.executable, "-c", program], check=True)
