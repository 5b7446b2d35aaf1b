"""Every cure that a refusal names is taken from its text, and must work on that file."""

import ast
import re
import shlex

import numpy as np
import pytest

from kinaware.recordings import questions
from support import ROOT
from support.layouts import check, read, table, workbook, zipped

IMU = table("time,<acc_@>", "{t},{a}")
TWO_SENSORS = table(
    "X [s],<IM sensor 1: Acc 1.$ [g]>,<IM sensor 1: Gyro 1.$ [deg/s]>,"
    "X [s],<IM sensor 2: Acc 2.$ [g]>,<IM sensor 2: Gyro 2.$ [deg/s]>",
    "{t},{grav_g},{mag},{t},{a_g},{deg}",
)
NIGHT = "time,accZ,gyrX\n" + "".join(
    f"{n / 100},9.81,{0.1 if n < 70_000 else 200}\n" for n in range(72_000)
)
#: What the right cure gives (nothing where the user must change a number), the file, and options.
CASES = {
    "no clock": ("a", table("<acc_@>", "{a}")),
    "a clock that counts": ("a", table("time,<acc_@>", "{n},{a}")),
    "a clock in days": ("a", table("time,<acc_@>", "{days:.14f},{a}")),
    "a clock in the wrong unit": ("a", table("time (ms),<acc_@>", "{t},{a}")),
    "counts": ("a", table("time,<acc_@>", "{t},{counts}")),
    "counts round a zero": ("", table("time,<acc_@>", "{t},{analogue}")),
    "a gyroscope's counts": ("aw", table("time,<acc_@>,<gyr_@>", "{t},{a},{mdeg}")),
    "degrees after a long rest": ("", NIGHT),
    "x, y and z": ("l", table("time,<@>", "{t},{lin}")),
    "no header": ("aw", table("", "{t},{a},{w}")),
    "no header, and a counter first": ("a", table("", "{n},{t},{a}")),
    "no header, and no clock": ("aw", table("", "{w},{a}")),
    "no header, and labels": ("a", table("", "33,walking,{ns},{a};")),
    "no header, and counts": ("a", table("", "{counts}")),
    "no header, and two plates": ("f", table("", "{t},{half},{half}")),
    "no header, and plates of three axes": ("f", table("", "{t}" + ",1.5,2.5,{half}" * 2)),
    "no header, and plates of nine": ("f", table("", "{t}" + ",1.5,2.5,{half},{w},{w}" * 2)),
    "no header, and milli-g": ("aw", table("", "{t},{a_mg},{deg}")),
    "no header, and a ROS stamp": ("a", table("", "{unix_s},{nanos},imu,{a},0.5,0.5")),
    "names that are not known": ("a", table("aika,eteen,sivu,ylos", "{t},{a}")),
    "too many names": ("a", table("", "{t},{a}"), "--read", "columns=t,ax,ay,az,gx,gy,gz"),
    "names of nothing": ("a", table("", "{t},{a}"), "--read", "columns=t,p,q,r"),
    "runs": (
        "f",
        table("Run #1,Run #1,Run #2,Run #2\nTime,Fz,Time,Fz", "{t},{half},{t},{f}"),
    ),
    **{
        f"{one} and {other}": (
            "f",
            table(
                f"{one}: Time,{one}: Force (N),{other}: Time,{other}: Force (N)", "{t},9,{t},{f}"
            ),
        )
        for one, other in [
            ("Data Set 1", "Data Set 2"),
            ("Run 1", "Latest"),
            ("Lauf #1", "Lauf #2"),
        ]
    },
    "devices with letters": ("a", table("time,Gerät,<acc@>", "{t},A,{a}\n{t},B,{grav}")),
    "sensors": ("aw", TWO_SENSORS),
    "sensors, and no clock": ("a", table("<hip_a@>,<foot_a@>", "{grav},{a}")),
    "sensors with glued names": ("a", table("t,<armAcc$>,<forearmAcc$>", "{t},{a},{grav}")),
    "sensors with the same names": ("a", table("time,<acc_@>,<acc_@>", "{t},{grav},{a}")),
    "sensors with bare axes": ("a", table("time,<back_@>,<thigh_@>", "{t},{grav_g},{a_g}")),
    "devices": ("a", table("time,device,<acc@>", "{t},WT(c1:2),{grav}\n{t},WT(c1:22),{a}")),
    "a device that is not there": (
        "a",
        table("time,device,<acc@>", "{t},one,{grav}\n{t},two,{a}"),
        *("--select", "three"),
    ),
    "recordings in a zip": ("a", {"walk/Accelerometer.csv": IMU, "walk 2/Accelerometer.csv": IMU}),
    "sensors in a zip's recordings": ("aw", {"a.csv": TWO_SENSORS, "b.csv": TWO_SENSORS}),
    "a zip's tables without names": ("aw", {"a.csv": table("", "{t},{a},{w}"), "b.txt": "hello"}),
    "sheets": ("a", {"Trial 1": IMU, "Trial 10": IMU, "Notes": "a walk\n"}),
}


