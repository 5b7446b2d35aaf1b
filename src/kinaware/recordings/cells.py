"""The numbers under a header, many rows at a time."""

import contextlib
import itertools
import logging
import math
from collections.abc import Callable, Iterator, Sequence
from typing import IO, Any

import numpy as np

from kinaware.errors import KinawareError
from kinaware.recordings import column_names as names
from kinaware.recordings.clocks import moment_s
from kinaware.recordings.column_names import Column, sensor_named, words_of
from kinaware.recordings.header import Header, Lines
from kinaware.recordings.table import SPACES, TextTable, chunks_of, is_number, split_line, to_number
from kinaware.signal.samples import Floats

_BLOCK_CHARACTERS = 1_000_000

_log = logging.getLogger(__name__)


class Cells:
    def __init__(
        self, file_name: str, header: Header, columns: Sequence[Column], first: Lines
    ) -> None:
        """`first` are the lines that were read to find the header, from its end on."""
        self._file_name, self._columns, self._first = file_name, columns, first
        self._table = TextTable(
            [column.name for column in header.columns], header.delimiter, iter(())
        )
        self._plain = header.plain
        self._readers: dict[int, Callable[[str], float]] = {}
        cells = split_line(first[0][1], header.delimiter) if first else []
        for column in columns:
            cell = "".join(cells[column.index : column.index + 1])
            if column.kind == names.SENSOR:
                self._readers[column.index] = _sensor_number
            elif column.kind in (names.TIME, names.COUNTER):
                dated = moment_s(cell) is not None or not (header.plain or is_number(cell))
                self._readers |= {column.index: _moment} if dated else {}

    def is_dated(self, column: Column) -> bool:
        return self._readers.get(column.index) is _moment

    def blocks(self, stream: IO[str], next_number: int) -> Iterator[Floats]:
        """A column for each of `columns`."""
        chunks = chunks_of(stream, _BLOCK_CHARACTERS, next_number)
        number, text = next(chunks, (next_number, ""))
        parts = [self._by_line(list(self._first)), self._parse(number, text)]
        blocks = itertools.chain([np.vstack(parts)], itertools.starmap(self._parse, chunks))
        return (block for block in blocks if len(block))

    def _parse(self, number: int, text: str) -> Floats:
        values = self._regular(text) if text.strip() else None
        if values is None or (self._plain and not np.isfinite(values[:, 0]).all()):
            return self._by_line(self._table.lines_of(number, text))
        return values

    def _regular(self, text: str) -> Floats | None:
        """Ten times as fast as line by line, for full rows of bare numbers and empty cells."""
        mark, text = self._table.delimiter, text.rstrip("\n") + "\n"
        width, count = len(self._table.columns), text.count("\n")
        if mark == SPACES or '"' in text or "#" in text or text.count(mark) != count * (width - 1):
            return None
        text = text if mark == "," else text.replace(",", ".")
        for _ in range(2):  # neighbouring empty cells share a delimiter
            text = text.replace(mark * 2, f"{mark}nan{mark}")
        lines = text.replace(f"{mark}\n", f"{mark}nan\n").split("\n")[:-1]
        # With the last column among them, a short row fails, and so cannot make up for a long one.
        wanted = [column.index for column in self._columns]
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
        named = max(index for index, name in enumerate(table.columns) if name) + 1
        if (
            lines
            and not lines[-1][1].endswith("\n")
            and len(split_line(lines[-1][1], table.delimiter)) < named
        ):
            _log.warning("%s: line %d is cut off, and left out", self._file_name, lines.pop()[0])
        rows = [row for line in lines if (row := self._row(*line))]
        return np.array(rows).reshape(-1, len(self._columns))

    def _row(self, number: int, line: str) -> list[float] | None:
        cells = self._table.cells(number, line)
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


def _moment(text: str) -> float:
    seconds = moment_s(text)
    return math.nan if seconds is None else seconds


def _sensor_number(text: str) -> float:
    """Which of `VECTORS` a row is about, in a table that has all sensors under x, y and z."""
    kind = sensor_named(words := words_of(text))
    return (
        names.VECTORS.index(kind) if kind in names.VECTORS and "uncalibrated" not in words else -1
    )
