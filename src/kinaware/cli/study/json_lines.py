"""Events as the lines of `analyze --json`.

`speed` gives millions of events that are all alike. These are formatted a column at a time, which
is several times as fast as `json.dumps` of each, and gives the same text.
"""

import functools
import json
from collections.abc import Sequence
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinaware.events import Event
from kinaware.signal.samples import Floats
from kinaware.tasks.task import DECIMALS, Record, record_of

#: Fewer events than this do not repay the setting up of their columns.
_FEWEST_IN_COLUMNS = 50
#: Scaling a number to a size under this is off by less than `_NEAR_TIE`, and so rounds it rightly.
_LARGEST_SCALED = 1e13
_NEAR_TIE = 0.01
#: Python writes a smaller number with an exponent.
_SMALLEST_PLAIN = 1e-4
#: A number's decimals are looked up in two tables: one for so many, and one for the rest.
_FIRST_DECIMALS = 4


def json_lines(recording: str, events: Sequence[Event]) -> str:
    if not _suit_columns(events):
        return "".join(json.dumps(record_of(recording, event)) + "\n" for event in events)
    lead = json.dumps({"recording": recording, "type": events[0].type}).removesuffix("}")
    columns: list[list[str]] = []
    for name in vars(events[0]):
        columns += _pieces(f"{lead}, {json.dumps(name)}: ", list(map(attrgetter(name), events)))
        lead = ""
    # A row of `parts` is one line: a piece from each column, and the end.
    stride = len(columns) + 1
    parts = ["}\n"] * (stride * len(events))
    for number, column in enumerate(columns):
        parts[number::stride] = column
    return "".join(parts)


def records_in(lines: str) -> list[Record]:
    """The reverse. JSON text has no line break of its own, so each one ends an event."""
    records: list[Record] = json.loads("[" + lines[:-1].replace("\n", ",") + "]")
    return records


def as_records(recording: str, events: Sequence[Event]) -> list[Record]:
    """The same as `records_in(json_lines(...))`."""
    if _suit_columns(events):
        columns = {name: list(map(attrgetter(name), events)) for name in vars(events[0])}
        kinds = {name: set(map(type, values)) for name, values in columns.items()}
        if all(kind in ({float}, {str}, {bool}) for kind in kinds.values()):
            lead: Record = {"recording": recording, "type": events[0].type}
            rows = [lead | vars(event) for event in events]
            for name in (name for name, kind in kinds.items() if kind == {float}):
                for row, value in zip(rows, _rounded(columns[name]).tolist(), strict=True):
                    row[name] = value
            return rows
    return records_in(json_lines(recording, events))


def _suit_columns(events: Sequence[Event]) -> bool:
    alike = len(set(map(type, events))) == 1 and type(events[0]).as_dict is Event.as_dict
    return alike and len(events) >= _FEWEST_IN_COLUMNS


def _pieces(lead: str, values: list[Any]) -> list[list[str]]:
    """Columns of text, whose rows join to `lead` and then each value as JSON."""
    kinds = set(map(type, values))
    if kinds in ({str}, {bool}):
        known = {value: lead + json.dumps(value) for value in set(values)}
        return [list(map(known.__getitem__, values))]
    if kinds != {float}:
        texts = [json.dumps(round(v, DECIMALS) if isinstance(v, float) else v) for v in values]
        return [[lead] * len(values), texts]
    rounded = _rounded(values)
    sizes = np.abs(rounded)
    if ((sizes == 0) | (sizes >= _SMALLEST_PLAIN) & (sizes < _LARGEST_SCALED / 10**DECIMALS)).all():
        return _plain_numbers(lead, rounded)
    return [[lead] * len(values), json.dumps(rounded.tolist())[1:-1].split(", ")]


def _plain_numbers(lead: str, numbers: Floats) -> list[list[str]]:
    """The whole part, the first decimals and the last ones. Looking up is quicker than printing."""
    wholes, fractions = np.divmod(np.rint(np.abs(numbers) * 10**DECIMALS).astype(int), 10**DECIMALS)
    first, last = np.divmod(fractions, 10 ** (DECIMALS - _FIRST_DECIMALS))
    # The lowest bit holds the sign, so that -0.5 and 0.5 get different whole parts.
    signed, which = np.unique(2 * wholes + np.signbit(numbers), return_inverse=True)
    heads = [f"{lead}{'-' if each % 2 else ''}{each // 2}" for each in signed.tolist()]
    followed, ending, tails = _decimal_tables()
    columns = [np.array(heads, object)[which].tolist()]
    if not last.any():
        return [*columns, ending[first].tolist()]
    firsts = np.where(last > 0, followed[first], ending[first])
    return [*columns, firsts.tolist(), tails[last].tolist()]


@functools.cache
def _decimal_tables() -> tuple[NDArray[np.object_], ...]:
    """Texts by number: ".1200" if more decimals follow, ".12" if none do, and those that follow."""
    rest = DECIMALS - _FIRST_DECIMALS
    followed = [f".{number:0{_FIRST_DECIMALS}}" for number in range(10**_FIRST_DECIMALS)]
    ending = [".0", *(text.rstrip("0") for text in followed[1:])]
    tails = [f"{number:0{rest}}".rstrip("0") for number in range(10**rest)]
    return tuple(np.array(each, object) for each in (followed, ending, tails))


def _rounded(values: list[float]) -> Floats:
    """Exactly as `round` gives them."""
    with np.errstate(all="ignore"):
        scaled = np.fromiter(values, float, len(values)) * 10**DECIMALS
        whole = np.rint(scaled)
        sure = (np.abs(scaled) < _LARGEST_SCALED) & (np.abs(scaled - whole) < 0.5 - _NEAR_TIE)
    rounded: Floats = whole / 10**DECIMALS
    for row in np.flatnonzero(~sure).tolist():
        rounded[row] = round(values[row], DECIMALS)
    return rounded
