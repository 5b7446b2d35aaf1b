"""The plain layout: a header, `t` in seconds, and any of the channels in SI units."""

import gzip
import logging
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from kinaware.errors import KinawareError
from kinaware.files import replacing
from kinaware.recordings.table import TextTable, open_table, to_number
from kinaware.signal.samples import CHANNELS, POSITION, Floats, Samples

_BLOCK_CHARACTERS = 1_000_000

_log = logging.getLogger(__name__)


def read_csv(path: Path) -> Iterator[Samples]:
    """Blocks of rows, so that a recording of any length needs little memory."""
    wanted = f"t and any of {','.join(CHANNELS)}"
    with open_table(
        path, lambda names: "t" in names and bool(names & {*CHANNELS}), wanted
    ) as table:
        names = [name for name in CHANNELS if name in table.columns]
        empty = None
        for number, text in table.chunks(_BLOCK_CHARACTERS):
            values = _parse(path, table, ["t", *names], number, text)
            if not len(values):
                continue
            block = Samples.from_matrix(values[:, 0], names, values[:, 1:])
            if empty is None:  # a sensor's column that was left empty is as good as absent
                empty = set(names) - {*block.measured(), *POSITION, "copx", "copy"}
            yield Samples(block.t, {k: v for k, v in block.channels.items() if k not in empty})
        if empty is None:
            raise KinawareError("no samples under the header")


def _parse(path: Path, table: TextTable, names: list[str], number: int, text: str) -> Floats:
    columns = [table.columns.index(name) for name in names]
    values = _parse_regular(table, columns, text)
    if values is not None and np.isfinite(values[:, 0]).all():
        return values
    lines = table.lines_of(number, text)
    if lines and not lines[-1][1].endswith("\n") and _is_cut_off(table, lines[-1][1]):
        _log.warning("%s: line %d is cut off, and left out", path, lines.pop()[0])
    values = np.array([_parse_line(table, columns, *line) for line in lines]).reshape(
        -1, len(names)
    )
    if not (timed := np.isfinite(values[:, 0])).all():
        raise KinawareError(f"line {lines[int(timed.argmin())][0]}: t has no value")
    return values


def _parse_regular(table: TextTable, columns: list[int], text: str) -> Floats | None:
    """Ten times as fast as line by line, for full rows of bare numbers and empty cells."""
    mark, text = table.delimiter, text.rstrip("\n") + "\n"
    if (
        '"' in text
        or "#" in text
        or text.count(mark) != text.count("\n") * (len(table.columns) - 1)
    ):
        return None
    text = text if mark == "," else text.replace(",", ".")
    for _ in range(2):  # neighbouring empty cells share a delimiter
        text = text.replace(mark * 2, f"{mark}nan{mark}")
    lines = text.replace(f"{mark}\n", f"{mark}nan\n").split("\n")[:-1]
    try:
        # With the last column among them, a short row fails, and so cannot make up for a long one.
        wanted = [*columns, len(table.columns) - 1]
        ignored: Any = {} if wanted[-1] in columns else {wanted[-1]: lambda _: 0.0}
        return np.loadtxt(lines, np.float64, None, mark, ignored, usecols=wanted, ndmin=2)[:, :-1]
    except ValueError:
        return None


def _is_cut_off(table: TextTable, line: str) -> bool:
    return line.count(table.delimiter) < _named_width(table) - 1


def _named_width(table: TextTable) -> int:
    return max(index for index, name in enumerate(table.columns) if name) + 1


def _parse_line(table: TextTable, columns: list[int], number: int, line: str) -> list[float]:
    cells = table.cells(number, line)
    return [to_number(cells[column], table.columns[column], number) for column in columns]


def write_csv(path: Path, blocks: Iterable[Samples]) -> int:
    """Write the channels of the first block, gzipped if `path` ends in .gz. Gives the row count."""
    rows, names = 0, None
    with replacing(path) as stream:
        packed = gzip.GzipFile("", "wb", 6, stream) if path.suffix == ".gz" else None
        write = (packed or stream).write
        for block in blocks:
            if names is None:
                names = [name for name in CHANNELS if name in block.channels]
                write(",".join(["t", *names]).encode() + b"\n")
            missing = np.full(len(block), np.nan)
            columns = [block.t, *(block.channels.get(name, missing) for name in names)]
            # NumPy gives the shortest text that reads back as the same number, at either precision.
            texts = [np.where(np.isfinite(each), each.astype(str), "") for each in columns]
            write("".join(",".join(row) + "\n" for row in zip(*texts, strict=True)).encode())
            rows += len(block)
        if not rows:
            raise KinawareError(f"{path}: there are no rows to write; does t rise, in seconds?")
        if packed:
            packed.close()
    return rows
