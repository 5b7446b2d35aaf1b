"""Find a table's header among titles, settings and rows of units, and what its columns are."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from kinaware.errors import KinawareError
from kinaware.recordings.columns import column_names as names
from kinaware.recordings.columns import units
from kinaware.recordings.columns.column_names import Column, read_name, sensor_named, words_of
from kinaware.recordings.columns.units import unit_named
from kinaware.recordings.notes import listed
from kinaware.recordings.questions import NoSamples, Question
from kinaware.recordings.tables.clocks import moment_s
from kinaware.recordings.tables.table import DELIMITERS, SPACES, is_number, split_line
from kinaware.recordings.tables.unnamed import naming_cures, usual_names
from kinaware.signal.samples import ACCELERATION, CHANNELS

_MOST_ROWS = 4
_RATE = re.compile(
    r"(?:rate|freq\w*|fréq\w*|frecuencia|采样率|频率|\bfs\b|\bodr\b)[^\d\n]{0,25}(\d+(?:[.,]\d+)?)"
    r"|(\d+(?:\.\d+)?)[ ,;\t]?hz|^devices\W*\n\W*(\d+)",
    re.IGNORECASE | re.MULTILINE,
)
_CAPTION = re.compile(r"\W*(headers?|columns|fields|format)\W*|.*:", re.IGNORECASE)
#: The units that a column of each kind can keep when the user names it anew.
_UNITS_BY_KIND = {
    names.TIME: units.TIME_UNITS,
    names.ACCELERATION: units.ACCELERATION_UNITS,
    names.LINEAR: units.ACCELERATION_UNITS,
    names.GRAVITY: units.ACCELERATION_UNITS,
    names.ROTATION: units.ROTATION_UNITS,
    names.FORCE: units.FORCE_UNITS,
    names.CENTRE: units.LENGTH_UNITS,
    "speed": units.SPEED_UNITS,
    "hacc": units.LENGTH_UNITS,
}

Lines = Sequence[tuple[int, str]]
Rows = list[list[str]]


@dataclass(frozen=True)
class Header:
    columns: list[Column]
    delimiter: str
    #: How many of the lines come before the samples.
    length: int
    #: A rate in Hz that the lines above it give, or 0.
    stated_hz: float
    #: It has `t` and our own names, so it is believed unless its values clearly say otherwise.
    plain: bool = False
    #: The file has no names, so these are a guess that the values must bear out.
    guessed: bool = False
    #: The cells of the first samples.
    rows: Rows = field(default_factory=list)

    @property
    def is_sure(self) -> bool:
        """Its names say what is measured, so no better header need be looked for."""
        return not self.guessed and _has_signal([c for c in self.columns if c.kind != names.BARE])

    def unknown_columns(self) -> NoSamples:
        """The refusal for names that do not say what the columns hold."""
        if self.guessed or not self.columns:
            problem = "it has no header, so its columns can only be guessed"
        else:
            own = listed([column.name for column in self.columns if column.name])
            problem = f"no header names acceleration, rotation, force or position; it has {own}"
        # Axes that are known to be of something else, such as a magnetic field, are no mystery.
        axes = [column.kind for column in self.columns if column.axis]
        known = len(axes) >= 3 and set(axes) == {names.OTHER} and not self.guessed
        return NoSamples(problem, [] if known else naming_cures(self.rows))


def find_header(lines: Lines, file_name: str, given: str = "") -> Header:
    """`lines` are the first that hold anything. `given` replaces the names, but not their units."""
    texts = [text for _, text in lines]
    if not texts:
        raise NoSamples("the file is empty")
    rows = {
        mark: [split_line(text.lstrip("#%/ \ufeff"), mark) for text in texts] for mark in DELIMITERS
    }
    for at, mark in itertools.product(range(len(texts)), DELIMITERS):
        cells = [cell.lower() for cell in rows[mark][at]]
        if not given and "t" in cells and set(cells) & set(CHANNELS):
            return _plain(lines, rows[mark], at, mark)
    tables = []
    for at, mark in _starts_of_data(rows):
        if not at and (rate_hz := _empatica_hz(rows[mark])):
            columns = _columns(list(ACCELERATION), "")
            tables.append(Header(columns, mark, 2, rate_hz, rows=rows[mark][2:]))
            continue
        columns = _named(rows[mark], at, file_name)
        header = Header(columns, mark, at, _stated_hz(texts[:at]), rows=rows[mark][at:])
        if header.is_sure and not given:
            return header
        tables.append(header)
    if not tables:
        raise NoSamples(
            f"no header names columns that hold samples; it starts with {texts[0].strip()[:60]!r}"
        )
    if given:
        return _renamed(tables, [name.strip() for name in given.split(",")], file_name)
    for header in tables:
        if _has_signal(header.columns):
            return header
    for header in tables:
        if not header.columns and (usual := usual_names(header.rows)):
            return replace(header, columns=_columns(usual, ""), guessed=True)
    raise max(tables, key=lambda header: _width(header.rows[0])).unknown_columns()


def _width(cells: list[str]) -> int:
    """A separator at the end of a line starts no column."""
    return len(cells) - (not cells[-1])


def _named(rows: Rows, at: int, file_name: str) -> list[Column]:
    """The columns that the lines before `at` name, if any do."""
    width = len(rows[at])
    unknown: list[Column] = []
    nameless: list[Column] = []
    if len(described := _described(rows[:at])) >= 3:
        return _columns(["time", *described, *[""] * (width - len(described) - 1)], "")
    for count in range(1, min(_MOST_ROWS, at) + 1):
        block, above = rows[at - count : at], _filled(rows[at - count - 1]) if at > count else []
        if 2 * len(block[0]) < width or is_data(block[0]):
            break
        if count > 1 and width > 1 and not any(block[0][1:]):
            break  # a title, which a spreadsheet has padded with empty cells
        if is_unit_row(block[0]):
            # Without names above them, they are still of use to `columns=`.
            nameless = [
                Column(n, c, names.OTHER, unit=unit_named(c)) for n, c in enumerate(block[0])
            ]
            continue
        if len(block[-1]) == width + 1 and _CAPTION.fullmatch(block[-1][0]):
            block = [*block[:-1], block[-1][1:]]
        columns = _columns(_merged(block), " ".join([file_name, *dict.fromkeys(above)]))
        titled = [replace(c, above="".join(above[c.index : c.index + 1])) for c in columns]
        if _has_signal(columns):
            return titled
        if not unknown and 2 * sum(map(bool, block[0])) >= width:
            unknown = titled
    return unknown or nameless


def _empatica_hz(rows: Rows) -> float:
    """Its first row has the start since 1970 under each axis, and its second the rate. Else 0."""
    if len(rows) < 3 or any(len(row) != 3 or len(set(row)) != 1 for row in rows[:2]):
        return 0.0
    rate = re.fullmatch(r"[1-9]\d{0,2}(\.0*)?", rows[1][0])
    return float(rate[0]) if rate and re.fullmatch(r"\d{10}(\.\d*)?", rows[0][0]) else 0.0


def _described(preamble: Rows) -> list[str]:
    """GENEActiv has no row of names, but describes each column in turn."""
    described = []
    for key, value, *_ in (row for row in preamble if len(row) > 1):
        if key.lower() == "sensor type":
            described.append(value)
        elif key.lower() == "units" and described:
            described[-1] += f" ({value})"
    return described


def _renamed(tables: list[Header], given: list[str], file_name: str) -> Header:
    """The first table that is as wide as the names, or else the widest."""
    fitting = [h for h in tables if len(given) in (len(h.rows[0]), _width(h.rows[0]))]
    header = fitting[0] if fitting else max(tables, key=lambda each: len(each.rows[0]))
    width = max(map(len, header.rows[:3]))
    columns = _columns(given + [""] * (width - len(given)), file_name)
    if len(given) > width or not _has_signal(columns):
        problem = (
            f"columns= has {len(given)} names, but it has {width} columns"
            if len(given) > width
            else "columns= names no acceleration, rotation, force or position"
        )
        raise Question(problem, naming_cures(header.rows))
    for at, (new, old) in enumerate(zip(columns, header.columns, strict=False)):
        if not new.unit and old.unit in _UNITS_BY_KIND.get(new.kind, ()):
            columns[at] = replace(new, unit=old.unit)
    return replace(header, columns=columns)


def is_unit_row(cells: list[str]) -> bool:
    return 2 * sum(bool(unit_named(cell)) for cell in cells) > sum(
        c not in ("", "-") for c in cells
    )


def _plain(lines: Lines, rows: list[list[str]], at: int, mark: str) -> Header:
    own = [cell.lower() for cell in rows[at]]
    for name in (name for name in own if name in ("t", *CHANNELS) and own.count(name) > 1):
        raise KinawareError(f"line {lines[at][0]}: the column {name!r} is there twice")
    under = rows[at + 1] if at + 1 < len(rows) else []
    has_units = is_unit_row(under) or (
        any(map(unit_named, under)) and not any(map(is_number, under))
    )
    # The capitals of other names, such as `CenterOfPressureX`, part their words.
    spelt = [low if names.is_ours(low) else cell for low, cell in zip(own, rows[at], strict=True)]
    columns = [
        read_name(n, name)
        for n, name in enumerate(_merged([spelt, *rows[at + 1 : at + 1 + has_units]]))
    ]
    columns = _with_points_of_application(columns)
    ours = [replace(c, name=name) for c, name in zip(columns, own, strict=False)]
    if _has_signal(ours := [column for column in ours if names.is_ours(column.name)]):
        # Other columns are somebody's notes, unless they give what ours leave out.
        kept = {column.index: column for column in (*_complements(columns, ours), *ours)}
        columns = [kept.get(c.index, replace(c, kind=names.OTHER)) for c in columns]
    stated_hz = _stated_hz([text for _, text in lines[:at]])
    return Header(columns, mark, at + 1 + has_units, stated_hz, plain=True)


def _complements(columns: list[Column], ours: list[Column]) -> list[Column]:
    """Such as `gyro_x` or `latitude` beside `ax`, and `cop_x` beside `fz`."""
    taken = {(column.kind, column.axis) for column in ours}
    kinds = {names.ACCELERATION, names.ROTATION, names.CENTRE, "lat", "lon", "hacc"}
    if any(column.kind == "lat" for column in columns):
        kinds.add("speed")
    others = [c for c in columns if c.kind in kinds and (c.kind, c.axis) not in taken]
    return [c for c in others if sum((o.kind, o.axis) == (c.kind, c.axis) for o in others) == 1]


def is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if "-" in filled and is_unit_row(cells):
        return False
    return 2 * sum(is_number(cell) or moment_s(cell) is not None for cell in filled) > len(filled)


def _starts_of_data(rows: dict[str, list[list[str]]]) -> Iterator[tuple[int, str]]:
    """Lines of numbers that follow a line of something else, and are followed by more."""
    for at, mark in itertools.product(range(len(rows[SPACES])), DELIMITERS):
        own = rows[mark]
        if not is_data(own[at]) or not all(map(is_data, own[at + 1 : at + 3])):
            continue
        # Split at the wrong mark, `0,5;1,5` still looks like numbers.
        widest = max(
            min(sum(map(bool, row)) for row in rows[other][at : at + 3])
            for other in DELIMITERS
            if other not in (",", SPACES)
        )
        if (mark in (",", SPACES) and widest > 1) or (
            len(own[at]) == 1 and (mark != SPACES or widest > 1)
        ):
            continue
        if at == 0 or not is_data(own[at - 1]) or len(own[at - 1]) < len(own[at]):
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
    if any(name.lower().endswith(("(txt)", "sample(n)")) for name in own):
        # To SensorLog, `(N)` is a natural number, and not newtons.
        columns = [replace(c, kind=names.OTHER) if c.kind == names.FORCE else c for c in columns]
    columns = _with_points_of_application(columns)
    bare = [column for column in columns if column.kind == names.BARE]
    if any(column.kind in (*names.VECTORS, names.FORCE) and column.axis for column in columns):
        return columns
    if bare and all(column.unit in units.ACCELERATION_UNITS for column in bare):
        kind = sensor_named([word for word in words_of(context) if len(word) > 2])
        kind = kind if kind in (names.LINEAR, names.GRAVITY) else names.ACCELERATION
        return [replace(c, kind=kind) if c in bare else c for c in columns]
    if {column.axis for column in bare} == {"x", "y", "z"}:
        kind = sensor_named([word for word in words_of(context) if len(word) > 2]) or names.BARE
        return [replace(c, kind=kind) if c in bare else c for c in columns]
    sides = [c for c in columns if c.group in ("left", "right") and c.axis in ("", "z")]
    corners = [c for c in columns if names.is_corner(c) and not c.axis]
    parts = corners if len(corners) == 4 else sides if len(sides) == 2 else []
    if parts == sides and any(c.kind == names.FORCE and c not in sides for c in columns):
        return columns
    parts += [c for c in columns if parts and c.group in ("total", "sum", "mass") and not c.axis]
    return [replace(c, kind=names.FORCE) if c in parts else c for c in columns]


def _with_points_of_application(columns: list[Column]) -> list[Column]:
    """Beside a force, Kistler's `Ax,Ay` and others' `Px,Py` are its centre, if there is no z."""
    kinds = {column.kind for column in columns}
    if names.FORCE not in kinds or names.CENTRE in kinds:
        return columns
    for group in "ap":
        own = [c for c in columns if c.group == group]
        if [c.axis for c in own if c.unit in ("", *units.LENGTH_UNITS)] == ["x", "y"]:
            return [replace(c, kind=names.CENTRE) if c in own else c for c in columns]
    return columns


def _has_signal(columns: list[Column]) -> bool:
    kinds = {column.kind for column in columns}
    bare_axes = {column.axis for column in columns if column.kind == names.BARE}
    return bool({*names.VECTORS, names.FORCE, "lat", "speed"} & kinds) or len(bare_axes) == 3


def _stated_hz(preamble: Sequence[str]) -> float:
    text = "".join(map(_without_filter, preamble))
    rates = {float("".join(found).replace(",", ".")) for found in _RATE.findall(text)}
    return rates.pop() if len(rates) == 1 and 1 <= min(rates) <= 100_000 else 0.0


def _without_filter(line: str) -> str:
    """A filter's frequency is no rate, but a rate may come before it on the line."""
    before, *rest = re.split("cut|filter|baud", line.lower())
    return f"{before}\n" * bool(re.search(r"(\bat|rate)\W+\d", before)) if rest else line
