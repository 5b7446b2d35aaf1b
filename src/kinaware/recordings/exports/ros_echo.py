"""What `ros2 topic echo` prints, as YAML or with `--csv`, and `rostopic echo` too, as a table."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import IO, Any

from kinaware.errors import KinawareError
from kinaware.recordings.exports.transcripts import Transcript
from kinaware.recordings.tables.table import is_number, numbered_lines, split_line, to_number
from kinaware.signal.samples import GRAVITY_M_S2

#: The fields of a message by their dotted names. Of an array, only the first element is kept.
Message = dict[str, str]

_FIELD = re.compile(r"( *)([A-Za-z_]\w*): *(.*)")
_STAMP = ("header.stamp.sec", "header.stamp.nanosec", "header.frame_id")
_LOADED_N = 20.0


def _vector(name: str, axes: str = "xyz") -> list[str]:
    return [f"{name}.{axis}" for axis in axes]


def _covariance(name: str) -> list[str]:
    return [f"{name}_covariance", *[""] * 8]


#: `--csv` prints no names, so a message's type is told by how many fields follow its header.
_FIELDS_BY_COUNT = {
    len(fields): fields
    for fields in (
        [
            *(*_vector("orientation", "xyzw"), *_covariance("orientation")),
            *(*_vector("angular_velocity"), *_covariance("angular_velocity")),
            *(*_vector("linear_acceleration"), *_covariance("linear_acceleration")),
        ],
        [
            *("status.status", "status.service", "latitude", "longitude", "altitude"),
            *(*_covariance("position"), "position_covariance_type"),
        ],
        [*_vector("wrench.force"), *_vector("wrench.torque")],
    )
}
_WRENCH_FIELDS = 6


def is_yaml_echo(start: str) -> bool:
    """Documents that end in `---`, and start with the same key."""
    keys = re.findall(r"---[ \t]*\n+(\w+):", start)
    return bool(keys) and len(re.findall(rf"^{keys[0]}:", start, re.MULTILINE)) > 1


def is_csv_echo(start: str) -> bool:
    lines = start.split("\n")[:-1]
    if not lines or not (width := len(_stamped_cells(max(lines[-9:], key=len)))):
        return False
    rows = [_stamped_cells(line) for line in lines]
    if any(
        len(_cells(line)) == width and not row for line, row in zip(lines[:3], rows, strict=False)
    ):
        return False  # somebody has given it a header
    # A twist or an acceleration has six numbers too, but bears no weight.
    forces = (abs(_number(row[len(_STAMP) + 2])) for row in rows if len(row) == width)
    return width != len(_STAMP) + _WRENCH_FIELDS or any(force > _LOADED_N for force in forces)


def _cells(line: str) -> list[str]:
    """A spreadsheet may have changed the separator."""
    mark = max("\t;,", key=lambda mark: min(line.count(mark), _WRENCH_FIELDS))
    line = line.replace("<array type: double[9]>", mark.join("0" * 9))  # from `--no-arr`
    return split_line(line.rstrip(f"{mark} \n"), mark)


def _stamped_cells(line: str) -> list[str]:
    """Its cells if it starts as a header does, and is as long as a known message."""
    if len(cells := _cells(line)) - len(_STAMP) not in _FIELDS_BY_COUNT or is_number(cells[2]):
        return []
    seconds, nanoseconds = map(_number, cells[:2])
    return cells if seconds % 1 == nanoseconds % 1 == 0 and nanoseconds < 1e9 else []


def transcribe_yaml_echo(stream: IO[str], name: str, transcript: Transcript) -> None:
    _transcribe(_yaml_messages(stream), name, transcript)


def transcribe_csv_echo(stream: IO[str], name: str, transcript: Transcript) -> None:
    _transcribe(_csv_messages(stream), name, transcript)


def _yaml_messages(stream: IO[str]) -> Iterator[Message]:
    """By lines, which is many times as fast as PyYAML, and skips the tool's own remarks."""
    message: Message = {}
    path: list[tuple[int, str]] = []
    for _, line in numbered_lines(stream):
        line = line.rstrip().replace("\u00a0", " ").expandtabs()
        if line.endswith("---"):
            yield message
            message, path = {}, []
        elif found := _FIELD.fullmatch(line):
            indent = len(found[1])
            path = [*(step for step in path if step[0] < indent), (indent, found[2])]
            if found[3] and found[2] not in ("WARNING", "frame_id"):
                text = found[3].partition(" #")[0]
                message[_dotted(path)] = text.strip("[]'\"").partition(",")[0]
        elif path and line.lstrip().startswith("- "):
            message.setdefault(_dotted(path), line.lstrip()[2:])
    yield message


