"""A set of recordings: a folder's `index.csv`, and the `<name>.labels.csv` beside each file."""

import functools
import logging
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol, TypeVar

from kinaware.errors import KinawareError
from kinaware.progress import Progress, silent
from kinaware.recordings.columns.units import FORCE_UNITS, SPEED_UNITS, TIME_UNITS, unit_named
from kinaware.recordings.exports.folders import WORKBOOK_SUFFIXES, sheets_of
from kinaware.recordings.notes import listed
from kinaware.recordings.reader import Selection, is_recording, read_recording
from kinaware.recordings.tables.table import TextTable, open_table, stem_of, to_number
from kinaware.settings import closest
from kinaware.signal.labelled import Labelled, Span

MOST_FOLDS = 5
_OPTIONAL = ("subject", "label", "speed", "weight_n")
#: How an index or labels may be saved, the best first. Windows hides a suffix that is typed twice.
_SAVED_AS = (".csv", ".csv.gz", ".csv.csv", ".csv.txt", ".tsv", ".txt", *WORKBOOK_SUFFIXES)
#: The columns whose name may end in a unit, as `speed (km/h)` does, and the units that they take.
_UNITS = {
    "start": TIME_UNITS,
    "end": TIME_UNITS,
    "value": SPEED_UNITS,
    "speed": SPEED_UNITS,
    "weight": FORCE_UNITS,
}
_THOUSANDS_OR_FRACTION = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")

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
    #: The row's cells as text, by column, less those that name its files.
    cells: dict[str, str] = field(default_factory=dict)

    @property
    def path(self) -> Path:
        if len(self.paths) > 1:
            raise KinawareError(f"{self.name}: a left and right pair, but this task takes one file")
        return next(iter(self.paths.values()))

    def spans(self) -> list[Span]:
        path = next(iter(self.paths.values()))
        stem = stem_of(path.name)
        for name in (stem, path.name, re.sub(r"(?i)_(left|right)$", "", stem)):
            if labels := _table_in(path.parent, f"{name}.labels"):
                return read_spans(labels)
        if near := _table_in(path.parent, f"{stem}_labels"):
            _log.warning("%s is not used; to give labels, call it %s.labels.csv", near, stem)
        return []


def list_entries(path: Path, must_exist: bool = True) -> list[Entry]:
    """The recordings that `path` stands for: itself, those of its index, or all that it holds."""
    if not path.exists():
        raise KinawareError(f"{path}: no such file or folder")
    if path.is_file() and path.name.lower() in (f"index{suffix}" for suffix in _SAVED_AS):
        return _read_index(path, must_exist)
    if path.is_dir() and (index := _table_in(path, "index")):
        return _read_index(index, must_exist)
    if path.is_dir() and not is_recording(path):
        inside = [each for each in sorted(path.iterdir()) if is_recording(each)]
        if not inside:
            raise KinawareError(f"{path}: the folder holds no recording, and no index.csv")
        return [Entry(each.name, {"": each}) for each in inside]
    return [Entry(str(path), {"": path})]


def _table_in(folder: Path, stem: str) -> Path | None:
    """In any case, and however it was saved."""
    if (usual := folder / f"{stem}.csv").is_file():
        return usual
    if not folder.is_dir():
        return None
    names = _names_in(folder, folder.stat().st_mtime_ns)
    found = (names.get(stem.lower() + suffix) for suffix in _SAVED_AS)
    return next((folder / name for name in found if name), None)


@functools.lru_cache(maxsize=8)
def _names_in(folder: Path, changed_ns: int) -> dict[str, str]:
    """By their lower case. A set of thousands would otherwise be listed for each recording."""
    return {path.name.lower(): path.name for path in folder.iterdir()}


def load_labelled(
    entries: Sequence[Entry], selection: Selection | None = None, progress: Progress = silent
) -> list[Labelled]:
    loaded = []
    for number, entry in enumerate(entries):
        progress(f"reading {entry.name}", number / len(entries))
        samples = read_recording(entry.path, selection)
        spans = entry.spans()
        if late := [s for s in spans if s.start > samples.t.max() or s.end < samples.t.min()]:
            _log.warning(
                "%s: %d of its %d spans lie outside its times, %g to %g s",
                *(entry.name, len(late), len(spans), samples.t.min(), samples.t.max()),
            )
        loaded.append(Labelled(entry.name, samples, entry.label, entry.subject, spans))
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
    with _open(path, {"start", "end", "label"}.issubset, "start,end,label") as (table, factors):
        rows = _records(table, ("start", "end", "value"))
        # A column `value` of nothing but words is a note, and no speed.
        has_values = not all(re.match(r"[^\W\d]|$", row.get("value", "")) for _, row in rows)
        for number, row in rows:
            start, end = (_number(row, name, number, factors) for name in ("start", "end"))
            if start is None or end is None or start > end:
                raise KinawareError(f"line {number}: a span needs a start, and an end after it")
            if not row["label"]:
                raise KinawareError(f"line {number}: the span has no label")
            value = _number(row, "value", number, factors) if has_values else None
            spans.append(Span(start, end, _text(row, "label"), value))
    _warn_of_spellings(path, "labels", (span.label for span in spans))
    return spans


