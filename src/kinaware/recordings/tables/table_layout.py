"""From the columns of a table to channels in SI units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kinaware.recordings.columns import column_names as names
from kinaware.recordings.columns.acceleration import Claim, acceleration_scale, given_factor, lacks
from kinaware.recordings.columns.column_names import Column
from kinaware.recordings.columns.plates import Plates, Values, is_force
from kinaware.recordings.columns.rotation import check_still_radians, rotation_scale, turning_rad_s
from kinaware.recordings.columns.units import ACCELERATION_UNITS, LENGTH_UNITS, SPEED_UNITS
from kinaware.recordings.hints import Hints
from kinaware.recordings.notes import Notes, listed
from kinaware.recordings.questions import NoSamples, Question
from kinaware.recordings.tables.header import Header
from kinaware.signal.samples import POSITION, Floats

#: The channels of a file of gravity alone, which is of use only beside another.
GRAVITY_CHANNELS = ("gravity_x", "gravity_y", "gravity_z")
_PREFIXES = {
    names.ACCELERATION: "a",
    names.BARE: "a",
    names.LINEAR: "la",
    names.GRAVITY: "gravity_",
    names.ROTATION: "g",
}
_SCALED_DEGREES = 1e-7  # as u-blox receivers and MAVLink count them
_HEAVIEST_N = 2500.0


@dataclass
class _Vector:
    columns: list[Column]
    #: In a table with a row for each sensor's reading: the number that marks this one's.
    marked: tuple[int, int] | None
    prefix: str
    zero: float = 0.0
    factor: float = 1.0
    #: Nothing named the unit of this rotation, and it was taken as rad/s.
    assumed: bool = False

    def rows(self, values: Values) -> Floats:
        # An axis to a row of memory, since each becomes a channel.
        rows = np.array([values[column.index] for column in self.columns]).T
        if self.zero or self.factor != 1:
            rows = (rows - self.zero) * self.factor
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
        notes: Notes,
    ) -> None:
        self._header, self._hints, self._notes = header, hints, notes
        self._empty = self._empty_columns(columns, first)
        columns = [
            c
            for c in columns
            if c not in self._empty and (c.kind != names.FORCE or is_force(c, first[c.index]))
        ]
        self._gps = {c.kind: c for c in reversed(columns) if c.kind in POSITION}
        forces = any(column.kind == names.FORCE for column in columns)
        self._plates = Plates(columns, first, header.plain, hints, notes) if forces else None
        if not (header.plain or "lat" in self._gps or "hacc" in self._gps) and forces:
            self._gps = {}  # the speed of a jump
        self._last_fix = np.zeros(len(self._gps))
        self._gps_factors = {kind: self._gps_factor(c, first) for kind, c in self._gps.items()}
        self._vectors = _vectors(columns, first, hints)
        self._scale_accelerations(t, first, self._scale_rotation(t, first))
        if not (self._vectors or self._plates or self._gps or header.plain):
            raise NoSamples("no samples under the header")
        if (self._vectors or self._plates) and len(t) > 20 and (step_s := np.ptp(t) / len(t)) > 2:
            notes.warn(f"its rows are {step_s:.3g} s apart on average (--read time_unit=)")
        if header.guessed:
            if self._plates and not _bears_someone(self._plates.channels(first)["fz"]):
                raise header.unknown_columns()
            guess = ",".join(column.name for column in header.columns)
            notes.say(f"it has no header, and is taken as {guess} (--read columns=)")

    def _empty_columns(self, columns: Sequence[Column], first: Values) -> list[Column]:
        """A sensor's column that was left empty is as good as absent."""
        signals = [c for c in columns if c.kind in (*_PREFIXES, names.FORCE)]
        empty = [column for column in signals if not np.isfinite(first[column.index]).any()]
        filled = {column.kind for column in signals if column not in empty}
        if missed := [c.name for c in empty if c.kind in filled or not self._header.plain]:
            self._notes.warn(f"there are no values under {listed(missed)}")
        return empty

    def _scale_rotation(self, t: Floats, first: Values) -> float:
        """Gives how fast the sensor turns, which is evidence for the unit of acceleration."""
        if not (vector := self._vectors.get(names.ROTATION)):
            return math.nan
        kinds = (names.GRAVITY, names.ACCELERATION)
        gravity = next((self._vectors[k].rows(first) for k in kinds if k in self._vectors), None)
        column, hints = vector.columns[0], self._hints
        factor = rotation_scale(
            t, vector.rows(first), gravity, column.unit, self._is_ours(column), hints, self._notes
        )
        if factor is None:
            del self._vectors[names.ROTATION]
            return math.nan
        vector.factor = factor
        vector.assumed = factor == 1 and not (hints.gyro_unit or column.unit == "rad/s")
        return turning_rad_s(vector.rows(first))

    def _scale_accelerations(self, t: Floats, first: Values, turning: float) -> None:
        hints, gravity_unit = self._hints, ""
        # Gravity comes first, since its unit is also that of an acceleration without it.
        for kind in (names.GRAVITY, names.ACCELERATION, names.BARE, names.LINEAR):
            if not (vector := self._vectors.get(kind)):
                continue
            column = vector.columns[0]
            unit = column.unit or gravity_unit
            if len(vector.columns) < 3 and [c.axis for c in vector.columns] != ["z"]:
                vector.factor = self._factor_of_some_axes(vector, unit)
                continue
            linear = kind == names.LINEAR or self._lacks_gravity(vector, first, unit)
            claim = Claim(unit, linear, self._is_ours(column), kind == names.BARE)
            try:
                vector.factor, heavy = acceleration_scale(
                    t, vector.rows(first), claim, turning, hints, self._notes
                )
            except Question:
                if claim.bare and names.ROTATION in self._vectors:
                    self._notes.say(f"not read: {listed([c.name for c in vector.columns])}")
                    del self._vectors[kind]
                    continue
                if claim.bare:
                    raise self._header.unknown_columns() from None
                raise
            if claim.bare and not self._header.guessed:
                self._notes.say(f"{listed([c.name for c in vector.columns])} are acceleration")
            if kind == names.GRAVITY:
                units = ACCELERATION_UNITS.items()
                gravity_unit = next((name for name, size in units if size == vector.factor), "")
            else:
                vector.prefix = "a" if heavy else "la"

    def _lacks_gravity(self, vector: _Vector, first: Values, unit: str) -> bool:
        gravity = self._vectors.get(names.GRAVITY, vector)
        if gravity is vector or not len(vector.columns) == len(gravity.columns) == 3:
            return False
        rows = vector.rows(first) * (given_factor(self._hints) or ACCELERATION_UNITS.get(unit, 1))
        return lacks(rows, gravity.rows(first))

    def _factor_of_some_axes(self, vector: _Vector, unit: str) -> float:
        """Without all three, gravity shows nothing."""
        if vector.columns[0].kind == names.BARE:
            raise self._header.unknown_columns()
        if known := given_factor(self._hints) or ACCELERATION_UNITS.get(unit):
            self._notes.warn(
                f"of acceleration, it has only {listed([c.name for c in vector.columns])}"
            )
            return known
        if not self._is_ours(vector.columns[0]):
            self._notes.warn(
                "acceleration lacks an axis, and is taken as m/s2 (--read accel_unit=)"
            )
        return 1.0

    def _gps_factor(self, column: Column, first: Values) -> float:
        if column.kind in ("lat", "lon"):
            sizes = np.abs(first[column.index][np.isfinite(first[column.index])])
            if not sizes.any() or np.median(sizes[sizes > 0]) <= 360:
                return 1.0
            if not (sizes % 1).any() and 1e6 < sizes.max() < 360 / _SCALED_DEGREES:
                self._notes.say(f"{column.name!r} is taken to count {_SCALED_DEGREES:g} degrees")
                return _SCALED_DEGREES
            self._notes.warn(f"{column.name!r} is not in degrees, and is left out")
            return math.nan
        if column.kind == "speed" and column.unit not in SPEED_UNITS and not self._is_ours(column):
            self._notes.say(f"{column.name!r} is taken as m/s")
        return (SPEED_UNITS | LENGTH_UNITS).get(column.unit, 1.0)

    def _is_ours(self, column: Column) -> bool:
        return self._header.plain and names.is_ours(column.name)

    def channels(self, t: Floats, values: Values) -> dict[str, Floats]:
        channels: dict[str, Floats] = {}
        for vector in self._vectors.values():
            rows = vector.rows(values)
            if vector.assumed:
                check_still_radians(t, rows)
            self._check_axes(vector, rows)
            for column, own in zip(vector.columns, rows.T, strict=True):
                channels.setdefault(vector.prefix + column.axis, own)
        if late := [c.name for c in self._empty if np.isfinite(values[c.index]).any()]:
            self._notes.warn(f"left out, since the first rows have no values there: {listed(late)}")
        if self._plates:
            channels |= self._plates.channels(values)
        return channels | self._fixes(t, values)

    def _check_axes(self, vector: _Vector, rows: Floats) -> None:
        """An axis that goes missing part of the way through makes the others useless there."""
        counts = np.isfinite(rows).sum(axis=0)
        if counts.min() < 0.9 * counts.max():
            self._notes.warn(f"{vector.columns[counts.argmin()].name!r} is empty in many rows")

    def _fixes(self, t: Floats, values: Values) -> dict[str, Floats]:
        fixes = {kind: values[c.index] * self._gps_factors[kind] for kind, c in self._gps.items()}
        if not fixes:
            return {}
        if not self._header.plain:
            fresh = self._fresh(t, fixes)
            fixes = {kind: np.where(fresh, own, np.nan) for kind, own in fixes.items()}
        if "speed" in fixes:
            fixes["speed"] = np.where(fixes["speed"] < 0, np.nan, fixes["speed"])
        return fixes

    def _fresh(self, t: Floats, fixes: dict[str, Floats]) -> NDArray[np.bool_]:
        """A row that repeats the one before it is no new fix, unless the receiver stands still."""
        marked = np.vstack([self._last_fix, np.nan_to_num(np.column_stack([*fixes.values()]))])
        self._last_fix, fresh = marked[-1], np.diff(marked, axis=0).any(axis=1)
        if "speed" in fixes and fresh.sum() > 2:
            period_s = float(np.clip(np.median(np.diff(t[fresh])), 0.01, 1))
            due = np.diff(np.floor(t / period_s), prepend=np.floor(t[0] / period_s)) > 0
            fresh |= due & (fixes["speed"] == 0) & (marked[1:] != 0).any(axis=1)
        return np.asarray(fresh)


def _bears_someone(force_n: Floats) -> bool:
    """Throughout, or for a step."""
    force_n = np.nan_to_num(force_n)
    if np.median(force_n) > _HEAVIEST_N:
        return False
    return bool(force_n.mean() > 100 or (force_n.max() > 300 and force_n.min() > -30))


def _vectors(columns: Sequence[Column], first: Values, hints: Hints) -> dict[str, _Vector]:
    def vector(kind: str, own: list[Column], marked: tuple[int, int] | None) -> _Vector:
        zero = 0.0 if kind == names.ROTATION else hints.zero_counts
        return _Vector(sorted(own, key=lambda column: column.axis), marked, _PREFIXES[kind], zero)

    kinds = (names.BARE, *names.VECTORS)
    own = {kind: each for kind in kinds if (each := [c for c in columns if c.kind == kind])}
    marker = next((column for column in columns if column.kind == names.SENSOR), None)
    if marker is None or len(own) != 1 or (first[marker.index] < 0).all():
        return {kind: vector(kind, each, None) for kind, each in own.items()}
    (shared,) = own.values()
    return {
        kind: vector(kind, shared, (marker.index, number))
        for number, kind in enumerate(names.VECTORS)
        if (first[marker.index] == number).any()
    }
