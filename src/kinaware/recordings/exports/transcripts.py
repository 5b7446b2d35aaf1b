"""Tables that are written from another form, so that one reader decides what columns mean."""

import csv
import re
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from kinaware.errors import KinawareError
from kinaware.files import File
from kinaware.recordings.notes import Notes, listed

MOST_TABLES = 100
#: A table's columns are the keys of this many of its first records.
_FIRST_RECORDS = 200

Record = Mapping[str, Any]


class _OnlyTable(zipfile.Path):
    """Messages call it by the name of its source alone."""

    def __str__(self) -> str:
        return str(self.root.filename)


class Transcript:
    """Rows or records are added to tables by name, in any order."""

    def __init__(self, source: File, folder: Path, stack: ExitStack) -> None:
        self._source, self._folder, self._stack = source, folder, stack
        self._writers: dict[str, Any] = {}
        self._streams = stack.enter_context(ExitStack())
        self._waiting: dict[str, list[Record]] = {}
        self._keys: dict[str, dict[str, None]] = {}
        self.notes = Notes(source)

    def add_rows(self, table: str, rows: Iterable[Iterable[Any]]) -> None:
        if table not in self._writers:
            if len(self._writers) == MOST_TABLES:
                raise KinawareError(f"more than the limit of {MOST_TABLES} tables")
            path = self._folder / str(len(self._writers))
            stream = path.open("w", encoding="utf-8", errors="replace", newline="")
            self._writers[table] = csv.writer(self._streams.enter_context(stream))
        self._writers[table].writerows(rows)

    def add_record(self, table: str, record: Record) -> None:
        if keys := self._keys.get(table):
            if not record.keys() <= keys.keys():
                late = [key for key in record if key not in keys]
                self.notes.warn(f"left out, since the first records lack them: {listed(late)}")
            self._writers[table].writerow(map(record.get, keys))
            return
        self.add_rows(table, [])
        self._waiting.setdefault(table, []).append(record)
        if len(self._waiting[table]) == _FIRST_RECORDS:
            self._settle(table)

    def _settle(self, table: str) -> None:
        records = self._waiting.pop(table)
        keys = self._keys[table] = {key: None for record in records for key in record}
        self.add_rows(table, [keys, *(map(record.get, keys) for record in records)])

    def tables(self) -> list[File]:
        """Once all is added. They are in a zip, so that messages name them after their source."""
        for table in list(self._waiting):
            self._settle(table)
        self._streams.close()
        with zipfile.ZipFile(self._folder / "tables", "w") as archive:
            for number, table in enumerate(self._writers):
                name = re.sub(r"[/\\\s]", " ", table)[:100]
                taken = f"{name}.csv" in archive.namelist()
                archive.write(self._folder / str(number), f"{name}{f' {number}' * taken}.csv")
                (self._folder / str(number)).unlink()
        archive = self._stack.enter_context(zipfile.ZipFile(self._folder / "tables"))
        archive.filename = str(self._source)
        kind = _OnlyTable if len(self._writers) == 1 else zipfile.Path
        return [kind(archive, name) for name in archive.namelist()]


@contextmanager
def transcript_of(source: File) -> Iterator[Transcript]:
    with ExitStack() as stack:
        yield Transcript(source, Path(stack.enter_context(tempfile.TemporaryDirectory())), stack)
