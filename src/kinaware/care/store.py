"""Every alert, so that an open one outlives a restart."""

from collections.abc import Iterable
from dataclasses import astuple
from pathlib import Path

from kinaware.care.alerts import RAISED, WAITING, Alert
from kinaware.database import Database

FILE_NAME = "alerts.db"
_MIGRATIONS = (
    (
        """CREATE TABLE alerts (id TEXT PRIMARY KEY, kind TEXT NOT NULL, text TEXT NOT NULL,
            state TEXT NOT NULL, start REAL NOT NULL, due REAL NOT NULL,
            delivered INTEGER NOT NULL)""",
    ),
)


class AlertStore:
    def __init__(self, path: Path | None) -> None:
        """Without a path, it is in memory."""
        self._database = Database(path, "alert store", _MIGRATIONS)
        self.name = self._database.name

    def close(self) -> None:
        self._database.close()

    def save(self, alerts: Iterable[Alert]) -> None:
        with self._database.writing() as sql:
            sql.executemany(
                "REPLACE INTO alerts VALUES (?, ?, ?, ?, ?, ?, ?)", map(astuple, alerts)
            )

    def pending(self) -> list[Alert]:
        with self._database.reading() as sql:
            rows = sql.execute("SELECT * FROM alerts WHERE state IN (?, ?)", (WAITING, RAISED))
            return [
                Alert(i, k, t, s, start, due, bool(done)) for i, k, t, s, start, due, done in rows
            ]
