"""JSON, `ros2 topic echo` and a serial monitor's log give the same clean signal as a table."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kinaware.errors import KinawareError
from kinaware.recordings.dataset import list_entries
from kinaware.recordings.exports import json_text
from support.layouts import ROWS, check, read, table, workbook, zipped


def xyz(values):
    return dict(zip("xyz", values, strict=True))


def sensor_logger(platform, sign):
    """Every value is text, and the records of a sensor stand together."""
    records = [
        {"sensor": sensor, "time": str(row["ns"]), "seconds_elapsed": str(row["t"])}
        | {axis: str(own * value) for axis, value in reversed(xyz(row[field]).items())}
        for sensor, field, own in [
            ("Magnetometer", "mag", 1),
            ("Accelerometer", "lin", sign),
            ("AccelerometerUncalibrated", "a_g", sign),
            ("Gravity", "grav", sign),
            ("Gyroscope", "w", 1),
        ]
        for row in ROWS
    ]
    records += [
        {"sensor": "Location", "time": str(row["ns"]), "speed": "1.5", "longitude": "4.5"}
        | {"latitude": str(row["lat"])}
        for row in ROWS[::100]
    ]
    return [*records, {"sensor": "Metadata", "version": "3", "platform": platform}]


def pushed(row):
    readings = {"totalacceleration": "a", "accelerometeruncalibrated": "a_g", "gyroscope": "w"}
    payload = [
        {"name": name, "time": int(row["ns"]), "values": xyz(row[field])}
        for name, field in readings.items()
    ]
    return {"messageId": int(row["n"]), "deviceId": "phone", "payload": payload}


def lines_of(records):
    return "".join(json.dumps(record) + "\n" for record in records)


EDGE_IMPULSE = {
    "protected": {"ver": "v1", "alg": "none"},
    "signature": "00",
    "payload": {
        "device_type": "BOARD",
        "interval_ms": 10,
        "sensors": [
            {"name": name + axis, "units": unit}
            for name, unit in (("acc", "m/s2"), ("gyr", "deg/s"), ("mag", "uT"))
            for axis in "XYZ"
        ],
        "values": [[*row["a"], *row["deg"], *row["mag"]] for row in ROWS],
    },
}
RECORDS = [{"timestamp": row["t"], "accel": xyz(row["a"]), "gyro": row["w"]} for row in ROWS]
COLUMNS = {"t": [row["t"] for row in ROWS], "fz": [row["f"] for row in ROWS]}


def vector(name, field):
    return f"{name}:\n" + "".join(f"  {a}: {{{field}[{n}]}}\n" for n, a in enumerate("xyz"))


STAMP = "header:\n  stamp:\n    sec: {unix_s}\n    nanosec: {nanos}\n  frame_id: imu\n"
ROS_1_STAMP = (
    'header: \n  seq: {n}\n  stamp: \n    secs: {unix_s}\n    nsecs: {nanos:9d}\n  frame_id: ""\n'
)
NINE = "- 0.0\n" * 9
#: Turns the world's up into the clean signal's gravity, (0.36, 0.48, 0.8).
TILT = (np.array([0.48, -0.36, 0, 1.8]) / np.sqrt(3.6)).tolist()


def imu_yaml(stamp, acceleration, covariance=NINE):
    orientation = "".join(f"  {a}: {part}\n" for a, part in zip("xyzw", TILT, strict=True))
    return (
        f"{stamp}orientation:\n{orientation}orientation_covariance:\n{covariance}"
        f"{vector('angular_velocity', 'w')}angular_velocity_covariance:\n{covariance}"
        f"{vector('linear_acceleration', acceleration)}"
        f"linear_acceleration_covariance:\n{covariance}---"
    )


def imu_csv(frame):
    zeros = ",0.0" * 9
    return table(
        "", f"{{unix_s}},{{nanos}},{frame},0.0,0.0,0.0,1.0{zeros},{{w}}{zeros},{{a}}{zeros}"
    )


AT = "{at:%H:%M:%S.%L}"
BOOT = "23:59:57.100 -> Initializing I2C devices...\n23:59:57.200 -> 0.12,3\n"
FORMS = {
    "Sensor Logger on an iPhone": ("awp", json.dumps(sensor_logger("ios", -1), indent=2)),
    "Sensor Logger on Android": ("awp", json.dumps(sensor_logger("android", 1))),
    "Sensor Logger's pushed messages": ("aw", lines_of(map(pushed, ROWS))),
    "Edge Impulse": ("aw", json.dumps(EDGE_IMPULSE)),
    "Edge Impulse, indented": ("aw", json.dumps(EDGE_IMPULSE, indent=4)),
    "records": ("aw", json.dumps(RECORDS)),
    "records under a key": ("aw", json.dumps({"user": "a", "data": RECORDS})),
    "JSON Lines": ("aw", lines_of(RECORDS)),
    "a list for each sensor": (
        "aw",
        json.dumps(
            {
                name: [{"t": row["t"], **xyz(row[field])} for row in ROWS]
                for name, field in (("gyroscope", "w"), ("accelerometer", "a"))
            }
        ),
    ),
    "columns": ("f", json.dumps(COLUMNS)),
    "pandas' columns": ("f", json.dumps({k: dict(enumerate(v)) for k, v in COLUMNS.items()})),
    "pandas' split": (
        "f",
        json.dumps({"columns": [*COLUMNS], "data": [*zip(*COLUMNS.values(), strict=True)]}),
    ),
    "echo of Imu": ("aw", table("", imu_yaml(STAMP, "a"))),
    "echo of Imu without gravity": ("alw", table("", imu_yaml(STAMP, "lin"))),
    "echo with the tool's remarks": (
        "aw",
        "WARNING: topic [/imu] does not appear to be published yet\n"
        "A message was lost!!!\n\ttotal count change:1\n\ttotal count: 1---\n"
        + table("", imu_yaml(STAMP, "a"))
        + "header:\n  stamp:\n    sec: 17",
    ),
    "rostopic echo": (
        "aw",
        table("", imu_yaml(ROS_1_STAMP, "a", "")).replace("covariance:", "covariance: [0.0, 0.0]"),
    ),
    "echo --csv of Imu": ("aw", imu_csv("imu_link")),
    "echo --csv without a frame": ("aw", imu_csv("")),
    "echo --csv --no-arr": ("aw", imu_csv("imu").replace(",0.0" * 9, ",<array type: double[9]>")),
    "a monitor's lines as single cells": ("a", table("", f'"{AT} -> {{a}}"')),
    "echo of WrenchStamped": (
        "f",
        table(
            "",
            STAMP + "wrench:\n  force:\n    x: 1.0\n    y: 2.0\n    z: {f}\n"
            "  torque:\n    x: 0.0\n    y: 0.0\n    z: 0.0\n---",
        ),
    ),
    "echo --csv of WrenchStamped": ("f", table("", "{unix_s},{nanos},plate,1.0,2.0,{f},1,2,3")),
    "monitor with a header": (
        "aw",
        BOOT + table("23:59:57.900 -> <a$>,<g$>", AT + " -> {a_g},{deg}"),
    ),
    "monitor with a title": (
        "a",
        table("23:59:57.1 -> Acceleration in g's\n23:59:57.1 -> <$>", AT + " -> {a_g}", "\t"),
    ),
    "monitor without names": ("a", BOOT + table("", AT + " -> {a}", " ")),
    "monitor with its own clock": ("a", table("1:00:00.0 -> ms,<a@>", "1:00:00.0 -> {ms},{a}")),
    "PlatformIO's monitor": ("a", table("", AT + " > {a}")),
    "names for the plotter": (
        "aw",
        table("", AT + " -> ax:{a[0]},ay:{a[1]},az:{a[2]},gx:{w[0]},gy:{w[1]},gz:{w[2]}"),
    ),
    "names with equals signs": (
        "a",
        table("", "t = {t} | AcX = {a_g[0]} | AcY = {a_g[1]} | AcZ = {a_g[2]} | Tmp = 21.5"),
    ),
    "a line for each sensor": (
        "aw",
        BOOT
        + table(
            "",
            f"{AT} -> Acceleration X: {{a[0]}}, Y: {{a[1]}}, Z: {{a[2]}} m/s^2\n"
            f"{AT} -> Rotation X: {{deg[0]}}, Y: {{deg[1]}}, Z: {{deg[2]}} deg/s\n"
            f"{AT} -> Temperature: 21.50 degC\n{AT} -> ",
        ),
    ),
    "three numbers to a name": ("aw", table("", AT + " -> Accel (g): {a_g} Gyro (dps): {deg}")),
    "a line for each axis": (
        "aw",
        table(
            "",
            "\n".join(
                f"{AT} -> {text}"
                for title, field in (("Accelerometer", "a_g"), ("Gyroscope", "deg"))
                for text in [
                    f"{title}:",
                    *(f" {a} = {{{field}[{n}]}}" for n, a in enumerate("XYZ")),
                ]
            ),
        ),
    ),
    "names without colons": ("a", table("", AT + " -> Acc X {a[0]} Y {a[1]} Z {a[2]}")),
    "JSON on the monitor": ("f", table("", AT + ' -> {{"fz": {f}, "temperature": 20}}')),
    "pasted with its fence": ("aw", f"```json\n// a walk\n{lines_of(RECORDS)}```\n"),
    "echo --csv, saved by a spreadsheet": (
        "aw",
        "A walk;;;\n" + imu_csv("imu").replace(",", ";").replace(".", ",") + ";;;\n\n",
    ),
    "packets with one stamp": (
        "a",
        json.dumps(
            [
                {"acc": {"Timestamp": 10 * n, "ArrayAcc": [xyz(r["a"]) for r in ROWS[n : n + 4]]}}
                for n in range(0, len(ROWS), 4)
            ]
        ),
    ),
    "a scale": ("f", table("", AT + " -> Force: {f} N")),
}


@pytest.mark.parametrize("name", FORMS)
def test_another_form_gives_the_clean_result(tmp_path, monkeypatch, name):
    monkeypatch.setattr(json_text, "_CHUNK_CHARACTERS", 1000)
    holds, text = FORMS[name]
    check(read(tmp_path / "r.txt", text), holds)


@pytest.mark.parametrize(
    "message",
    [
        STAMP + "status:\n  status: 0\n  service: 1\nlatitude: {lat}\nlongitude: 4.5\n"
        "altitude: .nan\nposition_covariance:\n- 16.0\n- 0.0\nposition_covariance_type: 1\n---",
        "{unix_s},{nanos},gps,0,1,{lat},4.5,nan,16.0" + ",0.0" * 8 + ",1",
    ],
    ids=["yaml", "csv"],
)
def test_an_echo_of_fixes(tmp_path, message):
    fixes = read(tmp_path / "r.txt", table("", message, every=100))
    assert fixes.t.tolist() == [0, 1, 2]
    expected = [[52 + n * 1e-4, 4.5, 4] for n in range(3)]
    np.testing.assert_allclose(fixes.matrix(["lat", "lon", "hacc"]), expected)


@pytest.mark.parametrize("stamp", ["", "t,", "t,_,"])
def test_the_monitors_stamp_may_be_named_or_not(tmp_path, stamp):
    text = table("", AT + " -> {a},{w}")
    check(read(tmp_path / "r.txt", text, columns=stamp + "ax,ay,az,gx,gy,gz"), "aw")


def test_json_that_is_cut_off_is_read_up_to_there_with_a_warning(tmp_path, caplog):
    text = json.dumps([*RECORDS, RECORDS[0]], indent=1)
    check(read(tmp_path / "r.json", text[:-60]), "aw")
    assert "cut off" in caplog.text
    with pytest.raises(KinawareError, match=r"r.json: line 4: not valid JSON"):
        read(tmp_path / "r.json", text.replace('"accel":', "accel", 1))


def test_json_in_a_zip_or_a_folder_is_a_recording_only_if_it_holds_samples(tmp_path):
    files = {"wave.1.json": json.dumps(EDGE_IMPULSE), "settings.json": '{"name": "a"}'}
    check(read(zipped(tmp_path / "r.zip", files)), "aw")
    (folder := tmp_path / "set").mkdir()
    for name, text in files.items():
        (folder / name).write_text(text)
    assert [entry.name for entry in list_entries(folder)] == ["wave.1.json"]


KEYS = st.sampled_from(["t", "x", "fz", "sensor", "sensors", "values", "interval_ms", "data", "0"])
JSON = st.recursive(
    st.none() | st.floats() | st.integers() | KEYS,
    lambda inner: st.lists(inner, max_size=11) | st.dictionaries(KEYS, inner),
    max_leaves=30,
)
PIECES = [
    "header:",
    "  stamp:",
    "    sec: 1",
    "x: ",
    "- ",
    "---",
    "\n",
    "\n",
    "1:00:00.5 -> ",
    "1,",
]


@settings(max_examples=120, deadline=None, derandomize=True)
@given(JSON.map(json.dumps) | st.lists(st.sampled_from(PIECES)).map(lambda own: "".join(own) * 6))
def test_any_such_text_is_read_or_refused_in_one_line(tmp_path_factory, text):
    try:
        samples = read(tmp_path_factory.getbasetemp() / "r.json", text)
    except KinawareError as error:
        assert "\n" not in str(error)
    else:
        assert np.isfinite(samples.t).all()


@pytest.mark.parametrize("row", [f" {AT} -> {{a}}", f'" {AT} -> {{a}}"'])
def test_a_monitors_log_that_was_pasted_into_a_workbook(tmp_path, row):
    check(read(workbook(tmp_path / "r.xlsx", {"Sheet1": table("", row)})), "a")


def test_sensor_loggers_json_is_a_recording_whichever_sensor_comes_first(tmp_path):
    sound = [{"sensor": "Microphone", "seconds_elapsed": "0.1", "dBFS": "-30"}] * 2000
    (tmp_path / "walk.json").write_text(json.dumps(sound + sensor_logger("android", 1)))
    assert [entry.name for entry in list_entries(tmp_path)] == ["walk.json"]
