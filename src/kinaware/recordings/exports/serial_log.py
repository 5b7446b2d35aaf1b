"""What is copied from a serial monitor, such as the Arduino IDE's, as a table.

Each line may start with the monitor's stamp, `12:01:02.123 ->`. It holds bare numbers, or numbers
after their names, as in `Accel X: 0.1, Y: 0.2, Z: 9.8 m/s^2`. Lines of chatter come between.
"""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import IO

from kinaware.files import File, open_text
from kinaware.recordings.columns.units import unit_named
from kinaware.recordings.exports.transcripts import Transcript
from kinaware.recordings.tables.clocks import moment_s
from kinaware.recordings.tables.table import DELIMITERS, is_number, numbered_lines, split_line

#: The IDE's arrow, PlatformIO's `>`, and the brackets of other terminals.
_STAMP = re.compile(
    r'[\s"]*(?:(\d\d?:\d\d:\d\d[.,:]\d+) ?-?>|\[(?:[\d-]{10} )?(\d\d?:\d\d:\d\d[.,:]\d+)\])[ \t]*'
)
_NUMBER = re.compile(
    r"(?<![\w^/.(\[])([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|nan)(?![\d.]*[:=])"
)
_STARTS_WITH_NAME = re.compile(r"\W*[^\W\d][^,;\t:=]{0,40}[:=][\s(\[]*(?:\w+ ?[:=] ?)?[-+]?\d")
_ADDRESS = re.compile(r"(\w\w:){5}\w\w")
_SEPARATORS = " \t\n,;|:=>"
_AXIS = re.compile(r"(.*?)[ _.:]*(?<![a-z])([xyzXYZ])")
_FIRST_LINES = 200
_CLOCK = "time received"

#: The monitor's stamp or nothing, and the rest of the line.
Line = tuple[str, str]


def is_serial_log(start: str) -> bool:
    """Judged by the later lines, since a preamble of settings has names and numbers too."""
    lines = [line for line in start.split("\n")[:-1][:300] if line.strip()][-30:]
    stamped = sum(bool(_STAMP.match(line)) for line in lines)
    return len(lines) > 3 and (2 * stamped > len(lines) or _has_names(lines))


def _has_names(texts: list[str]) -> bool:
    named = [t for t in texts if _STARTS_WITH_NAME.match(t) and not _ADDRESS.search(t)]
    shapes = Counter(_NUMBER.sub("", text).replace(" ", "") for text in named)
    return 2 * len(named) > len(texts) and max(shapes.values()) > 2


def transcribe_serial_log(stream: IO[str], name: str, transcript: Transcript) -> None:
    lines = _lines(stream)
    first = list(itertools.islice(lines, _FIRST_LINES))
    texts = [text for _, text in first[-30:]]
    bare = any(_is_row(_cells(text, mark)) for text in texts for mark in DELIMITERS)
    if _has_names(texts) or not bare:
        _transcribe_named(first, lines, name, transcript)
    else:
        _transcribe_bare(first, lines, name, transcript)


def columns_of_table(given: str, table: File) -> str:
    """The user's names for the columns, who may or may not have counted the stamp and its arrow."""
    with open_text(table) as stream:
        rows = [split_line(line, ",") for line in itertools.islice(stream, _FIRST_LINES)]
    names, width = given.split(","), len(rows[-1])
    if len(names) == width + 1 and names[1] == "_":
        del names[1]
    elif len(names) == width - 1 and moment_s(rows[-1][0]) is not None:
        names.insert(0, _CLOCK)
    return ",".join(names)


def _lines(stream: IO[str]) -> Iterator[Line]:
    for _, line in numbered_lines(stream):
        stamp = _STAMP.match(line)
        if stamp and '"' in stamp[0]:  # a spreadsheet has kept the line as one cell
            line = line[: stamp.end()] + line[stamp.end() :].replace('"', "")
        if text := line[stamp.end() if stamp else 0 :].strip():
            yield (stamp[1] or stamp[2] if stamp else ""), text


def _cells(text: str, mark: str) -> list[str]:
    return split_line(text.rstrip(_SEPARATORS), mark)


