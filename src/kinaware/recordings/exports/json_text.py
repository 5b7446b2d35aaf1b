"""JSON as tables: Sensor Logger's, Edge Impulse's, and any list of records or set of columns."""

import itertools
import json
import re
from collections.abc import Iterator, Mapping
from typing import IO, Any

from kinaware.errors import KinawareError
from kinaware.recordings.columns.column_names import sensor_named, words_of
from kinaware.recordings.exports.transcripts import Transcript

#: A list at the top is streamed. Anything else is read whole, and takes ten times its size.
MOST_OBJECT_CHARACTERS = 100_000_000
_CHUNK_CHARACTERS = 1_000_000
#: Between values, comments are let pass, and so is the fence of text that was pasted.
_BETWEEN = re.compile(r"(?:[\s,]|(?://|```).*\n|```$)*")
_START = re.compile(r'(\{\s*"|\[\s*[{\[])')
#: The keys under which a record says which sensor it is from.
_SENSOR_KEYS = ("sensor", "sensorName", "sensor_name", "sensorType", "sensor_type", "name", "type")
_STAMP_KEYS = ("t", "time", "timestamp")
_FEWEST_ROWS = 5  # more than the parts of a vector or a quaternion
_DEEPEST = 8


def is_json(start: str) -> bool:
    return bool(_START.match(start, _next_value(start, 0)))


def _next_value(text: str, at: int) -> int:
    between = _BETWEEN.match(text, at)
    return between.end() if between else at


def transcribe_json(stream: IO[str], name: str, transcript: Transcript) -> None:
    try:
        for value in _values(stream, transcript):
            _add(value, name, transcript, 0)
    except RecursionError:
        raise KinawareError("not valid JSON: it is nested too deeply") from None


def _values(stream: IO[str], transcript: Transcript) -> Iterator[Any]:
    """The items of a list, or objects that follow each other, as in JSON Lines."""
    text, decoder = stream.read(_CHUNK_CHARACTERS), json.JSONDecoder()
    at, lines_before, any_read = _next_value(text, 0), 0, False
    if in_list := text.startswith("[", at):
        at += 1
    while True:
        at = _next_value(text, at)
        if in_list and text[at : at + 1] == "]":
            at, in_list = at + 1, False
            continue
        try:
            value, at = decoder.raw_decode(text, at)
        except ValueError as error:
            if len(text) - at > MOST_OBJECT_CHARACTERS:
                limit = f"{MOST_OBJECT_CHARACTERS:,} characters"
                raise KinawareError(f"a JSON object is over the limit of {limit}") from None
            place = getattr(error, "pos", at)
            cut = "\n" not in text[place:].rstrip() and len(text) - place < _CHUNK_CHARACTERS
            if cut and (more := stream.read(max(_CHUNK_CHARACTERS, 3 * (len(text) - at)))):
                lines_before += text.count("\n", 0, at)
                text, at = text[at:] + more, 0
                continue
            if not text[at:].strip("\x1a") and not in_list:
                return
            line = lines_before + text.count("\n", 0, place) + 1
            if not (cut and any_read) or re.search(r"[}\]]", text[place:]):
                problem = getattr(error, "msg", error)
                raise KinawareError(f"line {line}: not valid JSON: {problem}") from None
            transcript.notes.warn(f"it is cut off at line {line}; reading up to there")
            return
        any_read = True
        yield value


def _add(value: Any, table: str, transcript: Transcript, depth: int) -> None:
    if isinstance(value, list):
        if all(map(_is_cell, value)):
            transcript.add_rows(table, [value])
        elif depth < _DEEPEST:
            for item in value:
                _add(item, table, transcript, depth + 1)
    elif isinstance(value, dict) and not _add_whole_table(value, table, transcript):
        parts = {key: part for key, part in value.items() if _holds_rows(part, _DEEPEST - depth)}
        for key, part in parts.items():
            named = len(parts) > 1 or sensor_named(words_of(key))
            _add(
                _stamped(part, value),
                key if named else _sensor(value) or table,
                transcript,
                depth + 1,
            )
        if not parts:
            sensor = _sensor(value)
            record = {key: cell for key, cell in _flat(value) if not sensor or cell != sensor}
            transcript.add_record(sensor or table, record)