def write(folder, content):
    if isinstance(content, str):
        (path := folder / "r.txt").write_text(content)
        return path
    if "Notes" in content:
        return workbook(folder / "r.xlsx", content)
    return zipped(folder / "r.zip", content)


def cures_in(refusal):
    offered = refusal.rpartition("; give ")[2].strip().removesuffix(", or the like for the rest")
    cures = [shlex.split(cure.replace("--rate HZ", "--rate 100")) for cure in offered.split(" or ")]
    assert all(cure[0].startswith("--") for cure in cures), refusal
    return cures


def is_clean(path, holds):
    try:
        check(read(path), holds)
    except AssertionError:
        return False
    return True


@pytest.mark.parametrize("name", CASES)
def test_each_cure_works_and_one_gives_the_clean_result(kinaware, tmp_path, name):
    holds, content, *options = CASES[name]
    words = ["convert", write(tmp_path, content), out := tmp_path / "out.csv", *options]
    status, _, err = kinaware(*words)
    assert (status > 0, out.exists()) == (True, False)
    right = []
    for cure in cures_in(refusal := err.splitlines()[-1]):
        assert kinaware(*words, *cure)[0] == 0, (refusal, cure)
        right.append(not holds or is_clean(out, holds))
    assert any(right), refusal


def test_the_cure_for_a_clock_that_is_too_slow_to_analyse(kinaware, tmp_path):
    words = ["analyze", "fall", write(tmp_path, table("time (s),<acc_@>", "{ms},{a}"))]
    status, _, err = kinaware(*words)
    (cure,) = re.findall(r"--\w+ [^ ,)]+", err.splitlines()[-1])
    assert (status > 0, kinaware(*words, *cure.split())[0]) == (True, 0)


def test_a_cure_that_is_refused_in_turn_is_not_offered(kinaware, tmp_path):
    files = {"a.csv": IMU, "b.csv": IMU.replace("\n0.5,", "\nhalf,"), "c.csv": IMU}
    err = kinaware("convert", zipped(tmp_path / "r.zip", files), tmp_path / "out.csv")[2]
    assert cures_in(err.splitlines()[-1]) == [["--select", "a.csv"], ["--select", "c.csv"]]


def test_no_refusal_names_an_option_except_through_a_cure_that_was_tried():
    """Bags choose among topics without trials, and their tests apply those choices."""
    naming = [
        f"{path.name}:{node.lineno}"
        for path in (ROOT / "src/kinaware/recordings").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Raise) and re.search("--(read|rate|select)", ast.unparse(node))
    ]
    assert {place.partition(":")[0] for place in naming} == {"bag_samples.py"}, naming


def test_a_long_list_of_choices_is_cut_short(kinaware, tmp_path):
    path = zipped(tmp_path / "r.zip", {f"{n}.csv": IMU for n in range(questions._MOST_OFFERED + 1)})
    refusal = kinaware("convert", path, tmp_path / "out.csv")[2].splitlines()[-1]
    assert refusal.endswith("or the like for the rest")
    assert len(np.unique(cures_in(refusal), axis=0)) == questions._MOST_OFFERED
