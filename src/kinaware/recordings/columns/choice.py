"""Which of a table's columns are read: its clocks, and one sensor of each kind."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from kinaware.recordings.columns import column_names as names
from kinaware.recordings.columns.column_names import Column
from kinaware.recordings.notes import Notes, listed
from kinaware.recordings.questions import Cure, NoSamples, Question

_TRIPLES = (*names.VECTORS, names.BARE)
#: Words that tell two sensors apart, and not two readings of one.
_PLACES = re.compile(
    r"\d+|\b(left|right|l|r|[lr]?foot|toe|heel|[lr]?shank|shin|knee|[lr]?thigh|leg|ankle|hip|waist"
    r"|pelvis|lumbar|sacrum|trunk|torso|chest|sternum|back|neck|head|shoulder|arm|forearm|wrist"
    r"|hand|belt|pocket|phone|watch)\b"
)
_RUN = re.compile(
    r"(?:run|trial|data ?set|lauf|versuch|s[eé]rie|essai|ensayo)[ _]?#?\d+|^latest", re.IGNORECASE
)
#: Chooses among sensors whose columns have the very same names.
_NTH = re.compile(r"sensor (\d+)", re.IGNORECASE)
_MOST_WORDS = 4  # in a name that is offered for `--select`


def named_columns(columns: Sequence[Column], select: str) -> list[Column]:
    """Those whose name holds `select`, as whole words if any do."""
    useful = [column for column in columns if column.kind != names.OTHER]
    text = re.escape(select)
    for pattern in (rf"(?<![^\W_]){text}(?![^\W_])", rf"(?!(?<=\d)\d){text}(?!(?<=\d)\d)"):
        if named := [c for c in useful if re.search(pattern, c.title, re.IGNORECASE)]:
            whole = {(column.kind, column.axis) for column in named}
            # `foot` is a whole word in `foot_ax`, but not in `footGyroX` beside it.
            return named + [
                c
                for c in useful
                if (c.kind, c.axis) not in whole and select.lower() in c.title.lower()
            ]
    if nth := _NTH.fullmatch(select):
        seen: Counter[tuple[str, str]] = Counter()
        numbered = []
        for column in (column for column in useful if column.kind != names.TIME):
            seen[column.kind, column.axis] += 1
            if seen[column.kind, column.axis] == int(nth[1]):
                numbered.append(column)
        return numbered
    return []


def chosen_columns(everything: Sequence[Column], select: str, notes: Notes) -> list[Column]:
    """With the clocks first."""
    columns = [column for column in everything if column.kind != names.OTHER]
    if select:
        columns = _selected(columns, select)
    runs = dict.fromkeys(run for column in columns for run in _RUN.findall(column.title))
    if len(runs) > 1:
        raise Question("it holds several runs", map(Cure, runs))
    if not _needs_bare_axes(columns):
        columns = [column for column in columns if column.kind != names.BARE]
    for kind in _TRIPLES:
        kept = _one_sensor([c for c in columns if c.kind == kind], everything, notes)
        columns = [column for column in columns if column.kind != kind or column in kept]
    if not any(column.kind == names.BARE for column in columns) and not _is_long(columns):
        columns = [replace(c, kind=names.DEVICE) if c.kind == names.SENSOR else c for c in columns]
    return sorted(_own_clock(columns), key=lambda column: column.kind != names.TIME)


def _needs_bare_axes(columns: Sequence[Column]) -> bool:
    """Beside a named sensor they are something else, but a gyroscope may have `x,y,z` with it."""
    kinds = {column.kind for column in columns} & {*names.VECTORS, names.FORCE}
    unnamed = [c.axis for c in columns if c.kind == names.BARE and not c.group]
    return not kinds or (kinds == {names.ROTATION} and sorted(unnamed) == ["x", "y", "z"])


def _selected(columns: list[Column], select: str) -> list[Column]:
    if not (named := named_columns(columns, select)):
        if any(column.kind in (names.DEVICE, names.SENSOR) for column in columns):
            return columns
        signals = [c.title for c in columns if c.kind not in (names.TIME, names.COUNTER)]
        raise NoSamples(f"no column's name holds {select!r}; it has {listed(signals)}")
    kinds = {column.kind for column in named} | {names.CENTRE}
    # Another sensor's gyroscope does not go with this one's accelerometer.
    elsewhere = {_place(c) for c in columns if c.kind in kinds and c not in named}
    elsewhere -= {(), *map(_place, named)}
    if not any(column.kind in (names.FORCE, names.CENTRE) for column in named):
        kinds.remove(names.CENTRE)
    return [
        c
        for c in columns
        if c in named or not (c.kind in kinds or (c.kind in _TRIPLES and _place(c) in elsewhere))
    ]


def _place(column: Column) -> tuple[str, ...]:
    return tuple(found[0] for found in _PLACES.finditer(column.group))


def _own_clock(columns: list[Column]) -> list[Column]:
    """Of clocks with one name, each is for the columns that follow it."""
    signals = [c.index for c in columns if c.kind in (*_TRIPLES, names.FORCE)]
    clocks = [column for column in columns if column.kind == names.TIME]
    before = {c.name: c for c in clocks if c.index < min(signals, default=0)}
    return [c for c in columns if c not in clocks or before.get(c.name, c) is c]


def _is_long(columns: Sequence[Column]) -> bool:
    return any(column.kind in names.VECTORS and not column.group for column in columns)


def _one_sensor(columns: list[Column], everything: Sequence[Column], notes: Notes) -> list[Column]:
    groups: dict[str, list[Column]] = defaultdict(list)
    for column in columns:
        groups[column.group].append(column)
    if not groups:
        return []
    best = [g for g in groups if not re.search("uncal|raw", g)] or list(groups)
    best = [g for g in best if len(groups[g]) >= max(min(len(groups[b]), 3) for b in best)]
    best = [g for g in best if re.search("total|includ|with grav|^g f|^gf", g)] or best
    sensors = [sensor for group in best for sensor in _sensors(groups[group])]
    places = {_place(sensor[0]) for sensor in sensors}
    if (
        len(places) > 1
        or len(sensors) > len(best)
        or (len(best) > 1 and columns[0].kind == names.BARE)
    ):
        choices = [
            _name_for(sensor, columns, everything) or f"sensor {number}"
            for number, sensor in enumerate(sensors, 1)
        ]
        raise Question("it holds several sensors", map(Cure, choices))
    if len(sensors) > 1:
        notes.say(f"{sensors[0][0].name!r} is used, and not {sensors[1][0].name!r} (--select)")
    return sorted(sensors[0], key=lambda column: column.axis)


def _sensors(group: Sequence[Column]) -> list[list[Column]]:
    """Where an axis comes again, another sensor begins."""
    sensors: list[list[Column]] = []
    for column in group:
        free = (own for own in sensors if all(each.axis != column.axis for each in own))
        if (sensor := next(free, None)) is None:
            sensors.append(sensor := [])
        sensor.append(column)
    return sensors


def _name_for(sensor: list[Column], alike: list[Column], everything: Sequence[Column]) -> str:
    """Part of its name that selects it alone among `alike`, with most of its other columns."""
    title = sensor[0].title
    words = list(re.finditer(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+|[^\W\d_]+", title))
    parts = [
        title[first.start() : last.end()]
        for at, first in enumerate(words)
        for last in words[at : at + _MOST_WORDS]
    ]
    named = {part: named_columns(everything, part) for part in parts}
    fitting = {
        part: len(own) for part, own in named.items() if set(own) & set(alike) == set(sensor)
    }
    return min(fitting, key=lambda part: (-fitting[part], len(part) < 3, len(part)), default="")
