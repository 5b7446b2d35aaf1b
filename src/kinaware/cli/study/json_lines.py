"""Events as the lines of `analyze --json`.

`speed` gives millions of events that are all alike. These are formatted a column at a time, which
is several times as fast as `json.dumps` of each, and gives the same text.
"""

import json
from collections.abc import Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from kinaware.events import Event
from kinaware.tasks.task import DECIMALS, Record, record_of

#: Fewer events than this do not repay the setting up of their columns.
_FEWEST_IN_COLUMNS = 50
#: Scaling a number to a size under this is off by less than `_NEAR_TIE`, and so rounds it rightly.
_LARGEST_SCALED = 1e13
_NEAR_TIE = 0.01


def json_lines(recording: str, events: Sequence[Event]) -> str:
    if not _suit_columns(events):
        return "".join(json.dumps(record_of(recording, event)) + "\n" for event in events)
    names = list(vars(events[0]))
    # A row of `parts` is one line: each value after the text that leads up to it, and the end.
    stride, lead = 2 * len(names) + 1, json.dumps({"recording": recording, "type": events[0].type})
    parts, lead = ["}\n"] * (stride * len(events)), lead.removesuffix("}")
    for number, name in enumerate(names):
        parts[2 * number :: stride] = [f"{lead}, {json.dumps(name)}: "] * len(events)
        parts[2 * number + 1 :: stride] = _texts(list(map(attrgetter(name), events)))
        lead = ""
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
                for row, value in zip(rows, _rounded(columns[name]), strict=True):
                    row[name] = value
            return rows
    return records_in(json_lines(recording, events))


def _suit_columns(events: Sequence[Event]) -> bool:
    alike = len(set(map(type, events))) == 1 and type(events[0]).as_dict is Event.as_dict
    return alike and len(events) >= _FEWEST_IN_COLUMNS


def _texts(values: list[Any]) -> list[str]:
    kinds = set(map(type, values))
    if kinds == {float}:
        return json.dumps(_rounded(values))[1:-1].split(", ")
    if kinds in ({str}, {bool}):
        known = {value: json.dumps(value) for value in set(values)}
        return list(map(known.__getitem__, values))
    return [json.dumps(round(v, DECIMALS) if isinstance(v, float) else v) for v in values]


def _rounded(values: list[float]) -> list[float]:
    """Exactly as `round` gives them."""
    with np.errstate(all="ignore"):
        scaled = np.array(values) * 10**DECIMALS
        whole = np.rint(scaled)
        sure = (np.abs(scaled) < _LARGEST_SCALED) & (np.abs(scaled - whole) < 0.5 - _NEAR_TIE)
    rounded: list[float] = (whole / 10**DECIMALS).tolist()
    for row in np.flatnonzero(~sure).tolist():
        rounded[row] = round(values[row], DECIMALS)
    return rounded
