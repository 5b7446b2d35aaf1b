"""Find a table's header among titles, settings and rows of units, and what its columns are."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from kinaware.errors import KinawareError
from kinaware.recordings.tables import column_names as names
from kinaware.recordings.tables.clocks import moment_s
from kinaware.recordings.tables.column_names import Column, read_name, sensor_named, words_of
from kinaware.recordings.tables.table import DELIMITERS, SPACES, is_number, split_line
from kinaware.recordings.tables.units import unit_named
from kinaware.signal.samples import CHANNELS

_MOST_ROWS = 4
_RATE = re.compile(
    r"(?:rate|freq\w*|\bfs\b|\bodr\b)[^\d\n]{0,25}(\d+(?:[.,]\d+)?)"
    r"|(\d+(?:\.\d+)?) ?hz|^devices\W*\n\W*(\d+)",
    re.IGNORECASE,
)
_FIRST_ROWS = 30
_CAPTION = re.compile(r"\W*(headers?|columns|fields|format)\W*|.*:", re.IGNORECASE)

Lines = Sequence[tuple[int, str]]


@dataclass(frozen=True)
class Header:
    columns: list[Column]
    delimiter: str
    #: How many of the lines come before the samples.
    length: int
    #: The row above the names, each cell carried over the empty ones after it.
    above: list[str]
    #: A rate in Hz that the lines above it give, or 0.
    stated_hz: float
    #: It has `t` and our own names, so it is believed unless its values clearly say otherwise.
    plain: bool
    #: The file has no names, so these are a guess that the values must bear out.
    guessed: bool = False


def find_header(lines: Lines, file_name: str, given: str = "") -> Header:
    """`lines` are the first that hold anything. `given` replaces the names."""
    texts, headerless = [text for _, text in lines], None
    rows = {
        mark: [split_line(text.lstrip("#%/ \ufeff"), mark) for text in texts] for mark in DELIMITERS
    }
    for at, mark in itertools.product(range(len(texts)), DELIMITERS):
        cells = [cell.lower() for cell in rows[mark][at]]
        if not given and "t" in cells and set(cells) & set(CHANNELS):
            return _plain(lines, rows[mark], at, mark)
    for at, mark in _starts_of_data(rows):
        stated_hz, width = _stated_hz(texts[:at]), len(rows[mark][at])
        if given:
            own = [name.strip() for name in given.split(",")]
            return Header(_columns(own, file_name), mark, at, [], stated_hz, False)
        for count in range(1, min(_MOST_ROWS, at) + 1):
            block, above = (
                rows[mark][at - count : at],
                _filled(rows[mark][at - count - 1]) if at > count else [],
            )
            if 2 * len(block[0]) < width:
                break
            if is_unit_row(block[0]):
                continue
            if len(block[-1]) == width + 1 and _CAPTION.fullmatch(block[-1][0]):
                block = [*block[:-1], block[-1][1:]]
            columns = _columns(_merged(block), " ".join([file_name, *set(above)]))
            if _has_signal(columns):
                return Header(columns, mark, at, above, stated_hz, False)
        if not headerless and (at == 0 or 2 * len(rows[mark][at - 1]) < width):
            headerless = _guess(rows[mark][at : at + _FIRST_ROWS], mark, at, stated_hz)
    if headerless:
        return headerless
    if not texts:
        raise KinawareError("the file is empty")
    raise KinawareError(
        "no header names acceleration, rotation, force or position; name the columns with"
        f" --read columns=t,ax,ay,az. It starts with {texts[0].strip()[:60]!r}"
    )


def is_unit_row(cells: list[str]) -> bool:
    return 2 * sum(bool(unit_named(cell)) for cell in cells) > sum(map(bool, cells))


def _plain(lines: Lines, rows: list[list[str]], at: int, mark: str) -> Header:
    own = [cell.lower() for cell in rows[at]]
    for name in (name for name in own if name in ("t", *CHANNELS) and own.count(name) > 1):
        raise KinawareError(f"line {lines[at][0]}: the column {name!r} is there twice")
    under = rows[at + 1] if at + 1 < len(rows) else []
    has_units = is_unit_row(under) or (
        any(map(unit_named, under)) and not any(map(is_number, under))
    )
    columns = [
        read_name(n, name)
        for n, name in enumerate(_merged([own, *rows[at + 1 : at + 1 + has_units]]))
    ]
    # Where our own names leave nothing out, other columns are somebody's notes.
    known = [
        c if name in ("t", *CHANNELS) else replace(c, kind=names.OTHER)
        for c, name in zip(columns, own, strict=False)
    ]
    stated_hz = _stated_hz([text for _, text in lines[:at]])
    return Header(
        known if _has_signal(known) else columns, mark, at + 1 + has_units, [], stated_hz, True
    )


def _is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return 2 * sum(is_number(cell) or moment_s(cell) is not None for cell in filled) > len(filled)


def _starts_of_data(rows: dict[str, list[list[str]]]) -> Iterator[tuple[int, str]]:
    """Lines of numbers that follow a line of something else, and are followed by more."""
    for at, mark in itertools.product(range(len(rows[SPACES])), DELIMITERS):
        own = rows[mark]
        if not _is_data(own[at]) or not all(map(_is_data, own[at + 1 : at + 3])):
            continue
        # Split at the wrong mark, `0,5;1,5` still looks like numbers.
        widest = max(
            sum(map(bool, rows[other][at])) for other in DELIMITERS if other not in (",", SPACES)
        )
        if (mark in (",", SPACES) and widest > 1) or (
            len(own[at]) == 1 and (mark != SPACES or widest > 1)
        ):
            continue
        if at == 0 or not _is_data(own[at - 1]) or len(own[at - 1]) < len(own[at]):
            yield at, mark


def _filled(cells: list[str]) -> list[str]:
    filled: list[str] = []
    for cell in cells:
        filled.append(cell or "".join(filled[-1:]))
    return filled


def _merged(rows: list[list[str]]) -> list[str]:
    """A name that spans several columns goes to each; a unit goes in brackets."""
    named = [row for row in rows if not is_unit_row(row)]
    parts = [
        [f"({cell})" * bool(cell) for cell in row]
        if is_unit_row(row)
        else row
        if row is named[-1]
        else _filled(row)
        for row in rows
    ]
    return [" ".join(filter(None, cells)) for cells in itertools.zip_longest(*parts, fillvalue="")]


def _columns(own: list[str], context: str) -> list[Column]:
    """Columns that give an axis and no more take their kind from `context`, or from each other."""
    columns = [read_name(index, name) for index, name in enumerate(own)]
    if not _has_signal(columns):
        columns = [read_name(index, name) for index, name in enumerate(names.with_axes(own))]
    bare = [column for column in columns if column.kind == names.BARE]
    if any(column.kind in (*names.VECTORS, names.FORCE) for column in columns):
        return columns
    if sorted(column.axis for column in bare) == ["x", "y", "z"]:
        kind = sensor_named([word for word in words_of(context) if len(word) > 2]) or names.BARE
        kind = names.ACCELERATION if kind == names.BARE and bare[0].unit else kind
        return [replace(c, kind=kind) if c in bare else c for c in columns]
    plates = [c for c in columns if c.group in ("left", "right") and c.axis in ("", "z")]
    return [
        replace(c, kind=names.FORCE) if c in plates and len(plates) == 2 else c for c in columns
    ]


def _has_signal(columns: list[Column]) -> bool:
    kinds = [column.kind for column in columns]
    return (
        bool({*names.VECTORS, names.FORCE, "lat", "speed"} & set(kinds))
        or kinds.count(names.BARE) == 3
    )


def _guess(rows: list[list[str]], mark: str, at: int, stated_hz: float) -> Header | None:
    """What commonly comes without names: a force, an accelerometer, and a plate's six axes."""
    width = len(rows[0]) - (not rows[0][-1])
    for own in (["fz"], ["x", "y", "z"], ["fx", "fy", "fz", "mx", "my", "mz"]):
        if (clocks := width - len(own)) in (0, 1):
            columns = _columns(["time"] * clocks + own, "")
            return Header(columns, mark, at, [], stated_hz, False, True)
    return None


def _stated_hz(preamble: Sequence[str]) -> float:
    text = "".join(map(_without_filter, preamble))
    rates = {float("".join(found).replace(",", ".")) for found in _RATE.findall(text)}
    return rates.pop() if len(rates) == 1 and 1 <= min(rates) <= 100_000 else 0.0


def _without_filter(line: str) -> str:
    """A filter's frequency is no rate, but a rate may come before it on the line."""
    before, *rest = re.split("cut|filter|baud", line.lower())
    return f"{before}\n" * bool(re.search(r"(\bat|rate)\W+\d", before)) if rest else line
