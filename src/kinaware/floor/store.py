"""Every movement, with its trace and links, in SQLite."""

import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from kinaware.database import Database
from kinaware.erasing import erase
from kinaware.floor.events import ALL_MEASURES, Movement
from kinaware.report import write_rows
from kinaware.signal.samples import FORCE, Samples

FILE_NAME = "movements.db"
_FIELDS = (
    *("id", "label", "start", "end", "tile", "x_m", "y_m", "peak_force_n", "weight_n", "clipped"),
    *("revision", "chain", "previous", "next", "emitted"),
)
_COLUMNS = ", ".join(f'"{name}"' for name in (*_FIELDS, "measures"))
_MIGRATIONS = (
    (
        """CREATE TABLE movements (
            id TEXT PRIMARY KEY, label TEXT NOT NULL, start REAL NOT NULL, "end" REAL NOT NULL,
            tile TEXT NOT NULL, x_m REAL, y_m REAL, peak_force_n REAL, weight_n REAL,
            clipped INTEGER NOT NULL, revision INTEGER NOT NULL, chain TEXT NOT NULL,
            previous TEXT NOT NULL, next TEXT NOT NULL, emitted REAL NOT NULL,
            measures TEXT NOT NULL)""",
        # Little-endian float32 rows of: seconds after the movement's start, fz, copx, copy.
        "CREATE TABLE traces (id TEXT PRIMARY KEY, samples BLOB NOT NULL)",
        "CREATE INDEX by_start ON movements (start)",
        "CREATE INDEX by_label ON movements (label, start)",
        "CREATE INDEX by_chain ON movements (chain, start)",
    ),
)


@dataclass(frozen=True)
class Query:
    """What is left empty does not narrow the search. The times are those of the start."""

    since: float | None = None
    until: float | None = None
    label: str = ""
    tile: str = ""
    chain: str = ""
    #: x, y and radius.
    near_m: tuple[float, float, float] | None = None
    limit: int | None = None


class MovementStore:
    """Keeps the latest revision of each movement, with its trace. Others may read meanwhile.

    Parameters
    ----------
    path
        The SQLite file, or None for a store in memory.
    create
        Whether to make the file if there is none, or to refuse.
    """

    def __init__(self, path: Path | None, create: bool = True) -> None:
        self._database = Database(path, "movement store", _MIGRATIONS, create)
        self.name = self._database.name

    def close(self) -> None:
        self._database.close()

    def save(self, movements: Iterable[Movement]) -> list[Movement]:
        """Gives those that were news: a revision that is here already changes nothing."""
        saved = []
        with self._database.writing() as sql:
            for each in movements:
                old = sql.execute(
                    "SELECT revision FROM movements WHERE id = ?", (each.id,)
                ).fetchone()
                if old and old[0] >= each.revision:
                    continue
                known = {k: v for k, v in each.measures.items() if v is not None}
                row = [*(getattr(each, name) for name in _FIELDS), json.dumps(known)]
                marks = ", ".join("?" * len(row))
                sql.execute(f"REPLACE INTO movements ({_COLUMNS}) VALUES ({marks})", row)
                if each.trace is not None:
                    missing = np.full(len(each.trace), np.nan)
                    channels = (each.trace.channels.get(name, missing) for name in FORCE)
                    rows = np.column_stack([each.trace.t - each.start, *channels]).astype("<f4")
                    sql.execute("REPLACE INTO traces VALUES (?, ?)", (each.id, rows.tobytes()))
                saved.append(each)
        return saved

    def get(self, movement_id: str) -> Movement | None:
        """With its trace."""
        with self._database.reading() as sql:
            tables = "movements LEFT JOIN traces USING (id)"
            statement = f"SELECT {_COLUMNS}, samples FROM {tables} WHERE id = ?"
            row = sql.execute(statement, (movement_id,)).fetchone()
        return _movement(row[:-1], row[-1]) if row else None

    def find(self, query: Query) -> Iterator[Movement]:
        """In order of time, without traces, one by one."""
        conditions = {
            "start >= :since": query.since is not None,
            "start <= :until": query.until is not None,
            "label = :label": query.label,
            "tile = :tile": query.tile,
            "chain = :chain": query.chain,
            "(x_m - :x) * (x_m - :x) + (y_m - :y) * (y_m - :y) <= :radius * :radius": query.near_m,
        }
        where = " AND ".join(text for text, wanted in conditions.items() if wanted) or "1"
        place = dict(zip(("x", "y", "radius"), query.near_m or (), strict=False))
        with self._database.reading() as sql:
            statement = (
                f"SELECT {_COLUMNS} FROM movements WHERE {where} ORDER BY start LIMIT :limit"
            )
            values = {**vars(query), **place, "limit": query.limit or -1}
            yield from map(_movement, sql.execute(statement, values))

    def starts(self, label: str, since_t: float, until_t: float) -> list[float]:
        """When each movement of that kind began. Only an index is read."""
        statement = "SELECT start FROM movements WHERE label = ? AND start >= ? AND start < ?"
        with self._database.reading() as sql:
            return [start for (start,) in sql.execute(statement, (label, since_t, until_t))]

    def erase(self, before_t: float = math.inf) -> None:
        """All that started before that time, with their traces."""
        traces = "DELETE FROM traces WHERE id IN (SELECT id FROM movements WHERE start < ?)"
        movements = "DELETE FROM movements WHERE start < ?"
        erase(self._database, [(traces, [before_t]), (movements, [before_t])])


def export_csv(stream: IO[str], movements: Iterable[Movement]) -> None:
    write_rows(stream, [(*_FIELDS[:-1], *ALL_MEASURES)])
    write_rows(
        stream,
        (
            [*(getattr(each, name) for name in _FIELDS[:-1]), *map(each.measures.get, ALL_MEASURES)]
            for each in movements
        ),
    )


def _movement(row: tuple[Any, ...], packed: bytes | None = None) -> Movement:
    fields = dict(zip(_FIELDS, row, strict=False))
    fields["clipped"] = bool(fields["clipped"])
    fields["peak_force_n"] = math.nan if fields["peak_force_n"] is None else fields["peak_force_n"]
    if packed is not None:
        rows = np.frombuffer(packed, "<f4").reshape(-1, 4).astype(float)
        fields["trace"] = Samples.from_matrix(rows[:, 0] + fields["start"], FORCE, rows[:, 1:])
    return Movement(**fields, measures=json.loads(row[-1]))