def _read_index(index: Path, must_exist: bool) -> list[Entry]:
    entries = []
    columns = {"file": "", "left": "left", "right": "right"}
    wanted = "file, or left and right"
    with _open(index, lambda names: bool(names & {*columns}), wanted) as (table, factors):
        absent = {*columns, *_OPTIONAL} - {*table.columns}
        for name in set(table.columns) - {*columns, *_OPTIONAL}:
            longer = [each for each in absent & {*_OPTIONAL} if name.startswith(each)]
            if guess := closest(name, absent, cutoff=0.8) or next(iter(longer), None):
                _log.warning("%s: the column %r is ignored; did you mean %r?", index, name, guess)
        for number, row in _records(table, ("speed", "weight_n")):
            cells = {side: row[column] for column, side in columns.items() if row.get(column)}
            if not cells:
                raise KinawareError(f"line {number}: no file is named")
            paths = {side: index.parent / cell.replace("\\", "/") for side, cell in cells.items()}
            name = next(iter(cells.values()))
            if re.fullmatch(r"(?i)totals?:?", name) and not (index.parent / name).exists():
                _log.warning("%s: line %d is a summary, and left out", index, number)
                continue
            for path in paths.values():
                if must_exist and not path.exists():
                    raise KinawareError(f"line {number}: {path} does not exist")
            subject = _text(row, "subject")
            speed_m_s, weight_n = (_number(row, n, number, factors) for n in ("speed", "weight_n"))
            others = {key: cell for key, cell in row.items() if key and key not in columns}
            for key, value in (("speed", speed_m_s), ("weight_n", weight_n)):
                if value is not None and factors.get(key, 1.0) != 1.0:
                    others[key] = f"{value:.6g}"  # the column's name no longer has its unit
            label = _text(row, "label")
            entries.append(Entry(name, paths, subject, label, speed_m_s, weight_n, others))
        if not entries:
            raise KinawareError("lists no recordings")
    _warn_of_spellings(index, "labels", (entry.label for entry in entries))
    _warn_of_spellings(index, "subjects", (entry.subject for entry in entries))
    return entries


@contextmanager
def _open(
    path: Path, is_header: Callable[[set[str]], bool], wanted: str
) -> Iterator[tuple[TextTable, dict[str, float]]]:
    """A table or a workbook's first sheet, and the factors to SI of columns that name a unit."""

    def fits(names: set[str]) -> bool:
        return is_header({_with_unit(name)[0] for name in names})

    with ExitStack() as stack:
        is_workbook = path.suffix.lower() in WORKBOOK_SUFFIXES
        file = stack.enter_context(sheets_of(path))[0] if is_workbook else path
        table = stack.enter_context(open_table(file, fits, wanted))
        factors = {}
        for at, name in enumerate(table.columns):
            own, factor = _with_unit(name)
            if own not in table.columns:
                table.columns[at], factors[own] = own, factor
        yield table, factors


def _records(table: TextTable, numeric: Sequence[str]) -> list[tuple[int, dict[str, str]]]:
    """Without marks between thousands. `1,100` has one if other numbers have a decimal point."""
    records = list(table.records())
    cells = [(row, name) for _, row in records for name in numeric if name in row]
    doubtful = [(row, name) for row, name in cells if _THOUSANDS_OR_FRACTION.fullmatch(row[name])]
    decimal_marks = {
        found[1]
        for row, name in cells
        if (found := re.fullmatch(r"[-\d.,]*([.,])\d+", row[name]))
        and not _THOUSANDS_OR_FRACTION.fullmatch(row[name])
    }
    if not decimal_marks and table.delimiter == ",":
        # Whole numbers just under a thousand show that `"1,100"` is just over it.
        decimal_marks = {"." for row, name in cells if re.fullmatch(r"\d{3}", row[name])}
    for row, name in doubtful if len(decimal_marks) == 1 else ():
        row[name] = row[name].replace("," if "." in decimal_marks else ".", "")
    return records


def _with_unit(name: str) -> tuple[str, float]:
    """A column's usual name, and its factor to SI."""
    found = re.fullmatch(r"([a-z]+)[_(\[]+(.+)", name)
    if found and (factor := _UNITS.get(found[1], {}).get(unit_named(found[2].replace("_", "/")))):
        return "weight_n" if found[1] == "weight" else found[1], factor
    return name, 1.0


def _text(row: Mapping[str, str], column: str) -> str:
    """macOS stores an accent apart from its letter, which must not make another label."""
    return unicodedata.normalize("NFC", row.get(column, ""))


def _number(
    row: Mapping[str, str], column: str, number: int, factors: Mapping[str, float]
) -> float | None:
    value = to_number(row.get(column, ""), column, number) * factors.get(column, 1.0)
    return value if math.isfinite(value) else None


def _warn_of_spellings(path: Path, what: str, texts: Iterable[str]) -> None:
    """`Come` and `come` would be taught as two gestures, and `S1` held out from `s1`."""
    keys = {text: _loosely(text) for text in texts}
    counts = Counter(keys.values())
    if alike := sorted(text for text, key in keys.items() if counts[key] > 1):
        _log.warning("%s: these count as different %s: %s", path, what, listed(alike))


def _loosely(text: str) -> str:
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", text).casefold()).rstrip(".")
