"""The columns of the tables of `--out`, and what each holds."""

import dataclasses
import importlib
import json
import types
import typing
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from kinaware.events import Event
from kinaware.tasks import load_task
from kinaware.tasks.task import Record

#: By name: bool, int, float or str.
Kinds = dict[str, type]
Columns = dict[str, list[Any]]

_PLAIN = (bool, int, float, str)


def declared_kinds(task: str) -> dict[str, Kinds]:
    """By type of event. These columns are there even in a study that never fills them."""
    tables: dict[str, Kinds] = {}
    for exported in vars(importlib.import_module(f"kinaware.{task}")).values():
        if isinstance(exported, type) and issubclass(exported, Event) and exported is not Event:
            hints = typing.get_type_hints(exported)
            shown = [each.name for each in dataclasses.fields(exported) if each.repr]
            tables[exported.type] = {
                name: kind for name in shown if (kind := _plain_kind(hints[name]))
            }
    for name, kinds in getattr(load_task(task), "further_columns", {}).items():
        tables[name] |= kinds
    return tables


def _plain_kind(hint: Any) -> type | None:
    options = typing.get_args(hint) if isinstance(hint, types.UnionType) else (hint,)
    own = [each for each in options if each is not type(None)]
    return own[0] if len(own) == 1 and own[0] in _PLAIN else None


def columns_of(records: Sequence[Record]) -> Columns:
    """A mapping becomes a column for each of its keys, and a list becomes JSON text."""
    columns: Columns = {}
    for name in dict.fromkeys(chain.from_iterable(records)):
        values = [record.get(name) for record in records]
        kinds = set(map(type, values))
        if dict in kinds:
            inner = columns_of([value or {} for value in values])
            columns |= {f"{name}_{key}": own for key, own in inner.items()}
        elif list in kinds:
            columns[name] = [v if v is None else json.dumps(v, ensure_ascii=False) for v in values]
        else:
            columns[name] = values
    return columns


def widened(kinds: Kinds, columns: Columns) -> Kinds:
    """The kinds that also hold `columns`. One that has only been seen empty is for numbers."""
    wider = dict(kinds)
    for name, values in columns.items():
        seen = set(map(type, values)) - {type(None)}
        wider[name] = _common([*seen, kinds[name]] if name in kinds else seen)
    return wider


def _common(kinds: Iterable[type]) -> type:
    different = set(kinds)
    if len(different) == 1:
        return different.pop()
    return float if different <= {int, float} else str
