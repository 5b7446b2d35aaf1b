"""Writers of one table, a batch of rows at a time."""

import csv
import io
import re
from typing import IO, Any, Protocol

from kinaware.cli.study.columns import Columns, Kinds
from kinaware.report import as_cell

#: A number from the index is text here, but no spreadsheet would take it for a formula.
_SIGNED_NUMBER = re.compile(r"[-+](\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
#: Parquet is slow to read in small groups of rows, and a group has to be held in memory.
_GROUP_ROWS = 100_000


class Writer(Protocol):
    def __init__(self, stream: IO[bytes], kinds: Kinds) -> None: ...

    def write(self, columns: Columns) -> None:
        """They are those of `kinds`, in that order."""

    def finish(self) -> None:
        """Write what is still held."""

    def close(self) -> None:
        """Let go of the stream, finished or not."""


class CsvWriter:
    def __init__(self, stream: IO[bytes], kinds: Kinds) -> None:
        self._stream, self._kinds = stream, kinds
        self._write_rows([[_text_cell(name) for name in kinds]])

    def write(self, columns: Columns) -> None:
        cells = []
        for name, values in columns.items():
            if self._kinds[name] is str:
                known = {value: _text_cell(value) for value in set(values)}
                values = list(map(known.__getitem__, values))
            cells.append(values)
        self._write_rows(zip(*cells, strict=True))

    def finish(self) -> None:
        pass

    def close(self) -> None:
        pass

    def _write_rows(self, rows: Any) -> None:
        csv.writer(text := io.StringIO()).writerows(rows)
        self._stream.write(text.getvalue().encode(errors="backslashreplace"))


def _text_cell(value: object) -> object:
    return value if _SIGNED_NUMBER.fullmatch(str(value)) else as_cell(value)


class ParquetWriter:
    def __init__(self, stream: IO[bytes], kinds: Kinds) -> None:
        import pyarrow
        import pyarrow.parquet

        names = {bool: "bool", int: "int64", float: "float64", str: "string"}
        self._arrow, self._kinds = pyarrow, kinds
        self._schema = pyarrow.schema([(name, names[kind]) for name, kind in kinds.items()])
        self._writer = pyarrow.parquet.ParquetWriter(stream, self._schema)
        self._held: Columns = {name: [] for name in kinds}

    def write(self, columns: Columns) -> None:
        for name, values in columns.items():
            if self._kinds[name] is str:
                known = {value: _unicode(value) for value in set(values)}
                values = list(map(known.__getitem__, values))
            self._held[name] += values
        if len(self._held["recording"]) >= _GROUP_ROWS:
            self._write_group()

    def finish(self) -> None:
        if self._held["recording"]:
            self._write_group()
        self._writer.close()

    def close(self) -> None:
        try:
            self._writer.close()
        except OSError:
            self._writer.is_open = False  # or it would try again, aloud, when it is collected

    def _write_group(self) -> None:
        self._writer.write_table(self._arrow.table(self._held, schema=self._schema))
        self._held = {name: [] for name in self._kinds}


def _unicode(value: object) -> str | None:
    """A file's name may hold bytes that are no text."""
    return None if value is None else str(value).encode(errors="backslashreplace").decode()


WRITERS: dict[str, type[Writer]] = {"csv": CsvWriter, "parquet": ParquetWriter}