def _stamped(part: Any, packet: Mapping[str, Any]) -> Any:
    """Some devices send several readings in a packet, with one stamp for them all."""
    stamps = {k: v for k, v in packet.items() if k.lower() in _STAMP_KEYS and _is_cell(v)}
    if not (stamps and isinstance(part, list)):
        return part
    return [stamps | record if isinstance(record, dict) else record for record in part]


def _sensor(record: Mapping[str, Any]) -> str:
    """Only `sensor` surely names one; a `name` or a `type` may be a label."""
    for key in _SENSOR_KEYS:
        if isinstance(text := record.get(key), str) and (
            key.startswith("sensor") or "values" in record or sensor_named(words_of(text))
        ):
            return text
    return ""


def _add_whole_table(value: dict[str, Any], table: str, transcript: Transcript) -> bool:
    """Whether it is one, and not a record or a wrapper."""
    sensors, rows = value.get("sensors"), value.get("values")
    if isinstance(sensors, list) and isinstance(rows, list) and "interval_ms" in value:
        _add_edge_impulse(sensors, rows, value["interval_ms"], table, transcript)
        return True
    if isinstance(value.get("columns"), list) and isinstance(rows := value.get("data"), list):
        transcript.add_rows(table, [value["columns"], *map(_row, rows)])
        return True
    columns = {key: cells for key, part in value.items() if (cells := _column(part))}
    if not columns:
        return False
    for key, part in value.items():  # such as {"t": [...], "acc": {"x": [...], ...}}
        if isinstance(part, dict):
            columns |= {f"{key} {k}": cells for k, p in part.items() if (cells := _column(p))}
        elif isinstance(part, list) and part and all(isinstance(row, list) for row in part):
            axes = zip("xyz", zip(*part, strict=False), strict=False)
            columns |= {f"{key} {axis}": list(cells) for axis, cells in axes}
    settings = [[f"{key}: {cell}"] for key, cell in value.items() if _is_cell(cell)]
    transcript.add_rows(table, [*settings, columns, *itertools.zip_longest(*columns.values())])
    return True


def _add_edge_impulse(
    sensors: list[Any], rows: list[Any], interval_ms: Any, table: str, transcript: Transcript
) -> None:
    try:
        names = [f"{sensor['name']} ({sensor.get('units', '')})" for sensor in sensors]
        step_s = float(interval_ms) / 1000
    except (KeyError, TypeError, ValueError, AttributeError):
        raise KinawareError("its `sensors` or `interval_ms` are not Edge Impulse's") from None
    timed = ([number * step_s, *_row(row)] for number, row in enumerate(rows))
    transcript.add_rows(table, itertools.chain([["time (s)", *names]], timed))


def _row(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _is_cell(value: Any) -> bool:
    return not isinstance(value, list | dict)


def _column(value: Any) -> list[Any]:
    """Its cells, if it is a long list of them. pandas keys them by their row's number."""
    if isinstance(value, dict) and all(map(str.isdigit, value)):
        value = list(value.values())
    # A covariance has nine numbers, and belongs to one record.
    long = isinstance(value, list) and len(value) > 9
    return value if long and all(map(_is_cell, value)) else []


def _holds_rows(value: Any, depth: int) -> bool:
    if isinstance(value, list):
        first = value[0] if value else None
        return isinstance(first, dict) or (isinstance(first, list) and len(value) >= _FEWEST_ROWS)
    if isinstance(value, dict) and depth > 0:
        return any(_column(part) or _holds_rows(part, depth - 1) for part in value.values())
    return False


def _flat(record: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        name = "" if key == "values" else f"{prefix}{key} "
        if isinstance(value, dict):
            yield from _flat(value, name)
        elif not isinstance(value, list):
            yield f"{prefix}{key}", value
        elif len(value) == 3 and all(map(_is_cell, value)):
            yield from ((name + axis, cell) for axis, cell in zip("xyz", value, strict=True))
