"""Rows of nothing but numbers and empty cells, parsed by Arrow's compiled reader.

It is about four times as fast as NumPy's, and rounds every number exactly as Python does.
Whatever it might read differently from `Cells` is left to `Cells`.
"""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from kinaware.signal.samples import Floats

#: Quotes and comments, and the bracket of `nan(1)`, which Arrow alone takes for a number.
_ODD = '"#('


@functools.cache
def _arrow() -> Any:
    """None where it is not installed, as in a colcon workspace or on 32-bit ARM."""
    try:
        import pyarrow.csv
    except ImportError:
        return None
    return pyarrow


def clean_rows(text: str, delimiter: str, width: int, wanted: Sequence[int]) -> Floats | None:
    """The `wanted` columns of lines that have `width` cells each, or None if anything is odd."""
    if not text.isascii() or any(mark in text for mark in _ODD) or not (arrow := _arrow()):
        return None
    # Arrow may free its input on a thread of its own, which must not need Python at exit.
    data = arrow.allocate_buffer(len(text))
    memoryview(data).cast("B")[:] = text.encode()
    names = [str(index) for index in wanted]
    try:
        table = arrow.csv.read_csv(
            arrow.BufferReader(data),
            arrow.csv.ReadOptions(
                use_threads=False,
                block_size=len(text) + 1,
                column_names=[str(index) for index in range(width)],
            ),
            arrow.csv.ParseOptions(delimiter=delimiter, quote_char=False, ignore_empty_lines=False),
            arrow.csv.ConvertOptions(
                check_utf8=False,
                column_types=dict.fromkeys(names, arrow.float64()),
                null_values=[""],
                include_columns=names,
            ),
        )
    except arrow.ArrowException:
        return None
    if all(column.null_count for column in table.columns):
        return None  # an empty line may be among them, and that is no row
    values = np.empty((len(wanted), table.num_rows))
    for own, column in zip(values, table.columns, strict=True):
        _copy(column, own)
    return values.T


def _copy(column: Any, target: Floats) -> None:
    """From Arrow's buffers, since its own `to_numpy` imports pandas."""
    for chunk in column.chunks:
        own, target = target[: len(chunk)], target[len(chunk) :]
        present, numbers = chunk.buffers()
        own[:] = np.frombuffer(numbers, np.float64, len(own))
        if chunk.null_count:
            bits = np.unpackbits(np.frombuffer(present, np.uint8), bitorder="little")
            own[bits[: len(own)] == 0] = np.nan
