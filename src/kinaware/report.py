"""Results as plain tables, for whoever wants to print them."""

import csv
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import IO


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]


def detection_table(
    title: str, hits: Counter[str], made: Counter[str], reported: Counter[str], kind: str = "label"
) -> Table:
    """Precision, recall and F1 for each label, and for all."""

    def row(label: str, hit: int, truth: int, found: int) -> list[object]:
        shares = [hit / found if found else None, hit / truth if truth else None]
        return [label, truth, found, hit, *shares, 2 * hit / max(truth + found, 1)]

    rows = [row(each, hits[each], made[each], reported[each]) for each in sorted(made + reported)]
    rows.append(row("all", hits.total(), made.total(), reported.total()))
    return Table(title, [kind, "made", "reported", "hits", "precision", "recall", "f1"], rows)


def write_rows(stream: IO[str], rows: Iterable[Iterable[object]]) -> None:
    """As CSV."""
    csv.writer(stream).writerows(map(as_cell, row) for row in rows)


def as_cell(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky else round(value, 7) if isinstance(value, float) else value
