"""Delimited text as people and spreadsheets save it: recordings, indexes and labels alike."""

import csv
import io
import itertools
import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO

import numpy as np

from kinaware.errors import KinawareError
from kinaware.files import File, open_text

MAX_LINE_CHARACTERS = 100_000
MAX_PREAMBLE_LINES = 100
#: Stands for any run of spaces and tabs.
SPACES = " "
DELIMITERS = (",", ";", "\t", "|", SPACES)
_NO_VALUE = {"", "na", "n/a", "#n/a", "null", "none", "-", "--"}
#: A spreadsheet's error value (#DIV/0!, #N/A) is a cell, and must not hide its row.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)|```")
_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+)?")
#: Thousands that cannot be mistaken for decimals.
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}"
    r"(?:(?:[\s'\u2019]\d{3})+(?:[.,]\d+)?|(?:,\d{3})+\.\d+|(?:\.\d{3})+,\d+"
    r"|(?:,\d{3}){2,}|(?:\.\d{3}){2,})"
)


@dataclass
class TextTable:
    """A table that is open for reading, from the line after its header."""

    #: In lower case, with `_` between words.
    columns: list[str]
    delimiter: str
    #: Each with its line number. Empty rows and comments are left out.
    lines: Iterator[tuple[int, str]]

    def lines_of(self, number: int, text: str) -> list[tuple[int, str]]:
        """Those of a chunk whose first has this number."""
        lines = numbered_lines(io.StringIO(text), number)
        return [line for line in lines if is_content(line[1], self.delimiter)]

    def cells(self, number: int, line: str) -> list[str]:
        """The cells of a line, one for each column."""
        cells = split_line(line, self.delimiter)
        if any(cells[len(self.columns) :]):
            raise KinawareError(
                f"line {number}: {len(cells)} values under {len(self.columns)} column names"
            )
        return (cells + [""] * len(self.columns))[: len(self.columns)]

    def records(self) -> Iterator[tuple[int, dict[str, str]]]:
        for number, line in self.lines:
            yield number, dict(zip(self.columns, self.cells(number, line), strict=True))


@contextmanager
def open_table(
    path: File, is_header: Callable[[set[str]], bool], wanted: str
) -> Iterator[TextTable]:
    """Skip titles down to the first line whose names satisfy `is_header`."""
    with open_text(path) as stream:
        lines, first = numbered_lines(stream), ""
        for number, line in itertools.islice(lines, MAX_PREAMBLE_LINES):
            first = first or line.strip()
            for delimiter in DELIMITERS[:-1]:
                cells = split_line(line.lstrip("#\ufeff"), delimiter)
                columns = [re.sub("[ -]", "_", cell.lower()) for cell in cells]
                if is_header(set(columns)):
                    _refuse_repeats(number, columns)
                    content = (
                        each
                        for each in _whole_rows(lines, delimiter)
                        if is_content(each[1], delimiter)
                    )
                    yield TextTable(columns, delimiter, content)
                    return
        found = f"it starts with {first[:60]!r}" if first else "the file is empty"
        raise KinawareError(f"no header line with {wanted}; {found}")


def _whole_rows(lines: Iterator[tuple[int, str]], delimiter: str) -> Iterator[tuple[int, str]]:
    """A spreadsheet's cell may hold line breaks, and is then in quotes."""
    mark = re.escape(delimiter)
    unclosed = re.compile(rf'(?:(?:"(?:[^"]|"")*"|[^"{mark}][^{mark}]*|){mark})*"(?:[^"]|"")*')
    for number, line in lines:
        while '"' in line and unclosed.fullmatch(line):
            if len(line) > MAX_LINE_CHARACTERS or (more := next(lines, None)) is None:
                raise KinawareError(f"line {number}: a quotation mark is never closed")
            line = f"{line.rstrip()} {more[1]}"
        yield number, line


def stem_of(name: str) -> str:
    """A file's name, which may hold further dots, without `.csv` or `.csv.gz`."""
    return re.sub(r"(\.[A-Za-z]\w{0,3})?(\.gz)?$", "", name, count=1)


def to_number(cell: str, column: str, number: int) -> float:
    """A cell's value, NaN if it has none. A decimal comma and a typeset minus are understood."""
    text = cell.replace("\u2212", "-")
    if text.lower() in _NO_VALUE:
        return math.nan
    try:
        return float(text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text)
    except ValueError:
        if _GROUPED.fullmatch(text):
            text = re.sub("[.,]", "", text) if re.search(r"([.,])\d+\1\d+$", text) else text
            return float(re.sub(r"[\s'\u2019]|[.,](?=.*[.,])", "", text).replace(",", "."))
        raise KinawareError(f"line {number}: {column} is {cell[:40]!r}, not a number") from None


def split_line(line: str, delimiter: str) -> list[str]:
    line = line.replace("\0", "")
    if delimiter == SPACES:
        return re.findall(r"\S+(?: [(\[]\S+)?", line)
    if delimiter == ",":  # some loggers end each row with a semicolon
        line = line.rstrip(";\n")
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise KinawareError(f"not a table: {error}") from None
    return [cell.strip() for cell in cells]


def _refuse_long_line(number: int) -> None:
    raise KinawareError(f"line {number}: over the limit of {MAX_LINE_CHARACTERS:,} characters")


def numbered_lines(stream: IO[str], first: int = 1) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(iter(lambda: stream.readline(MAX_LINE_CHARACTERS), ""), first):
        if len(line) == MAX_LINE_CHARACTERS:
            _refuse_long_line(number)
        yield number, line


def chunks_of(stream: IO[str], characters: int, number: int) -> Iterator[tuple[int, str]]:
    """Many whole lines at a time, with the number of the first."""
    while text := stream.read(characters):
        rest = "" if text.endswith("\n") else stream.readline(MAX_LINE_CHARACTERS)
        if len(rest) == MAX_LINE_CHARACTERS:
            _refuse_long_line(number + text.count("\n"))
        yield number, text + rest
        number += _count_lines(text) + bool(rest)


def _count_lines(text: str) -> int:
    """Several times as fast as `str.count`."""
    return int(
        np.count_nonzero(np.frombuffer(text.encode(errors="replace"), np.uint8) == ord("\n"))
    )


def is_content(line: str, delimiter: str) -> bool:
    if delimiter != ";" and re.match(";[A-Za-z]", line):  # some loggers' comments
        return False
    return bool(line.strip(f' \t\n"\x1a-{delimiter}')) and not _COMMENT.match(line)


def is_number(cell: str) -> bool:
    try:
        to_number(cell, "", 0)
    except KinawareError:
        return False
    return bool(cell)


def _refuse_repeats(number: int, columns: list[str]) -> None:
    for column in columns:
        if column and columns.count(column) > 1:
            raise KinawareError(f"line {number}: the column {column!r} is there twice")