def _dotted(path: Iterable[tuple[int, str]]) -> str:
    name = ".".join(key for _, key in path)
    return name.replace("stamp.secs", "stamp.sec").replace("stamp.nsecs", "stamp.nanosec")


def _csv_messages(stream: IO[str]) -> Iterator[Message]:
    for number, line in numbered_lines(stream):
        if cells := _stamped_cells(line):
            names = (*_STAMP[:2], "", *_FIELDS_BY_COUNT[len(cells) - len(_STAMP)])
            pairs = zip(names, cells, strict=True)
            yield {name: repr(to_number(cell, name, number)) for name, cell in pairs if name}
        elif line.lstrip('"')[:1].isdigit():
            yield {"": line}


def _transcribe(messages: Iterator[Message], name: str, transcript: Transcript) -> None:
    """A message with other fields than most was cut off, or mixed with another line."""
    messages = (message for message in messages if message)
    first = list(itertools.islice(messages, 9))
    usual = sorted(first, key=len)[len(first) // 2].keys() if first else set()
    broken = 0
    for message in itertools.chain(first, messages):
        if message.keys() >= usual:
            transcript.add_record(name, _record({key: message[key] for key in usual}))
        else:
            broken += 1
    if broken:
        transcript.notes.warn(f"left out, since they are not whole: {broken} of its messages")


def _number(text: str) -> float:
    try:
        return to_number(text, "", 0)
    except KinawareError:  # such as YAML's `.nan`
        return math.nan


def _record(message: Message) -> dict[str, Any]:
    numbers = {key: _number(text) for key, text in message.items()}
    record: dict[str, Any] = {}
    if _STAMP[0] in numbers:
        record["stamp (s)"] = numbers[_STAMP[0]] + numbers.get(_STAMP[1], 0) * 1e-9
    if all(key in numbers for key in _vector("linear_acceleration")):
        return record | _imu(numbers)
    if "latitude" in numbers and "longitude" in numbers:
        return record | _fix(numbers)
    wrench = {key.removeprefix("wrench."): value for key, value in numbers.items()}
    if {"force.z", "torque.x", "torque.y"} <= wrench.keys():
        return record | _wrench(wrench)
    return record | {key: n for key, n in numbers.items() if not key.startswith("header.")}


def _imu(numbers: Mapping[str, float]) -> dict[str, float]:
    """As in a bag, a covariance of -1 marks what is not measured."""

    def measured(name: str, axes: str = "xyz") -> list[float]:
        values = [numbers.get(key, math.nan) for key in _vector(name, axes)]
        return [] if numbers.get(f"{name}_covariance") == -1 else values

    # Drivers that send deg/s are common, so the rotation's unit is left to be judged.
    record = {
        label.format(axis): value
        for name, label in (
            ("linear_acceleration", "acceleration {} (m/s2)"),
            ("angular_velocity", "angular velocity {}"),
        )
        for axis, value in zip("xyz", measured(name), strict=False)
    }
    quaternion = measured("orientation", "xyzw")
    if any(quaternion[:3]) and 0 < (size := sum(part * part for part in quaternion)) < math.inf:
        # The world's up in the sensor's axes, which puts back gravity if the driver removed it.
        x, y, z, w = quaternion
        up = (2 * (x * z - w * y), 2 * (y * z + w * x), w * w - x * x - y * y + z * z)
        for axis, part in zip("xyz", up, strict=True):
            record[f"gravity {axis} (m/s2)"] = GRAVITY_M_S2 * part / size
    return record


def _fix(numbers: Mapping[str, float]) -> dict[str, float]:
    fixed = numbers.get("status.status", 0) >= 0
    variance = numbers.get("position_covariance", 0)
    return {
        "latitude": numbers["latitude"] if fixed else math.nan,
        "longitude": numbers["longitude"] if fixed else math.nan,
        "accuracy (m)": math.sqrt(variance) if variance > 0 else math.nan,
    }


def _wrench(numbers: Mapping[str, float]) -> dict[str, float]:
    force_n, about_x, about_y = numbers["force.z"], numbers["torque.x"], numbers["torque.y"]
    load_n = force_n if abs(force_n) > _LOADED_N and (about_x or about_y) else math.nan
    return {"force z (N)": force_n, "cop x (m)": -about_y / load_n, "cop y (m)": about_x / load_n}
