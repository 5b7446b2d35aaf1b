"""From the readings of load cells to force and centre of pressure, tile by tile."""

from collections import deque
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from kinaware.devices.text_lines import TIME_UNITS, Counter, LineParser
from kinaware.errors import KinawareError, blaming
from kinaware.files import read_versioned_yaml
from kinaware.settings import refuse_unknown
from kinaware.signal.samples import Floats, Samples

MOST_CELLS = 128
#: Under this load the centre of pressure is noise.
LEAST_LOAD_N = 20.0
_TARE_S = 0.5
#: A floor whose force deviates by more than this is being stood on.
_STEADY_N = 10.0


@dataclass(frozen=True)
class Cell:
    column: int  # from 1, not counting a time column
    x_m: float
    y_m: float
    gain_n: float  # for each count
    zero: float | None = None  # counts without load; None is found at start-up


@dataclass(frozen=True)
class FloorLayout:
    tiles: dict[str, list[Cell]]
    #: The unit of a time column in front of the cells, or "" for none.
    time_unit: str = ""

    @property
    def cells(self) -> list[Cell]:
        return [cell for cells in self.tiles.values() for cell in cells]

    @property
    def columns(self) -> int:
        return max(cell.column for cell in self.cells)


def read_layout(path: Path) -> FloorLayout:
    content = read_versioned_yaml(path)
    with blaming(path):
        refuse_unknown(content, ["tiles", "time_column"], "key")
        time_unit, tiles = content.get("time_column") or "none", content.get("tiles")
        refuse_unknown([time_unit], ["none", *TIME_UNITS], "time_column")
        listed = isinstance(tiles, dict) and all(isinstance(c, list) and c for c in tiles.values())
        if not tiles or not listed:
            raise KinawareError("expected `tiles:`, then for each tile a list of its cells")
        layout = FloorLayout({}, time_unit.replace("none", ""))
        for name, entries in tiles.items():
            for number, entry in enumerate(entries, 1):
                with blaming(f"tile {name!r}, cell {number}"):
                    cell = _cell(entry)
                    if cell.column in (other.column for other in layout.cells):
                        raise KinawareError(f"column {cell.column} belongs to another cell")
                layout.tiles.setdefault(name, []).append(cell)
    return layout


def _cell(entry: Any) -> Cell:
    needed = ["column", "x_m", "y_m", "gain_n"]
    refuse_unknown(entry if isinstance(entry, dict) else [], [*needed, "zero"], "key")
    if not isinstance(entry, dict) or not set(needed) <= set(entry):
        raise KinawareError(f"needs {', '.join(needed)}")
    numbers = {}
    for name, value in entry.items():
        try:
            numbers[name] = float(str(value))
        except ValueError:
            numbers[name] = np.nan
        if not np.isfinite(numbers[name]):
            raise KinawareError(f"{name} is {value!r}, not a number")
    column = numbers.pop("column")
    if column not in range(1, MOST_CELLS + 1) or not numbers["gain_n"]:
        raise KinawareError(f"column must be from 1 to {MOST_CELLS}, and gain_n not zero")
    return Cell(int(column), **numbers)


@dataclass(frozen=True)
class CellReading:
    counts: list[float]
    step_s: float | None = None
    lost_before: int = 0


class CellLineParser:
    """A text line for each sample: the time, if the layout says so, then each cell's count."""

    def __init__(self, layout: FloorLayout) -> None:
        self._counter = Counter(layout.time_unit) if layout.time_unit else None
        self._lines = LineParser(layout.columns + bool(layout.time_unit))

    def feed(self, data: bytes) -> list[CellReading]:
        readings = []
        for line in self._lines.feed(data):
            step_s = self._counter.step_s(line.numbers.pop(0)) if self._counter else None
            readings.append(CellReading(line.numbers, step_s, line.lost_before))
        return readings


class Floor:
    """Gives nothing until every cell has a zero, from the layout or from a steady half second."""

    def __init__(self, layout: FloorLayout) -> None:
        self._layout = layout
        self._zeros: Floats = np.zeros(layout.columns)
        self._gains_n = np.zeros(layout.columns)
        for cell in layout.cells:
            self._zeros[cell.column - 1] = np.nan if cell.zero is None else cell.zero
            self._gains_n[cell.column - 1] = cell.gain_n
        self._recent: deque[tuple[Floats, Floats]] = deque()

    @property
    def zeroed(self) -> bool:
        return bool(np.isfinite(self._zeros).all())

    def tare(self, now: float) -> float:
        """Make the last half second the zero. Gives the force that this removed."""
        if not self._recent or now - self._recent[-1][0][-1] > _TARE_S:
            raise KinawareError("the floor is not streaming")
        if (zeros := self._steady_counts()) is None:
            raise KinawareError("the load is changing; step off the floor and try again")
        removed_n = float(np.nansum((zeros - self._zeros) * self._gains_n))
        self._zeros = zeros
        return removed_n

    def push(self, t: Floats, counts: Floats) -> dict[str, Samples]:
        """`counts` has a row for each sample. Gives `fz`, `copx` and `copy` by tile."""
        self._recent.append((t, counts))
        while len(self._recent) > 1 and t[-1] - self._recent[1][0][0] >= _TARE_S:
            self._recent.popleft()
        if not self.zeroed:
            if (zeros := self._steady_counts()) is None:
                return {}
            self._zeros = np.where(np.isnan(self._zeros), zeros, self._zeros)
        forces_n = (counts - self._zeros) * self._gains_n
        return {name: _tile(t, forces_n, cells) for name, cells in self._layout.tiles.items()}

    def _steady_counts(self) -> Floats | None:
        t, counts = (np.concatenate(parts) for parts in zip(*self._recent, strict=True))
        steady = t[-1] - t[0] >= _TARE_S and (counts @ self._gains_n).std() < _STEADY_N
        return np.asarray(counts.mean(axis=0)) if steady else None


def _tile(t: Floats, forces_n: Floats, cells: list[Cell]) -> Samples:
    own_n = forces_n[:, [cell.column - 1 for cell in cells]]
    total_n = own_n.sum(axis=1)
    moments = own_n @ np.array([(cell.x_m, cell.y_m) for cell in cells])
    centre_m = moments / np.where(total_n >= LEAST_LOAD_N, total_n, np.nan)[:, None]
    return Samples(t, {"fz": total_n, "copx": centre_m[:, 0], "copy": centre_m[:, 1]})
