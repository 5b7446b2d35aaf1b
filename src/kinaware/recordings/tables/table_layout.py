"""From the columns of a table to channels in SI units."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from kinaware.errors import KinawareError
from kinaware.recordings.hints import Hints
from kinaware.recordings.tables import column_names as names
from kinaware.recordings.tables.column_names import Column
from kinaware.recordings.tables.header import Header
from kinaware.recordings.tables.plates import Plates, Values
from kinaware.recordings.tables.quantities import (
    Say,
    acceleration_scale,
    check_still_radians,
    rotation_scale,
)
from kinaware.recordings.tables.units import ACCELERATION_UNITS, LENGTH_UNITS, SPEED_UNITS
from kinaware.signal.samples import POSITION, Floats

#: The channels of a file of gravity alone, which is of use only beside another.
GRAVITY_CHANNELS = ("gravity_x", "gravity_y", "gravity_z")
NAME_THE_COLUMNS = "it has no header; name its columns with --read columns=t,ax,ay,az"
_PREFIXES = {
    names.ACCELERATION: "a",
    names.LINEAR: "la",
    names.GRAVITY: "gravity_",
    names.ROTATION: "g",
}
#: Words that tell two sensors apart, and not two readings of one.
_PLACES = re.compile(
    r"\d|\b(left|right|l|r|foot|heel|shank|shin|knee|thigh|leg|ankle|hip|waist|pelvis|lumbar|sacrum"
    r"|trunk|torso|chest|sternum|back|neck|head|arm|forearm|wrist|hand|belt|pocket|phone|watch)\b"
)


def named_columns(header: Header, select: str) -> list[Column]:
    pattern = re.compile(rf"{re.escape(select)}(?!\d)", re.IGNORECASE)
    above = dict(enumerate(header.above))
    useful = [column for column in header.columns if column.kind != names.OTHER]
    return [c for c in useful if pattern.search(f"{above.get(c.index, '')} {c.name}")]


def chosen_columns(header: Header, select: str, say: Say) -> list[Column]:
    """The clocks first; then one sensor of each kind."""
    columns = [column for column in header.columns if column.kind != names.OTHER]
    above = dict(enumerate(header.above))
    if select:
        named = named_columns(header, select)
        if not named and not any(c.kind in (names.DEVICE, names.SENSOR) for c in columns):
            raise KinawareError(f"no column's name holds {select!r}")
        kinds = {column.kind for column in named}
        kinds |= {names.CENTRE} if named else set()
        columns = [c for c in columns if c in named or c.kind not in kinds]
    runs = {
        re.search(r"run ?#?\d+|$", f"{above.get(c.index, '')} {c.name}".lower()) for c in columns
    }
    if len(found := sorted({run[0] for run in runs if run and run[0]})) > 1:
        raise KinawareError(f"it holds several runs; choose with --select from {', '.join(found)}")
    for kind in (*names.VECTORS, names.BARE):
        kept = _one_sensor([column for column in columns if column.kind == kind], say)
        columns = [column for column in columns if column.kind != kind or column in kept]
    if any(column.kind in names.VECTORS for column in columns):
        columns = [column for column in columns if column.kind != names.BARE]
    if not any(column.kind == names.BARE for column in columns) and not _is_long(columns):
        columns = [replace(c, kind=names.DEVICE) if c.kind == names.SENSOR else c for c in columns]
    return sorted(_own_clock(columns), key=lambda column: column.kind != names.TIME)


def _own_clock(columns: list[Column]) -> list[Column]:
    """Of clocks with one name, each is for the columns that follow it."""
    signals = [c.index for c in columns if c.kind in (*names.VECTORS, names.BARE, names.FORCE)]
    clocks = [column for column in columns if column.kind == names.TIME]
    before = {c.name: c for c in clocks if c.index < min(signals, default=0)}
    return [c for c in columns if c not in clocks or before.get(c.name, c) is c]


def _is_long(columns: Sequence[Column]) -> bool:
    return any(column.kind in names.VECTORS and not column.group for column in columns)


def _one_sensor(columns: list[Column], say: Say) -> list[Column]:
    groups: dict[str, list[Column]] = defaultdict(list)
    for column in columns:
        groups[column.group].append(column)
    best = [g for g in groups if not re.search("uncal|raw", g)] or list(groups)
    best = [g for g in best if len(groups[g]) >= max(min(len(groups[b]), 3) for b in best)]
    best = [g for g in best if re.search("total|includ|with grav|^g f|^gf", g)] or best
    places = {tuple(found[0] for found in _PLACES.finditer(group)) for group in best}
    if best and (len(places) > 1 or len(groups[best[0]]) > len({c.axis for c in groups[best[0]]})):
        firsts = ", ".join(
            repr(c.name) for g in best for c in groups[g] if c.axis == columns[0].axis
        )
        raise KinawareError(f"it holds several sensors; choose with --select from {firsts}")
    if len(best) > 1:
        say(f"{groups[best[0]][0].name!r} is used, and not {groups[best[1]][0].name!r} (--select)")
    return sorted(groups[best[0]], key=lambda column: column.axis) if best else []


@dataclass
class _Vector:
    columns: list[Column]
    #: In a table with a row for each sensor's reading: the number that marks this one's.
    marked: tuple[int, int] | None
    prefix: str = ""
    factor: float = 1.0
    #: Nothing named the unit of this rotation, and it was taken as rad/s.
    assumed: bool = False

    def rows(self, values: Values) -> Floats:
        rows = np.column_stack([values[column.index] for column in self.columns]) * self.factor
        if self.marked:
            rows[values[self.marked[0]] != self.marked[1]] = np.nan
        return rows


class TableLayout:
    """Settled by the first rows."""

    def __init__(
        self,
        header: Header,
        columns: Sequence[Column],
        t: Floats,
        first: Values,
        hints: Hints,
        say: Say,
    ) -> None:
        self._plain = header.plain
        if header.plain:  # a sensor's column that was left empty is as good as absent
            columns = [
                c
                for c in columns
                if c.kind in (*POSITION, names.CENTRE) or np.isfinite(first[c.index]).any()
            ]
        self._gps = {c.kind: c for c in reversed(columns) if c.kind in POSITION}
        self._last_fix = np.zeros(len(self._gps))
        forces = any(column.kind == names.FORCE for column in columns)
        self._plates = Plates(columns, first, header.plain, hints, say) if forces else None
        if not (self._plain or "lat" in self._gps or "hacc" in self._gps) and forces:
            self._gps = {}  # the speed of a jump
        self._vectors = _vectors(columns, first)
        gravity = None
        for kind, vector in self._vectors.items():
            rows, unit = vector.rows(first), vector.columns[0].unit
            vector.prefix = _PREFIXES.get(kind, "a")
            if kind == names.ROTATION:
                vector.factor = rotation_scale(t, rows, gravity, unit, hints, say)
                vector.assumed = vector.factor == 1 and not (hints.gyro_unit or unit == "rad/s")
            elif len(vector.columns) == 3 or vector.columns[0].axis == "z":
                unit, linear = unit * (unit in ACCELERATION_UNITS), kind == names.LINEAR
                vector.factor, heavy = acceleration_scale(
                    t, rows, unit, linear, header.plain, hints, say
                )
                if kind == names.BARE and not heavy and not hints.gravity:
                    raise KinawareError(
                        "nothing says what x, y and z are; name them with --read columns="
                    )
                vector.prefix = vector.prefix if kind == names.GRAVITY else "a" if heavy else "la"
                gravity = rows if heavy and gravity is None else gravity
            else:
                vector.factor = ACCELERATION_UNITS.get(hints.accel_unit or unit, 1.0)
        for vector in self._vectors.values():
            if (
                vector.prefix == "la"
                and not vector.columns[0].unit
                and names.GRAVITY in self._vectors
            ):
                vector.factor = self._vectors[names.GRAVITY].factor
        if header.guessed:
            if self._plates and not _bears_someone(self._plates.channels(first)["fz"]):
                raise KinawareError(NAME_THE_COLUMNS)
            say(
                f"it has no header, and is taken as {','.join(c.name for c in header.columns)}"
                " (--read columns=)"
            )

    def channels(self, t: Floats, values: Values) -> dict[str, Floats]:
        channels: dict[str, Floats] = {}
        for vector in self._vectors.values():
            rows = vector.rows(values)
            if vector.assumed:
                check_still_radians(t, rows)
            for column, own in zip(vector.columns, rows.T, strict=True):
                channels.setdefault(vector.prefix + column.axis, own)
        if self._plates:
            channels |= self._plates.channels(values)
        return channels | self._fixes(values)

    def _fixes(self, values: Values) -> dict[str, Floats]:
        fixes = {
            kind: values[column.index] * (SPEED_UNITS | LENGTH_UNITS).get(column.unit, 1.0)
            for kind, column in self._gps.items()
        }
        if not fixes:
            return {}
        if not self._plain:  # a row that repeats the one before it is no new fix
            marked = np.vstack([self._last_fix, np.nan_to_num(np.column_stack([*fixes.values()]))])
            self._last_fix, repeated = marked[-1], ~np.diff(marked, axis=0).any(axis=1)
            fixes = {kind: np.where(repeated, np.nan, own) for kind, own in fixes.items()}
        if "speed" in fixes:
            fixes["speed"] = np.where(fixes["speed"] < 0, np.nan, fixes["speed"])
        return fixes


def _bears_someone(force_n: Floats) -> bool:
    """Throughout, or for a step."""
    force_n = np.nan_to_num(force_n)
    return bool(force_n.mean() > 100 or (force_n.max() > 300 and force_n.min() > -30))


def _vectors(columns: Sequence[Column], first: Values) -> dict[str, _Vector]:
    own = {kind: [c for c in columns if c.kind == kind] for kind in (names.BARE, *names.VECTORS)}
    own = {kind: sorted(each, key=lambda column: column.axis) for kind, each in own.items() if each}
    marker = next((column for column in columns if column.kind == names.SENSOR), None)
    if marker is None or len(own) != 1 or (first[marker.index] < 0).all():
        return {kind: _Vector(each, None) for kind, each in own.items()}
    (shared,) = own.values()
    present = [n for n in range(len(names.VECTORS)) if (first[marker.index] == n).any()]
    return {names.VECTORS[n]: _Vector(shared, (marker.index, n)) for n in present}
