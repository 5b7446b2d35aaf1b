"""The samples in a table of text, ours or another program's."""

import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from kinaware.errors import KinawareError
from kinaware.files import File, is_rereadable, open_text
from kinaware.recordings.columns import column_names as names
from kinaware.recordings.columns.choice import chosen_columns, named_columns
from kinaware.recordings.columns.column_names import Column
from kinaware.recordings.columns.units import TIME_UNITS
from kinaware.recordings.hints import Hints
from kinaware.recordings.merging import on_one_row
from kinaware.recordings.notes import Notes, held_back, listed, release
from kinaware.recordings.questions import ANY_RATE, NoSamples, Question, selected_within
from kinaware.recordings.tables.cells import Cells
from kinaware.recordings.tables.clocks import Clock, choose_clock, spread
from kinaware.recordings.tables.header import Header, Lines, find_header, is_data
from kinaware.recordings.tables.table import is_content, numbered_lines, stem_of
from kinaware.recordings.tables.table_layout import TableLayout
from kinaware.signal.samples import Floats, Samples

MAX_PREAMBLE_LINES = 200
MOST_TABLES = 20
_FIRST_LINES = 12
_BLANK = ' \t\n",;|\x1a-\0'
_BOOKKEEPING = (names.TIME, names.COUNTER, names.DEVICE, names.SENSOR)
_FROM_LINE = re.compile(r"(line (\d+))(?::(.*))?")
_STARTS_WITH_NUMBER = re.compile(r'[\s",;|]*[-+.]?\d')


def read_text(file: File, select: str, hints: Hints) -> Iterator[Samples]:
    """Blocks of the first table that holds samples, so that any length needs little memory."""
    if chosen := _FROM_LINE.fullmatch(select):
        with selected_within(chosen[1]):
            yield from _read_table(file, int(chosen[2]), chosen[3] or "", hints)
        return
    refusals = []
    for start in itertools.islice(_starts_of_tables(file), MOST_TABLES):
        blocks = _read_table(file, start, select, hints)
        try:
            with held_back() as said:
                first = next(blocks, None)
        except NoSamples as refusal:
            refusals.append(refusal)
            continue
        if start > 1:
            Notes(file).say(f"the table from line {start} on is the first that holds samples")
        release(said)
        if first is None:
            raise KinawareError(f"{file}: no row has both a time and a sample")
        yield first
        yield from blocks
        return
    raise refusals[0]


def _starts_of_tables(file: File) -> Iterator[int]:
    """The first line, and each line of words that ends a run of numbers."""
    yield 1
    if not is_rereadable(file):
        return
    with open_text(file, quiet=True) as stream:
        run = 0
        for number, line in numbered_lines(stream):
            if _STARTS_WITH_NUMBER.match(line):
                run += 1
            elif line.strip(_BLANK):
                if run >= 3 and not is_data(re.split(r"[,;\t|]", line.strip())):
                    yield number
                run = 0


def _read_header(
    source: Iterator[tuple[int, str]], name: str, given: str
) -> tuple[Header, Lines, int]:
    """Also gives the lines that were read after it, and the number of the next."""
    read: list[tuple[int, str]] = []
    for count in (_FIRST_LINES, MAX_PREAMBLE_LINES):  # most headers are near the top
        read += itertools.islice(source, count)
        lines = [line for line in read if line[1].strip(_BLANK)]
        try:
            header = find_header(lines, name, given)
        except KinawareError:
            if count == MAX_PREAMBLE_LINES:
                raise
        else:
            if (header.plain or header.is_sure) and not given and header.length + 3 < len(lines):
                break
    after = [line for line in lines[header.length :] if is_content(line[1], header.delimiter)]
    return header, after, read[-1][0] + 1


def _read_table(file: File, start: int, select: str, hints: Hints) -> Iterator[Samples]:
    notes = Notes(file)
    with open_text(file) as stream:
        source = itertools.islice(numbered_lines(stream), max(start - 1, 0), None)
        header, first_lines, next_number = _read_header(source, stem_of(file.name), hints.columns)
        if header.guessed and start > 1:
            raise header.unknown_columns()
        columns = chosen_columns(header.columns, select, notes)
        cells = Cells(header, columns, first_lines, notes)
        names_columns = bool(select and named_columns(header.columns, select))
        blocks = cells.blocks(stream, next_number, select, names_columns)
        if (first := next(blocks, None)) is None:
            raise NoSamples("no samples under the header")
        clock = _clock(header, columns, cells, first, hints, notes)
        pairs = _timed(itertools.chain([first], blocks), columns, clock, notes)
        if clock.coarse and not any(column.kind == names.SENSOR for column in columns):
            pairs = spread(pairs)
        samples = _samples(pairs, header, columns, clock, hints, notes)
        _say_unread(header, columns, select, hints, notes)
        yield from samples if header.plain else on_one_row(samples)


