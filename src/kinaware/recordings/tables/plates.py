"""Which of a table's force columns add up to the vertical force."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from kinaware.errors import KinawareError
from kinaware.recordings.hints import Hints
from kinaware.recordings.tables import column_names as names
from kinaware.recordings.tables.column_names import Column
from kinaware.recordings.tables.quantities import LoadSigns, Say, summed
from kinaware.recordings.tables.units import FORCE_UNITS, LENGTH_UNITS
from kinaware.signal.samples import Floats

Values = Mapping[int, Floats]

#: Seen from above, x and y in each lab's axes, by its vertical one.
_GROUND = {"z": ("x", "y", 1), "": ("x", "y", 1), "y": ("x", "z", -1), "x": ("y", "z", 1)}


class Plates:
    def __init__(
        self, columns: Sequence[Column], first: Values, plain: bool, hints: Hints, say: Say
    ) -> None:
        self._plain = plain
        self._forces = forces = _vertical([c for c in columns if c.kind == names.FORCE], first)
        for column in forces:
            if not hints.force_unit and column.unit and column.unit not in FORCE_UNITS:
                raise KinawareError(
                    f"{column.name!r} is in {column.unit}, and not a force; calibrate it"
                )
        self._factors = [FORCE_UNITS[hints.force_unit or c.unit or "n"] for c in forces]
        if len(forces) > 1 or forces[0].axis in ("x", "y"):
            say(f"the vertical force is {' + '.join(repr(c.name) for c in forces)} (--select)")
        self._signs = LoadSigns([column.name for column in forces], hints, say)
        *axes, self._y_sign = _GROUND[forces[0].axis]
        self._centres = [
            [c for c in columns if c.kind == names.CENTRE and c.axis == axis] for axis in axes
        ]
        if any(len(own) != len(forces) for own in self._centres):
            self._centres = []
        self._metres = self._length_unit(first, say) if self._centres else 1.0

    def channels(self, values: Values) -> dict[str, Floats]:
        forces_n = self._signs.upward(
            np.column_stack([values[c.index] for c in self._forces]) * self._factors
        )
        centres = [
            np.column_stack([values[c.index] for c in own]) * self._metres for own in self._centres
        ]
        if self._plain:
            return {"fz": forces_n[:, 0]} | {
                n: c[:, 0] for n, c in zip(("copx", "copy"), centres, strict=False)
            }
        # Under a load, a row or two of exact zeros is a dropout, and no flight.
        loaded = np.pad(forces_n > 100, ((3, 3), (0, 0)))
        before = loaded[:-6] | loaded[1:-5] | loaded[2:-4]
        forces_n[(forces_n == 0) & before & (loaded[4:-2] | loaded[5:-1] | loaded[6:])] = np.nan
        return summed(forces_n, (centres[0], self._y_sign * centres[1]) if centres else None)

    def _length_unit(self, first: Values, say: Say) -> float:
        if (unit := self._centres[0][0].unit) in LENGTH_UNITS:
            return LENGTH_UNITS[unit]
        loaded = np.abs(first[self._forces[0].index]) > 100
        sizes = np.abs(np.concatenate([first[own[0].index][loaded] for own in self._centres]))
        if self._plain or not np.isfinite(sizes).any() or np.nanpercentile(sizes, 75) < 10:
            return 1.0
        say("the centre of pressure is taken as mm")
        return LENGTH_UNITS["mm"]


def _vertical(forces: list[Column], first: Values) -> list[Column]:
    def load(columns: Sequence[Column]) -> float:
        return float(
            sum(
                np.fmin(np.abs(np.nan_to_num(first[column.index])), 1e6).mean()
                for column in columns
            )
        )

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
    own = [column for column in own if np.isfinite(first[column.index]).any()] or own
    if not own:
        raise KinawareError("it has no vertical force; name the columns with --read columns=")
    for words in ("total|combined|sum|both", "normal|vertical"):
        own = [column for column in own if re.search(words, column.group)] or own
    for column in own if len(own) > 2 else ():  # the total of the others is no further plate
        others = sum(np.nan_to_num(first[c.index]) for c in own if c is not column)
        if np.abs(np.nan_to_num(first[column.index]) - others).mean() < 0.02 * load([column]):
            return [column]
    return own
