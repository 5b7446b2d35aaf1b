"""The samples in a table of text, ours or another program's."""

import itertools
import logging
from collections.abc import Iterator, Sequence

import numpy as np

from kinaware.errors import KinawareError
from kinaware.files import File, open_text
from kinaware.recordings.hints import Hints
from kinaware.recordings.merging import on_one_row
from kinaware.recordings.tables import column_names as names
from kinaware.recordings.tables.cells import Cells
from kinaware.recordings.tables.clocks import choose_clock, spread
from kinaware.recordings.tables.column_names import Column
from kinaware.recordings.tables.header import find_header
from kinaware.recordings.tables.table import is_content, numbered_lines, stem_of
from kinaware.recordings.tables.table_layout import (
    NAME_THE_COLUMNS,
    TableLayout,
    chosen_columns,
    named_columns,
)
from kinaware.recordings.tables.units import TIME_UNITS
from kinaware.signal.samples import Floats, Samples

MAX_PREAMBLE_LINES = 200
_FIRST_LINES = 12
_BOOKKEEPING = {names.TIME, names.COUNTER, names.DEVICE}

_log = logging.getLogger(__name__)


def read_text(file: File, select: str, hints: Hints, quiet: bool = False) -> Iterator[Samples]:
    """Blocks of rows, so that a recording of any length needs little memory."""

    def say(text: str) -> None:
        if not quiet:
            _log.info("%s: %s", file, text)

    with open_text(file) as stream:
        read: list[tuple[int, str]] = []
        source = numbered_lines(stream)
        for count in (_FIRST_LINES, MAX_PREAMBLE_LINES):  # most headers are near the top
            read += itertools.islice(source, count)
            lines = [line for line in read if line[1].strip(' \t\n",;|\x1a-')]
            try:
                header = find_header(lines, stem_of(file.name), hints.columns)
                if not header.guessed and header.length + 3 < len(lines):
                    break
            except KinawareError:
                if count == MAX_PREAMBLE_LINES:
                    raise
        columns = chosen_columns(header, select, say)
        if not quiet and {c.kind for c in columns} - _BOOKKEEPING == {names.GRAVITY}:
            raise KinawareError("it has gravity alone; give the whole export's folder or zip")
        first_lines = [
            line for line in lines[header.length :] if is_content(line[1], header.delimiter)
        ]
        cells = Cells(str(file), header, columns, first_lines)
        blocks = cells.blocks(
            stream, len(read) + 1, "" if named_columns(header, select) else select
        )
        if (first := next(blocks, None)) is None:
            raise KinawareError("no samples under the header")

        judged = first if header.plain else _rows_of_one_sensor(columns, first)
        clocks = [
            (column, own[np.isfinite(own)], cells.is_dated(column))
            for column, own in zip(columns, judged.T, strict=True)
            if column.kind in (names.TIME, names.COUNTER) and np.isfinite(own).mean() > 0.9
        ]
        clock = choose_clock(clocks, header.stated_hz, hints, header.plain, say)
        if header.guessed and columns[0].kind == names.TIME and not clock.column:
            raise KinawareError(NAME_THE_COLUMNS)
        place = columns.index(clock.column) if clock.column else None

        def timed(rows: Floats) -> tuple[Floats, Floats]:
            if place is not None and not (stamped := np.isfinite(rows[:, place])).all():
                rows = rows[stamped]
            ticks = rows[:, place or 0]
            if part := clock.fraction:
                ticks = ticks + np.nan_to_num(rows[:, columns.index(part)]) * TIME_UNITS[part.unit]
            return clock.seconds(ticks), rows

        pairs: Iterator[tuple[Floats, Floats]] = map(timed, itertools.chain([first], blocks))
        long = any(column.kind == names.SENSOR for column in columns)

        def samples() -> Iterator[Samples]:
            layout = None
            for t, rows in spread(pairs) if clock.coarse and not long else pairs:
                values = {column.index: own for column, own in zip(columns, rows.T, strict=True)}
                layout = layout or TableLayout(header, columns, t, values, hints, say)
                if len(t):
                    yield Samples(
                        t,
                        layout.channels(t, values),
                        origin_t=clock.origin * clock.seconds_per_tick,
                    )

        yield from samples() if header.plain else on_one_row(samples())


def _rows_of_one_sensor(columns: Sequence[Column], rows: Floats) -> Floats:
    """Where each sensor has rows of its own, a stamp that they share is no coarse clock."""
    for column, own in zip(columns, rows.T, strict=True):
        if column.kind in (names.ACCELERATION, names.LINEAR) and np.isfinite(own).sum() > 20:
            return rows[np.isfinite(own)]
    return rows
