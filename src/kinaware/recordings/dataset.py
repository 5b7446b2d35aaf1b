"""A set of recordings: a folder's `index.csv`, and the `<name>.labels.csv` beside each file."""

import logging
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypeVar

from kinaware.errors import KinawareError
from kinaware.progress import Progress, silent
from kinaware.recordings.reader import Selection, is_recording, read_recording
from kinaware.recordings.tables.table import open_table, stem_of, to_number
from kinaware.settings import closest
from kinaware.signal.labelled import Labelled, Span

MOST_FOLDS = 5
_OPTIONAL = ("subject", "label", "speed", "weight_n")

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Entry:
    """One row of an index, or a lone recording."""

    name: str
    #: By side: "" for a single sensor, or "left" and "right".
    paths: dict[str, Path]
    subject: str = ""
    label: str = ""
    speed_m_s: float | None = None
    weight_n: float | None = None

    @property
    def path(self) -> Path:
        if len(self.paths) > 1:
            raise KinawareError(f"{self.name}: a left and right pair, but this task takes one file")
        return next(iter(self.paths.values()))

    def spans(self) -> list[Span]:
        path = next(iter(self.paths.values()))
        stem = stem_of(path.name)
        for name in (stem, re.sub(r"_(left|right)$", "", stem)):
            if (labels := path.with_name(f"{name}.labels.csv")).is_file():
                return read_spans(labels)
        return []


def list_entries(path: Path, must_exist: bool = True) -> list[Entry]:
    """The recordings that `path` stands for: itself, those of its index, or all that it holds."""
    if not path.exists():
        raise KinawareError(f"{path}: no such file or folder")
    index = path if path.name.lower() == "index.csv" else path / "index.csv"
    if index.is_file():
        return _read_index(index, must_exist)
    if path.is_dir() and not is_recording(path):
        inside = [each for each in sorted(path.iterdir()) if is_recording(each)]
        if not inside:
            raise KinawareError(f"{path}: the folder holds no recording, and no index.csv")
        return [Entry(each.name, {"": each}) for each in inside]
    return [Entry(str(path), {"": path})]


def load_labelled(
    entries: Sequence[Entry], selection: Selection | None = None, progress: Progress = silent
) -> list[Labelled]:
    loaded = []
    for number, entry in enumerate(entries):
        progress(f"reading {entry.name}", number / len(entries))
        samples = read_recording(entry.path, selection)
        loaded.append(Labelled(entry.name, samples, entry.label, entry.subject, entry.spans()))
    return loaded


class _OfSomeone(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def subject(self) -> str: ...


_Recording = TypeVar("_Recording", bound=_OfSomeone)


def subject_folds(
    recordings: Sequence[_Recording],
) -> list[tuple[list[_Recording], list[_Recording]]]:
    """Pairs of training and test recordings that share no subject."""
    for recording in recordings:
        if not recording.subject:
            raise KinawareError(f"{recording.name}: no subject; give each one in index.csv")
    subjects = sorted({recording.subject for recording in recordings})
    if len(subjects) < 2:
        raise KinawareError(f"holding out needs two subjects, and there is only {subjects[0]!r}")
    count = min(len(subjects), MOST_FOLDS)
    groups = [set(subjects[first::count]) for first in range(count)]
    return [
        (
            [each for each in recordings if each.subject not in held],
            [each for each in recordings if each.subject in held],
        )
        for held in groups
    ]


def read_spans(path: Path) -> list[Span]:
    spans = []
    with open_table(path, {"start", "end", "label"}.issubset, "start,end,label") as table:
        for number, row in table.records():
            start, end = (to_number(row[name], name, number) for name in ("start", "end"))
            if not -math.inf < start <= end < math.inf:
                raise KinawareError(f"line {number}: a span needs a start, and an end after it")
            if not row["label"]:
                raise KinawareError(f"line {number}: the span has no label")
            spans.append(Span(start, end, row["label"], _optional(row, "value", number)))
    return spans


def _read_index(index: Path, must_exist: bool) -> list[Entry]:
    entries = []
    columns = {"file": "", "left": "left", "right": "right"}
    with open_table(
        index, lambda names: bool(names & {*columns}), "file, or left and right"
    ) as table:
        for name in set(table.columns) - {*columns, *_OPTIONAL}:
            if guess := closest(name, {*columns, *_OPTIONAL} - {*table.columns}, cutoff=0.8):
                _log.warning("%s: the column %r is ignored; did you mean %r?", index, name, guess)
        for number, row in table.records():
            cells = {side: row[column] for column, side in columns.items() if row.get(column)}
            if not cells:
                raise KinawareError(f"line {number}: no file is named")
            paths = {side: index.parent / cell.replace("\\", "/") for side, cell in cells.items()}
            for path in paths.values():
                if must_exist and not path.exists():
                    raise KinawareError(f"line {number}: {path} does not exist")
            name, subject = next(iter(cells.values())), row.get("subject", "")
            speed_m_s, weight_n = (_optional(row, each, number) for each in ("speed", "weight_n"))
            entries.append(Entry(name, paths, subject, row.get("label", ""), speed_m_s, weight_n))
        if not entries:
            raise KinawareError("lists no recordings")
    return entries


def _optional(row: dict[str, str], column: str, number: int) -> float | None:
    value = to_number(row.get(column, ""), column, number)
    return value if math.isfinite(value) else None
