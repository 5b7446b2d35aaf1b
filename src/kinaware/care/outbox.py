"""What a fall node has noticed and the care node has not yet confirmed."""

import contextlib
import logging
import math
from collections.abc import Collection
from dataclasses import astuple, dataclass
from pathlib import Path

from kinaware.database import Database
from kinaware.errors import KinawareError

FILE_NAME = "fall_outbox.db"
#: A restart takes seconds. What is older than this was left by a run that had no care node.
_STORED_LASTS_S = 3600.0
_MOST_REPORTS = 100
_MIGRATIONS = (
    (
        """CREATE TABLE reports (owner TEXT NOT NULL, id TEXT NOT NULL, noticed_t REAL NOT NULL,
            got_up INTEGER NOT NULL, t REAL NOT NULL, lag_s REAL NOT NULL, confidence REAL,
            impact_m_s2 REAL)""",
    ),
)

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Report:
    id: str
    #: By the wall clock.
    noticed_t: float
    got_up: bool
    #: The stamp of the event, and how long after that it was noticed.
    t: float
    lag_s: float
    confidence: float = math.nan
    impact_m_s2: float = math.nan


class Outbox:
    """It is also on the disk, in case both nodes are down at once. A bad disk is only logged.

    Several nodes may share the file; `owner` tells them apart. Without a path, nothing is stored.
    """

    def __init__(self, path: Path | None, owner: str, now: float) -> None:
        #: Oldest first.
        self.reports: list[Report] = []
        self._path, self._owner = path, owner
        try:
            if path and path.exists():
                self.reports = [r for r in self._load() if now - r.noticed_t < _STORED_LASTS_S]
        except (KinawareError, OSError) as error:
            _log.error("%s; falls from before this start are not known", error)

    def add(self, report: Report) -> None:
        self.reports = [*self.reports, report][-_MOST_REPORTS:]
        self._save()

    def confirm(self, ids: Collection[str]) -> None:
        if any(report.id in ids for report in self.reports):
            self.reports = [report for report in self.reports if report.id not in ids]
            self._save()

    def _opened(self) -> "contextlib.closing[Database]":
        return contextlib.closing(Database(self._path, "fall outbox", _MIGRATIONS))

    def _load(self) -> list[Report]:
        with self._opened() as database, database.reading() as sql:
            rows = sql.execute(
                "SELECT * FROM reports WHERE owner = ? ORDER BY rowid", [self._owner]
            ).fetchall()
        return [
            # SQLite stores NaN as NULL.
            Report(id_, noticed_t, bool(got_up), *(math.nan if n is None else n for n in numbers))
            for _, id_, noticed_t, got_up, *numbers in rows
        ]

    def _save(self) -> None:
        if self._path is None:
            return
        rows = [(self._owner, *astuple(report)) for report in self.reports]
        try:
            with self._opened() as database, database.writing() as sql:
                sql.execute("DELETE FROM reports WHERE owner = ?", [self._owner])
                sql.executemany("INSERT INTO reports VALUES (?, ?, ?, ?, ?, ?, ?, ?)", rows)
        except KinawareError as error:
            _log.error("%s; a fall is told all the same", error)