def _say_unread(
    header: Header, columns: Sequence[Column], select: str, hints: Hints, notes: Notes
) -> None:
    if hints.columns and (given := len(hints.columns.split(","))) < len(header.rows[0]):
        if any(header.rows[0][given:]):
            notes.warn(f"columns= has {given} names, so the columns after those are left out")
        return
    used = {column.index for column in columns}
    unread = [c for c in header.columns if c.index not in used and c.name.strip("_")]
    if header.plain:  # notes are welcome there, but a sensor that is left out deserves a word
        sensors = (*names.VECTORS, names.CENTRE)
        unread = [c for c in unread if names.read_name(c.index, c.name).kind in sensors]
    if unread and not (select or header.guessed):
        notes.say(f"not read: {listed([column.name for column in unread])}")


def _clock(
    header: Header,
    columns: Sequence[Column],
    cells: Cells,
    first: Floats,
    hints: Hints,
    notes: Notes,
) -> Clock:
    judged = first if header.plain else _rows_of_one_sensor(columns, first)
    candidates = [
        (column, own[np.isfinite(own)], cells.is_dated(column))
        for column, own in zip(columns, judged.T, strict=True)
        if column.kind in (names.TIME, names.COUNTER) and np.isfinite(own).mean() > 0.9
    ]
    times = [column for column in columns if column.kind == names.TIME]
    starts = ["".join(row[times[0].index :][:1]) for row in header.rows[:3]] if times else []
    unusable = f"{times[0].name!r} starts with {listed(starts)}" if starts else ""
    guessed_clock = header.guessed and columns[0].kind == names.TIME
    try:
        clock = choose_clock(candidates, header.stated_hz, hints, header.plain, notes)
    except Question as question:
        if question.cures == [ANY_RATE] and unusable:
            question = Question(f"{question}: {unusable}", question.cures)
        if header.plain or header.is_sure:
            raise question from None
        if guessed_clock and question.cures == [ANY_RATE]:
            raise header.unknown_columns() from None
        # This may be no sensor at all, so a later table is looked for before its rate is asked.
        raise NoSamples(str(question), question.cures) from None
    if guessed_clock and not clock.column:
        raise header.unknown_columns()
    if unusable and not clock.column:
        notes.say(f"the rows are counted, since {unusable}")
    return clock


def _rows_of_one_sensor(columns: Sequence[Column], rows: Floats) -> Floats:
    """Where each sensor has rows of its own, a stamp that they share is no coarse clock."""
    for column, own in zip(columns, rows.T, strict=True):
        if column.kind in (names.ACCELERATION, names.LINEAR) and np.isfinite(own).sum() > 20:
            return rows[np.isfinite(own)]
    return rows


def _timed(
    blocks: Iterator[Floats], columns: Sequence[Column], clock: Clock, notes: Notes
) -> Iterator[tuple[Floats, Floats]]:
    """Each block's times in seconds, and those of its rows that have one."""
    place = columns.index(clock.column) if clock.column else None
    signals = [at for at, column in enumerate(columns) if column.kind not in _BOOKKEEPING]
    for rows in blocks:
        if clock.column and not (stamped := np.isfinite(rows[:, place])).all():
            if lost := np.isfinite(rows[~stamped][:, signals]).any(axis=1).sum():
                count = "1 row has" if lost == 1 else f"{lost} rows have"
                notes.warn(f"{count} no time under {clock.column.name!r}; such rows are left out")
            rows = rows[stamped]
        ticks = rows[:, place or 0]
        if part := clock.fraction:
            ticks = ticks + np.nan_to_num(rows[:, columns.index(part)]) * TIME_UNITS[part.unit]
        if len(rows):
            yield clock.seconds(ticks), rows


def _samples(
    pairs: Iterator[tuple[Floats, Floats]],
    header: Header,
    columns: Sequence[Column],
    clock: Clock,
    hints: Hints,
    notes: Notes,
) -> Iterator[Samples]:
    layout, origin_t = None, clock.origin * clock.seconds_per_tick
    for t, rows in pairs:
        if len(t):
            values = {column.index: own for column, own in zip(columns, rows.T, strict=True)}
            layout = layout or TableLayout(header, columns, t, values, hints, notes)
            yield Samples(t, layout.channels(t, values), origin_t=origin_t)
