"""The tables of `--out`: one for each type of event, and one that lists the recordings."""

import contextlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from kinaware.cli.study import spool
from kinaware.cli.study.columns import Columns, Kinds, columns_of, declared_kinds, widened
from kinaware.cli.study.formats import WRITERS, Writer
from kinaware.cli.study.journal import Journal
from kinaware.cli.study.json_lines import records_in
from kinaware.files import replacing
from kinaware.progress import Progress
from kinaware.recordings.dataset import Entry
from kinaware.tasks.task import Record

_RECORDINGS = "recordings"
_RECORDINGS_KINDS: Kinds = {"events": int, "refusal": str, "warnings": str}


class _TooNarrowError(Exception):
    """A table that has been begun lacks a column, or has the wrong kind in one."""


def write_tables(
    task: str, entries: Sequence[Entry], journal: Journal, form: str, progress: Progress
) -> dict[Path, int]:
    """From a journal that holds every recording. Gives each file's number of rows."""
    kinds = declared_kinds(task)
    while True:
        # Nearly every column is declared or shows in the first events, so this seldom repeats.
        with contextlib.suppress(_TooNarrowError), contextlib.ExitStack() as files:
            tables = _Tables(files, journal.out, form, kinds, entries)
            for number, entry in enumerate(entries):
                progress(f"writing the tables: {entry.name}", number / len(entries))
                for name, records in _last_words(journal, entry):
                    tables.add(name, entry, columns_of(records))
                outcome = journal.outcome(entry)
                told = {"events": outcome.ending.events, "refusal": outcome.ending.refusal}
                told["warnings"] = "; ".join(outcome.notes)
                tables.add(_RECORDINGS, entry, columns_of([told]))
            return tables.finish()


def _last_words(journal: Journal, entry: Entry) -> Iterator[tuple[str, list[Record]]]:
    """A recording's events by type. An update takes the place of the event that it revises."""
    revisable: dict[str, list[Record]] = defaultdict(list)
    places: dict[tuple[str, str], int] = {}
    with journal.open(entry) as stream:
        for lines in (text for kind, text in spool.frames(stream) if kind == spool.EVENTS):
            final: dict[str, list[Record]] = defaultdict(list)
            for record in records_in(lines):
                name = record.pop("type")
                del record["recording"]
                if "revision" not in record or "id" not in record:
                    final[name].append(record)
                elif record["revision"] and (name, record["id"]) in places:
                    revisable[name][places[name, record["id"]]] = record
                else:
                    places[name, record["id"]] = len(revisable[name])
                    revisable[name].append(record)
            yield from final.items()
    yield from revisable.items()


class _Tables:
    """Files that take their names only once they are whole. `kinds` is widened as needed."""

    def __init__(
        self,
        files: contextlib.ExitStack,
        folder: Path,
        form: str,
        kinds: dict[str, Kinds],
        entries: Sequence[Entry],
    ) -> None:
        self._files, self._folder, self._form, self._kinds = files, folder, form, kinds
        kinds.setdefault(_RECORDINGS, _RECORDINGS_KINDS)
        self._of_index = list(dict.fromkeys(name for entry in entries for name in entry.cells))
        self._writers: dict[str, tuple[Writer, dict[str, str]]] = {}
        self._rows: Counter[str] = Counter()

    def add(self, table: str, entry: Entry, columns: Columns) -> None:
        before = self._kinds.get(table, {})
        kinds = self._kinds[table] = widened(before, columns)
        if table in self._writers and kinds != before:
            raise _TooNarrowError
        writer, index_names = self._writer(table)
        count = len(next(iter(columns.values())))
        cells = {shown: entry.cells.get(name) for name, shown in index_names.items()}
        leading = {
            name: [cell] * count for name, cell in {"recording": entry.name, **cells}.items()
        }
        writer.write(leading | {name: columns.get(name) or [None] * count for name in kinds})
        self._rows[table] += count

    def finish(self) -> dict[Path, int]:
        for table in self._kinds:
            self._writer(table)[0].finish()
        return {self._path(table): self._rows[table] for table in sorted(self._kinds)}

    def _writer(self, table: str) -> tuple[Writer, dict[str, str]]:
        if table not in self._writers:
            index_names = self._index_names()
            kinds = dict.fromkeys(["recording", *index_names.values()], str) | self._kinds[table]
            stream = self._files.enter_context(replacing(self._path(table)))
            writer = WRITERS[self._form](stream, kinds)
            self._files.callback(writer.close)
            self._writers[table] = (writer, index_names)
        return self._writers[table]

    def _index_names(self) -> dict[str, str]:
        """A column of the index is renamed in every table if any event has one of that name."""
        taken = {"recording", *(name for kinds in self._kinds.values() for name in kinds)}
        names = {}
        for name in self._of_index:
            shown = name
            while shown in taken or (shown != name and shown in self._of_index):
                shown = f"index_{shown}"
            names[name] = shown
            taken.add(shown)
        return names

    def _path(self, table: str) -> Path:
        return self._folder / f"{table}.{self._form}"
