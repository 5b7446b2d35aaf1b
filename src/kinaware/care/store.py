"""Every alert and notice, so that an open one outlives a restart and the rest are a history."""

import json
import math
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any

from kinaware.care.alert import RAISED, WAITING, Alert
from kinaware.database import Database
from kinaware.erasing import erase

FILE_NAME = "alerts.db"
_MIGRATIONS = (
    (
        """CREATE TABLE alerts (id TEXT PRIMARY KEY, kind TEXT NOT NULL, text TEXT NOT NULL,
            state TEXT NOT NULL, start REAL NOT NULL, due REAL NOT NULL,
            delivered INTEGER NOT NULL)""",
    ),
    # Format 1 had these facts only as sentences in `text`, and did not have their times.
    (
        "ALTER TABLE alerts ADD subject TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE alerts ADD detail TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE alerts ADD raised_by TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE alerts ADD resolved INTEGER NOT NULL DEFAULT 0",
        "ALTER TABLE alerts ADD resolved_t REAL",
        "ALTER TABLE alerts ADD ended_by TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE alerts ADD ended_t REAL",
        "ALTER TABLE alerts ADD told_t TEXT NOT NULL DEFAULT '{}'",
        """UPDATE alerts SET
            subject = CASE
                WHEN text LIKE 'The waist sensor%' THEN 'waist'
                WHEN text LIKE 'The hand sensor%' THEN 'hand'
                ELSE '' END,
            raised_by = CASE
                WHEN kind != 'fall' THEN 'at_once'
                WHEN text LIKE '%Nobody has cancelled.%' THEN 'countdown'
                ELSE '' END,
            resolved = text LIKE '%The person has got up.%' OR text LIKE '%It is back.%',
            ended_by = CASE
                WHEN state = 'acknowledged' THEN 'carer'
                WHEN state != 'cancelled' THEN ''
                WHEN text LIKE '%cancelled by button.%' THEN 'button'
                WHEN text LIKE '%cancelled by gesture.%' THEN 'gesture'
                ELSE 'got_up' END""",
        "CREATE INDEX alerts_by_start ON alerts (start)",
    ),
)
_COLUMNS = [each.name for each in fields(Alert)]


class AlertStore:
    def __init__(self, path: Path | None, create: bool = True) -> None:
        """Without a path, it is in memory."""
        self._database = Database(path, "alert store", _MIGRATIONS, create)
        self.name = self._database.name

    def close(self) -> None:
        self._database.close()

    def save(self, alerts: Iterable[Alert]) -> None:
        names, values = ", ".join(_COLUMNS), ", ".join(f":{name}" for name in _COLUMNS)
        rows = (vars(alert) | {"told_t": json.dumps(alert.told_t)} for alert in alerts)
        with self._database.writing() as sql:
            sql.executemany(f"REPLACE INTO alerts ({names}) VALUES ({values})", rows)

    def has(self, alert_id: str) -> bool:
        return bool(self._select("id = ?", alert_id))

    def pending(self, ended_since_t: float = math.inf) -> list[Alert]:
        """The open alerts, and those that have ended since that time; oldest first."""
        condition = "state IN (?, ?) OR ended_t >= ? ORDER BY start"
        return self._select(condition, WAITING, RAISED, ended_since_t)

    def between(
        self, since_t: float = -math.inf, until_t: float = math.inf, limit: int | None = None
    ) -> list[Alert]:
        """All that started from `since_t` and before `until_t`, open or closed; newest first."""
        condition = "start >= ? AND start < ? ORDER BY start DESC LIMIT ?"
        return self._select(condition, since_t, until_t, -1 if limit is None else limit)

    def erase(self, before_t: float = math.inf) -> None:
        """All that started before that time, except the alerts that are still open."""
        statement = "DELETE FROM alerts WHERE start < ? AND state NOT IN (?, ?)"
        erase(self._database, [(statement, (before_t, WAITING, RAISED))])

    def _select(self, condition: str, *values: object) -> list[Alert]:
        with self._database.reading() as sql:
            query = f"SELECT {', '.join(_COLUMNS)} FROM alerts WHERE {condition}"
            return [
                _alert(dict(zip(_COLUMNS, row, strict=True))) for row in sql.execute(query, values)
            ]


def _alert(row: dict[str, Any]) -> Alert:
    flags = {name: bool(row[name]) for name in ("delivered", "resolved")}
    row.update(flags, told_t=json.loads(row["told_t"]))
    return Alert(**row)
