"""The numbers under a header, many rows at a time."""

import contextlib
import itertools
import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import IO, Any

import numpy as np

from kinaware.errors import KinawareError
from kinaware.recordings.columns import column_names as names
from kinaware.recordings.columns.column_names import Column, sensor_named, words_of
from kinaware.recordings.notes import Notes
from kinaware.recordings.questions import Cure, Question
from kinaware.recordings.tables.clean_rows import clean_rows
from kinaware.recordings.tables.clocks import moment_s
from kinaware.recordings.tables.header import Header, Lines
from kinaware.recordings.tables.table import (
    SPACES,
    TextTable,
    chunks_of,
    is_number,
    split_line,
    to_number,
)
from kinaware.signal.samples import Floats

_NAN = np.frombuffer(b"nan", np.uint8)
_BLOCK_CHARACTERS = 1_000_000
#: A file shorter than this is read before the compiled parser would have been imported.
_LARGE_CHARACTERS = 1_500_000
_MOST_SOURCES = 1000
_JUDGED_ROWS = 8
_SUMMARY = re.compile(r'^"?(totals?|sum|mean|average):?"?[,;\t|]', re.IGNORECASE | re.MULTILINE)


class Cells:
    def __init__(
        self, header: Header, columns: Sequence[Column], first: Lines, notes: Notes
    ) -> None:
        """`first` are the lines that were read to find the header, from its end on."""
        self._notes, self._columns, self._first = notes, columns, first
        self._table = TextTable(
            [column.name for column in header.columns], header.delimiter, iter(())
        )
        self._plain = header.plain
        self._readers: dict[int, Callable[[str], float]] = {}
        self._sources: dict[str, float] = {}
        self._ended, self._last_line = False, math.inf
        self._characters = 0
        #: By column, the mark that it has between thousands.
        self._thousands: dict[int, str] = {}
        rows = [split_line(line, header.delimiter) for _, line in first[:_JUDGED_ROWS]]
        for column in columns:
            cells = [cell for row in rows for cell in row[column.index : column.index + 1] if cell]
            if column.kind in (names.SENSOR, names.DEVICE):
                self._readers[column.index] = self._source_number
            elif column.kind in (names.TIME, names.COUNTER):
                dated = any(moment_s(cell) is not None for cell in cells)
                # Another program's column of times may hold anything, if it is not the clock.
                if dated or not (header.plain or any(map(is_number, cells))):
                    self._readers[column.index] = _moment
                elif not (header.plain or all(map(is_number, cells))):
                    self._readers[column.index] = _number_or_nan

    def is_dated(self, column: Column) -> bool:
        return self._readers.get(column.index) is _moment

    def blocks(
        self, stream: IO[str], next_number: int, select: str, names_columns: bool
    ) -> Iterator[Floats]:
        """A column for each of `columns`. `select` names the device whose rows are wanted.

        If it is part of the names of columns, only a device's whole name counts.
        """
        chunks = chunks_of(stream, _BLOCK_CHARACTERS, next_number)
        number, text = next(chunks, (next_number, ""))
        self._find_thousands("".join(line for _, line in self._first) + text)
        parts = [self._by_line(list(self._first)), self._parse(number, text)]
        chunks = itertools.takewhile(lambda _: not self._ended, chunks)
        blocks = itertools.chain([np.vstack(parts)], itertools.starmap(self._parse, chunks))
        if names_columns and select.lower() not in map(str.lower, self._sources):
            select = ""
        return (rows for block in blocks if len(rows := self._of_one_device(block, select)))

    def _of_one_device(self, rows: Floats, select: str) -> Floats:
        """Rows of several devices that take turns are not one signal."""
        for column, own in zip(self._columns, rows.T, strict=True):
            if column.kind not in (names.SENSOR, names.DEVICE) or not len(own):
                continue
            seen = {text: number for text, number in self._sources.items() if number in own}
            chosen = [n for text, n in self._sources.items() if text.lower() == select.lower()]
            chosen = chosen or [n for text, n in seen.items() if select.lower() in text.lower()]
            if select and len(chosen) == 1:
                return rows[own == chosen[0]]
            sensors = [text for text, number in self._sources.items() if number >= 0]
            # `A` is an accelerometer beside `G`, but a device beside `B`.
            long = bool(sensors) and (column.kind == names.SENSOR or len("".join(sensors)) > 1)
            if select or (not long and np.count_nonzero(np.diff(own)) > 2 + len(own) / 200):
                problem = f"its rows go by {column.name!r}"
                problem += f", and {select!r} does not name one of those" if select else ""
                raise Question(problem, [Cure(text) for text in seen if text])
        return rows

    def _source_number(self, text: str) -> float:
        """The place in `VECTORS` of the sensor that a row names, or its own negative number."""
        if (text := text.strip()) not in self._sources and len(self._sources) < _MOST_SOURCES:
            kind = sensor_named(words := words_of(text))
            known = kind in names.VECTORS and "uncalibrated" not in words
            self._sources[text] = names.VECTORS.index(kind) if known else -1 - len(self._sources)
        return self._sources.get(text, -1)

    def _parse(self, number: int, text: str) -> Floats:
        text = "" if self._ended else text
        self._characters += len(text)
        self._find_thousands(text)
        regular = (
            text and not (text.isspace() or self._thousands) and not _SUMMARY.search(text[-2000:])
        )
        values = self._regular(text) if regular else None
        if values is None or (self._plain and not np.isfinite(values[:, 0]).all()):
            return self._by_line(self._table.lines_of(number, text))
        self._last_line = number + len(values) - 1
        return values

    def _find_thousands(self, text: str) -> None:
        """`1,200` is no fraction in a column that has `990`, and no other commas."""
        delimiter = self._table.delimiter
        if ('"' if delimiter == "," else ",") not in text:
            return
        for mark in ",.":
            own, edge = re.escape(mark), '"' if mark == delimiter else r'["\s;|]'
            grouped = rf"-?[1-9]\d?{own}\d{{3}}"
            fraction = rf"{edge}(?!{grouped}(?!\d))-?\d+{own}\d"
            if mark not in text or re.search(fraction, text) or not re.search(grouped, text):
                continue
            rows = (split_line(line, delimiter) for line in text.split("\n"))
            for index, cells in enumerate(itertools.zip_longest(*rows, fillvalue="")):
                marked = [cell for cell in cells if mark in cell]
                if (
                    marked
                    and all(re.match(rf"{grouped}(?!\d)", cell) for cell in marked)
                    and any(re.fullmatch(r"-?\d{3}([.,]\d+)?", cell) for cell in cells)
                ):
                    self._thousands[index] = mark

    def _regular(self, text: str) -> Floats | None:
        """Ten times as fast as line by line, for full rows of bare numbers and empty cells."""
        mark = self._table.delimiter
        if mark == SPACES or '"' in text or "#" in text:
            return None
        text = text if mark == "," else text.replace(",", ".")
        width, wanted = len(self._table.columns), [column.index for column in self._columns]
        large = self._characters > _LARGE_CHARACTERS and not self._readers
        if large and (values := clean_rows(text, mark, width, wanted)) is not None:
            return values
        text = text.rstrip("\n") + "\n"
        codes = np.frombuffer(text.encode(errors="replace"), np.uint8)
        marks, ends = codes == ord(mark), codes == ord("\n")
        if np.count_nonzero(marks) != np.count_nonzero(ends) * (width - 1):
            return None
        if len(empty := np.flatnonzero(marks[:-1] & (marks | ends)[1:])):
            filled = np.insert(codes, np.repeat(empty + 1, 3), np.tile(_NAN, len(empty)))
            text = filled.tobytes().decode()
        lines = text.split("\n")[:-1]
        # With the last column among them, a short row fails, and so cannot make up for a long one.
        readers: Any = self._readers | ({} if width - 1 in wanted else {width - 1: lambda _: 0.0})
        with contextlib.suppress(ValueError):
            columns = sorted({*wanted, width - 1})
            values = np.loadtxt(
                lines, np.float64, None, mark, readers, usecols=columns, ndmin=2, encoding=None
            )
            return values[:, [columns.index(index) for index in wanted]]
        return None

    def _by_line(self, lines: list[tuple[int, str]]) -> Floats:
        table = self._table
        lines = lines if self._plain else self._until_title(lines)
        named = max(index for index, name in enumerate(table.columns) if name) + 1
        if (
            lines
            and not lines[-1][1].endswith("\n")
            and len(split_line(lines[-1][1], table.delimiter)) < named
        ):
            self._notes.warn(f"line {lines.pop()[0]} is cut off, and left out")
        rows = [row for line in lines if (row := self._row(*line))]
        return np.array(rows).reshape(-1, len(self._columns))

    def _until_title(self, lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
        """After an empty line, words without numbers start another table."""
        own = {name.lower() for name in self._table.columns}
        for at, (number, line) in enumerate(lines):
            before, self._last_line = self._last_line, number
            if number > before + 1:
                words = [cell for cell in split_line(line, self._table.delimiter) if cell]
                if (
                    words
                    and words[0][0].isalpha()
                    and not any(map(is_number, words))
                    and not {word.lower() for word in words} <= own
                ):
                    self._notes.warn(
                        f"from line {number} on, {words[0][:40]!r} is left out; if that is a table"
                        f" of samples, --select 'line {number}' reads it"
                    )
                    self._ended = True
                    return lines[:at]
        return lines

    def _row(self, number: int, line: str) -> list[float] | None:
        if _SUMMARY.match(line):
            self._notes.warn(f"line {number} is a summary, and left out")
            return None
        cells = self._table.cells(number, line)
        cells = [cell.replace(self._thousands.get(n, ""), "") for n, cell in enumerate(cells)]
        try:
            row = [
                self._readers[c.index](cells[c.index])
                if c.index in self._readers
                else to_number(cells[c.index], c.name, number)
                for c in self._columns
            ]
        except KinawareError:
            if sum(map(bool, cells)) > 1 and {cell.lower() for cell in cells} <= {
                n.lower() for n in self._table.columns
            }:
                return None  # the header again, where files were joined
            raise
        if self._plain and not math.isfinite(row[0]):
            raise KinawareError(f"line {number}: t has no value")
        return row


def _number_or_nan(text: str) -> float:
    return to_number(text.strip(), "", 0) if is_number(text.strip()) else math.nan


def _moment(text: str) -> float:
    seconds = moment_s(text)
    return math.nan if seconds is None else seconds