def _is_row(cells: list[str]) -> bool:
    return 2 * sum(map(is_number, cells)) > len(cells)


def _transcribe_bare(
    first: list[Line], rest: Iterator[Line], name: str, transcript: Transcript
) -> None:
    shapes = Counter(
        (mark, len(cells))
        for mark in DELIMITERS
        for _, text in first
        if _is_row(cells := _cells(text, mark))
    )
    mark, width = max(shapes, key=lambda shape: shapes[shape] * min(shape[1], 2))
    started, skipped = False, 0
    for stamp, text in itertools.chain(first, rest):
        cells = _cells(text, mark)
        if len(cells) == width and _is_row(cells):
            started = True
            transcript.add_rows(name, [[stamp, *cells]])
        elif started:
            skipped += 1
        elif not _is_row(cells):  # a title, a rate, or the names
            is_header = len(cells) == width and (mark != " " or not re.search(r"[.!]$", text))
            transcript.add_rows(name, [[_CLOCK, *cells] if is_header else [text]])
    if skipped:
        transcript.notes.warn(f"left out, since they are no row of {width} values: {skipped} lines")


def _transcribe_named(
    first: list[Line], rest: Iterator[Line], name: str, transcript: Transcript
) -> None:
    """A record takes lines until a name comes again. A name that is seen once is chatter."""
    counts = Counter(key for _, values in _readings(first) for key in values)
    usual = {key for key, count in counts.items() if count > 1 and 4 * count > max(counts.values())}
    record: dict[str, str] = {}
    records = broken = 0
    # All the names once more end the last record.
    for stamp, found in itertools.chain(
        _readings(itertools.chain(first, rest)), [("", dict.fromkeys(usual, ""))]
    ):
        values = {key: value for key, value in found.items() if key in usual}
        if values.keys() & record.keys():
            transcript.add_record(name, record)
            records, broken = records + 1, broken + (not usual <= record.keys())
            record = {}
        if values:
            record = (record or ({_CLOCK: stamp} if stamp else {})) | values
    if broken:
        transcript.notes.warn(f"{broken} of its {records} readings lack some of their values")


def _readings(lines: Iterable[Line]) -> Iterator[tuple[str, dict[str, str]]]:
    """A line such as `Gyroscope:` is the title of the bare axes on the lines after it."""
    title = ""
    for stamp, text in lines:
        if values := _named_values(text, title):
            yield stamp, values
        else:
            title = text.strip(_SEPARATORS) if text.endswith(":") else ""


def _named_values(text: str, title: str) -> dict[str, str]:
    """By a column's name, with its unit in brackets."""
    parts = _NUMBER.split(re.sub(r'["{}]', " ", text))  # a sketch may print JSON
    groups: list[tuple[str, list[str], list[str]]] = []  # a name, its numbers, and their unit
    for before, number in itertools.zip_longest(parts[::2], parts[1::2]):
        unit, *after = re.split(r"[\s,;|]+", before.strip(), maxsplit=1)
        if groups and unit_named(unit) and not "".join(after).startswith((":", "=")):
            before = "".join(after)
            # The unit after the last axis is that of all three.
            for label, _, units in groups[-3:] if title else groups[-1:]:
                units += [unit] if label.startswith(title) else []
        if number is None:
            break
        label = re.sub(r"\s*[:=]\s*", " ", before).strip(_SEPARATORS).rstrip("([ ").lstrip(")] ")
        if label or not groups:
            found = _AXIS.fullmatch(label)
            title = (found[1] or title) if found else ""
            groups.append((f"{title} {found[2]}".strip() if found else label, [], []))
        groups[-1][1].append(number)
    values = {}
    for label, numbers, units in groups:
        axes = {1: [""], 3: "xyz"}.get(len(numbers), [f"value {n}" for n in range(len(numbers))])
        for axis, number in zip(axes, numbers, strict=True):
            key = " ".join(filter(None, [label, axis, f"({units[0]})" if units else ""]))
            values[key + " again" * (key in values)] = number
    return values
