"""Which of a table's force columns add up to the vertical force, and where its centre is."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from kinaware.errors import KinawareError
from kinaware.recordings.columns import column_names as names
from kinaware.recordings.columns.column_names import Column
from kinaware.recordings.columns.units import FORCE_UNITS, LENGTH_UNITS
from kinaware.recordings.hints import Hints
from kinaware.recordings.notes import Notes, listed
from kinaware.signal.samples import Floats

Values = Mapping[int, Floats]

#: Seen from above, x and y in each lab's axes, by its vertical one.
_GROUND = {"z": ("x", "y", 1), "": ("x", "y", 1), "y": ("x", "z", -1), "x": ("y", "z", 1)}
_LOADED_N = 150.0  # less than a small child
_LIGHTEST_KG, _HEAVIEST_KG = 15.0, 200.0
_WIDEST_PLATE_M = 1.5  # that of a treadmill
_FARTHEST_M = 10.0  # from a lab's origin
_TOTAL = re.compile(r"total|combined|sum|both")
_PART = re.compile(r"\d|\b(left|right|l|r)\b")
#: Words that tell two versions of one force apart. The plain one is preferred.
_VERSION = re.compile(r"\b(raw|(un)?filt\w*|smooth\w*|net|normali[sz]ed|norm|relative)\b")
_LARGEST_TARE = 0.3  # of the load, by which a total may differ from the sum of its parts


class Plates:
    def __init__(
        self, columns: Sequence[Column], first: Values, plain: bool, hints: Hints, notes: Notes
    ) -> None:
        self._plain = plain
        self._forces = forces = _vertical([c for c in columns if c.kind == names.FORCE], first)
        if len(forces) > 1 or forces[0].axis in ("x", "y"):
            notes.say(
                f"the vertical force is {' + '.join(repr(c.name) for c in forces)} (--select)"
            )
        unstated = hints.force_unit or self._unstated_unit(columns, first, notes)
        for column in forces:
            if not hints.force_unit and column.unit and column.unit not in FORCE_UNITS:
                raise KinawareError(
                    f"{column.name!r} is in {column.unit}, and not a force; calibrate it"
                )
        self._factors = [FORCE_UNITS[hints.force_unit or c.unit or unstated] for c in forces]
        self._signs = LoadSigns([column.name for column in forces], hints, notes)
        *axes, self._y_sign = _GROUND[forces[0].axis]
        centres = [column for column in columns if column.kind == names.CENTRE]
        self._centres = _centres(centres, axes, len(forces))
        self._metres = self._length_unit(first, hints, notes) if self._centres else None
        if centres and not self._centres:
            notes.warn(
                "the centre of pressure is left out, as its columns do not pair off with the"
                f" forces: {listed([column.name for column in centres])}"
            )

    def channels(self, values: Values) -> dict[str, Floats]:
        if self._plain and len(self._forces) == 1:
            return self._of_one_plate(values)
        forces_n = self._forces_n(values)
        # Under a load, a row or two of exact zeros is a dropout, and no flight.
        loaded = np.pad(forces_n > 100, ((3, 3), (0, 0)))
        before = loaded[:-6] | loaded[1:-5] | loaded[2:-4]
        forces_n[(forces_n == 0) & before & (loaded[4:-2] | loaded[5:-1] | loaded[6:])] = np.nan
        if not self._metres:
            return summed(forces_n, None)
        x_m, y_m = (
            np.column_stack([values[c.index] for c in own]) * self._metres for own in self._centres
        )
        if x_m.shape[1] < forces_n.shape[1]:  # the corners of one plate
            forces_n = forces_n.sum(axis=1, keepdims=True)
        return summed(forces_n, (x_m, self._y_sign * y_m))

    def _of_one_plate(self, values: Values) -> dict[str, Floats]:
        channels = {"fz": self._forces_n(values)[:, 0]}
        for name, own in zip(("copx", "copy"), self._centres, strict=False):
            if self._metres:
                channels[name] = values[own[0].index] * self._metres
        return channels

    def _forces_n(self, values: Values) -> Floats:
        forces = np.column_stack([values[column.index] for column in self._forces])
        return self._signs.upward(forces * self._factors)

    def _unstated_unit(self, columns: Sequence[Column], first: Values, notes: Notes) -> str:
        if self._plain or all(column.unit for column in self._forces):
            return "n"
        total = sum(np.nan_to_num(first[column.index]) for column in self._forces)
        # Boards and scales count kilograms, and name their columns after corners or a weight.
        weighs = any(names.is_corner(c) or names.is_weight(c) for c in columns)
        light = _LIGHTEST_KG < np.percentile(np.abs(total), 90) < _HEAVIEST_KG
        unit = "kg" if weighs and light else "n"
        tell = notes.warn if light else notes.say
        tell(f"force is taken as {'kg' if unit == 'kg' else 'N'} (--read force_unit=)")
        return unit

    def _length_unit(self, first: Values, hints: Hints, notes: Notes) -> float | None:
        if known := LENGTH_UNITS.get(hints.cop_unit or self._centres[0][0].unit):
            return known
        loads_n = np.abs(np.column_stack([first[c.index] for c in self._forces]) * self._factors)
        if len(self._centres[0]) == 1:
            loads_n = loads_n.sum(axis=1, keepdims=True)
        far = spread = 0.0
        for own in self._centres:
            for column, load_n in zip(own, loads_n.T, strict=True):
                places = first[column.index][(load_n > 100) & np.isfinite(first[column.index])]
                if len(places):
                    far = max(far, float(np.percentile(np.abs(places), 75)))
                    spread = max(spread, float(np.ptp(np.percentile(places, (10, 90)))))
        if far < _FARTHEST_M and self._plain and names.is_ours(self._centres[0][0].name):
            return 1.0
        if far < _FARTHEST_M and spread > _WIDEST_PLATE_M:
            notes.warn("the centre of pressure may be cm or mm, and is left out (--read cop_unit=)")
            return None
        unit = "m" if far < _FARTHEST_M else "mm"
        notes.say(f"the centre of pressure is taken as {unit} (--read cop_unit=)")
        return LENGTH_UNITS[unit]


def _centres(centres: list[Column], axes: Sequence[str], plates: int) -> list[list[Column]]:
    """For each axis on the ground, a column for each plate, or one for them all."""
    by_axis = [[column for column in centres if column.axis == axis] for axis in axes]
    common = [[c for c in own if _TOTAL.search(c.group) or c.group == "cop"] for own in by_axis]
    for chosen, count in ((by_axis, plates), (by_axis, 1), (common, 1)):
        if all(len(own) == count for own in chosen):
            return chosen
    return []


def is_force(column: Column, values: Floats) -> bool:
    """A column of the subject's weight stays the same, where a scale's reading does not."""
    if not np.isfinite(values).any():
        return False
    changes = np.count_nonzero(np.diff(values[np.isfinite(values)]))
    return not names.is_weight(column) or bool(changes > len(values) / 100)


def _vertical(forces: list[Column], first: Values) -> list[Column]:
    def load(columns: Sequence[Column]) -> float:
        sizes = (np.fmin(np.abs(np.nan_to_num(first[c.index])), 1e6).mean() for c in columns)
        return float(sum(sizes))

    by_axis = {axis: [column for column in forces if column.axis == axis] for axis in "zyx"}
    # Up is z, unless another axis plainly bears the weight, as in OpenSim.
    up = max(
        "zyx",
        key=lambda axis: (
            load(by_axis[axis]) > max(20, 2 * load(by_axis["z"])),
            axis == "z",
            load(by_axis[axis]),
        ),
    )
    if not load(by_axis[up]) and any("ground" in column.group for column in forces):
        up = "y"
    own = by_axis[up] or [column for column in forces if not column.axis]
    if not own:
        raise KinawareError(f"none of its forces is vertical: {listed([c.name for c in forces])}")
    own = _each_once(own)
    for words in (_TOTAL, "normal|vertical"):
        own = [column for column in own if re.search(words, column.group)] or own
    if total := _unnamed_total(own, first):
        return [total]
    # A weight beside a board's corners is their total, and beside a force it is that force again.
    weights = [column for column in own if names.is_weight(column) and not names.is_corner(column)]
    if weights and len(weights) < len(own):
        own = weights if any(map(names.is_corner, own)) else [c for c in own if c not in weights]
    # The total of the others is no further plate, but numbered plates may happen to add up.
    numbered = all(re.fullmatch(r"f( \d+)?", column.group) for column in own)
    for column in own if len(own) > 2 and not numbered else ():
        others = sum(np.nan_to_num(first[c.index]) for c in own if c is not column)
        if np.abs(np.nan_to_num(first[column.index]) - others).mean() < 0.02 * load([column]):
            return [column]
    return own


def _each_once(forces: list[Column]) -> list[Column]:
    """A force that is also given filtered, or in another unit, is no second plate."""
    forces = [c for c in forces if c.unit in ("", *FORCE_UNITS)] or forces
    best: dict[tuple[str, ...], Column] = {}

    def plate(column: Column) -> tuple[str, ...]:
        return (column.above, *_VERSION.sub("", column.group).split())

    for column in sorted(forces, key=lambda c: (bool(_VERSION.search(c.group)), "raw" in c.group)):
        best.setdefault(plate(column), column)
    # Plates with the very same name are all kept.
    return [c for c in forces if (c.group, c.unit) == (best[plate(c)].group, best[plate(c)].unit)]


def _unnamed_total(forces: list[Column], first: Values) -> Column | None:
    """Such as `Fz` beside `Fz1` to `Fz4`, if it follows their sum but for a tare."""
    parts = [c for c in forces if names.is_corner(c) or _PART.search(c.group)]
    # pandas numbers plates of one name as `Fz`, `Fz.1` and `Fz.2`.
    if not 2 <= len(parts) == len(forces) - 1 or re.search(r"\.\d+$", parts[0].name):
        return None
    (total,) = (column for column in forces if column not in parts)

    def in_newtons(column: Column) -> Floats:
        unit = column.unit if total.unit and parts[0].unit else ""
        return np.asarray(np.nan_to_num(first[column.index]) * FORCE_UNITS.get(unit, 1.0))

    tare_n = np.abs(in_newtons(total) - sum(map(in_newtons, parts))).mean()
    return total if tare_n < _LARGEST_TARE * np.abs(in_newtons(total)).mean() else None


class LoadSigns:
    """Each plate's sign is settled by the first block in which it bears a load."""

    def __init__(self, plates: Sequence[str], hints: Hints, notes: Notes | None) -> None:
        self._plates, self._notes = plates, notes
        self._signs = np.full(len(plates), {"positive": 1.0, "negative": -1.0}.get(hints.load, 0.0))

    def upward(self, forces_n: Floats) -> Floats:
        for plate in np.flatnonzero(self._signs == 0).tolist():
            own = forces_n[np.abs(forces_n[:, plate]) < 1e6, plate]
            low_n, high_n = np.percentile(own, (0.5, 99.5)) if len(own) > 2 else (0, 0)
            if low_n < -_LOADED_N and high_n < 0.25 * -low_n:
                self._signs[plate] = -1
                if self._notes:
                    name = self._plates[plate]
                    self._notes.say(f"{name!r} is negative, and is turned over (--read load=)")
            elif high_n > _LOADED_N:
                self._signs[plate] = 1
        return forces_n * np.where(self._signs < 0, -1, 1)


def summed(forces_n: Floats, centres_m: tuple[Floats, Floats] | None) -> dict[str, Floats]:
    """`fz` of all plates, which have a column each, and their common centre of pressure."""
    channels = {"fz": forces_n.sum(axis=1)}
    for name, own in zip(("copx", "copy"), centres_m or (), strict=False):
        loads_n = np.where((forces_n > 20) & np.isfinite(own) & np.isfinite(forces_n), forces_n, 0)
        total_n = np.where(loads_n.any(axis=1), loads_n.sum(axis=1), np.nan)
        channels[name] = (np.where(loads_n > 0, own, 0) * loads_n).sum(axis=1) / total_n
    return channels
