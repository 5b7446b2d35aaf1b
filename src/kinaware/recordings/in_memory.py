"""DataFrames and arrays as recordings.

They are written as CSV, so that one reader decides what every column and unit means.
"""

import csv
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinaware.errors import KinawareError, blaming, one_line
from kinaware.recordings.dataset import Entry, list_entries
from kinaware.signal.samples import SIDES, Samples

_ROWS_AT_ONCE = 50_000  # as Python objects, a long recording's rows would fill the memory

#: The names of the columns, which a bare array lacks, and the columns.
_Table = tuple[list[str], list[NDArray[Any]]]


def entries_of(source: Any, folder: Path) -> list[Entry]:
    """The recordings that `source` stands for. What is in memory is written into `folder`."""
    if _is_path(source):
        return list_entries(Path(source).expanduser())
    sensors = _by_side(source)
    first = next(iter(sensors.values()))
    kind = "DataFrame" if _is_frame(first) else "arrays"
    paths = {}
    for side, sensor in sensors.items():
        if _is_path(sensor):
            paths[side] = Path(sensor).expanduser()
            continue
        paths[side] = folder / f"{side} {kind}".strip()
        with blaming(paths[side]):
            _write(paths[side], *_table(sensor))
    return [Entry(str(first) if _is_path(first) else kind, paths)]


def _is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def _is_frame(source: Any) -> bool:
    """pandas is optional, and whoever has a DataFrame has imported it."""
    return isinstance(source, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def _is_recording(source: Any) -> bool:
    """As against a single column or row."""
    if _is_path(source) or _is_frame(source) or isinstance(source, Mapping | Samples | tuple):
        return True
    return isinstance(source, np.ndarray) and (source.ndim > 1 or bool(source.dtype.names))


def _by_side(source: Any) -> dict[str, Any]:
    if isinstance(source, Mapping) and source and set(source) <= set(SIDES):
        return {side: source[side] for side in SIDES if side in source}
    if isinstance(source, tuple | list) and len(source) == 2 and all(map(_is_recording, source)):
        marked = {each.side: each for each in source if isinstance(each, Samples)}
        return _by_side(
            marked if set(marked) == set(SIDES) else dict(zip(SIDES, source, strict=True))
        )
    if isinstance(source, Samples) and source.side in SIDES:
        return {source.side: source}
    return {"": source}


def _table(sensor: Any) -> _Table:
    if _is_frame(sensor):
        return _frame_table(sensor)
    if isinstance(sensor, Samples):
        sensor = {"t": sensor.t, **sensor.channels}
    elif isinstance(sensor, np.ndarray) and sensor.dtype.names:
        sensor = {name: sensor[name] for name in sensor.dtype.names}
    if isinstance(sensor, Mapping):
        return [str(name) for name in sensor], [np.asarray(each) for each in sensor.values()]
    try:
        matrix = np.column_stack(sensor) if isinstance(sensor, tuple) else sensor
        matrix = np.asarray(matrix, float)
    except (TypeError, ValueError) as error:
        raise KinawareError(f"not a path, a DataFrame or arrays: {one_line(error)}") from None
    if matrix.ndim not in (1, 2) or (matrix.ndim == 2 and matrix.shape[1] > len(matrix)):
        raise KinawareError(f"an array needs a row for each sample, not the shape {matrix.shape}")
    return [], list(np.atleast_2d(matrix.T))


def _frame_table(frame: Any) -> _Table:
    """The index is the clock if it holds times or has a name; bare row numbers are left out."""
    if frame.columns.nlevels > 1:
        raise KinawareError("its columns have several levels; give (frame[left], frame[right])")
    numbered = frame.columns.dtype.kind in "iu"  # as pandas labels the columns of a bare array
    names = [str(name) for name in frame.columns]
    series = [frame.iloc[:, place] for place in range(len(names))]
    index = frame.index
    is_clock = index.nlevels == 1 and (index.name is not None or index.dtype.kind in "fmM")
    if is_clock and not {"t", str(index.name)} & set(names):
        names, series = [str(index.name or "t"), *names], [index.to_series(), *series]
    return [] if numbered else names, [_values(each) for each in series]


def _values(series: Any) -> NDArray[Any]:
    if series.dtype.kind == "M":
        return series.to_numpy("datetime64[ns]")  # in UTC, if it has a time zone
    if series.dtype.kind in "fiu" and series.hasnans:
        return series.to_numpy(float, na_value=np.nan)
    return series.to_numpy()


def _write(path: Path, names: Sequence[str], columns: Sequence[NDArray[Any]]) -> None:
    if len(shapes := {column.shape for column in columns}) > 1 or any(len(s) != 1 for s in shapes):
        found = ", ".join(f"{n} {c.shape}" for n, c in zip(names, columns, strict=True))
        raise KinawareError(f"each column needs one value for each sample, but they are {found}")
    if not columns or not len(columns[0]):
        raise KinawareError("there are no samples")
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        if names:
            writer.writerow(names)
        for start in range(0, len(columns[0]), _ROWS_AT_ONCE):
            cells = (_cells(column[start : start + _ROWS_AT_ONCE]) for column in columns)
            writer.writerows(zip(*cells, strict=True))


def _cells(values: NDArray[Any]) -> list[Any]:
    if values.dtype.kind == "M":
        return np.where(np.isnat(values), "", np.datetime_as_string(values, "us")).tolist()
    if values.dtype.kind == "m":
        values = values / np.timedelta64(1, "s")
    if values.dtype.kind == "f" and not (known := np.isfinite(values)).all():
        return np.where(known, values.astype(object), "").tolist()
    return values.tolist()
