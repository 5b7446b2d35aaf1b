"""Every walking bout of each person, in SQLite."""

import json
from collections.abc import Iterable
from datetime import date, datetime
from pathlib import Path

import numpy as np

from kinaware.database import Database
from kinaware.gait.tally import Tally

FILE_NAME = "gait.db"
_MIGRATIONS = (
    (
        # `tally` is JSON of the sums from which the figures follow; a day's is that of its bouts.
        """CREATE TABLE bouts (person TEXT NOT NULL, start REAL NOT NULL, tally TEXT NOT NULL,
            PRIMARY KEY (person, start))""",
        """CREATE TABLE days (person TEXT NOT NULL, day TEXT NOT NULL, tally TEXT NOT NULL,
            PRIMARY KEY (person, day))""",
    ),
)
_LATEST_S = 2e11


class GaitHistory:
    def __init__(self, path: Path | None, create: bool = True) -> None:
        """Without a path, it is in memory."""
        self._database = Database(path, "gait history", _MIGRATIONS, create)
        self.name = self._database.name

    def close(self) -> None:
        self._database.close()

    def save(self, person: str, bouts: Iterable[Tally]) -> None:
        """A bout that is here already, as after a second replay, is not counted again."""
        with self._database.writing() as sql:
            for bout in bouts:
                row = (person, round(bout.start, 2), _packed(bout))
                if sql.execute("INSERT OR IGNORE INTO bouts VALUES (?, ?, ?)", row).rowcount:
                    day = datetime.fromtimestamp(min(max(bout.start, 1e5), _LATEST_S)).date()
                    key = (person, day.isoformat())
                    old = sql.execute("SELECT tally FROM days WHERE person = ? AND day = ?", key)
                    total = sum((_unpacked(text) for (text,) in old.fetchall()), bout)
                    sql.execute("REPLACE INTO days VALUES (?, ?, ?)", (*key, _packed(total)))

    def days(self, person: str, since: date = date.min) -> dict[date, Tally]:
        """By local date, in order."""
        with self._database.reading() as sql:
            statement = "SELECT day, tally FROM days WHERE person = ? AND day >= ? ORDER BY day"
            rows = sql.execute(statement, (person, since.isoformat())).fetchall()
        return {date.fromisoformat(day): _unpacked(text) for day, text in rows}

    def people(self) -> list[str]:
        with self._database.reading() as sql:
            return [name for (name,) in sql.execute("SELECT DISTINCT person FROM days")]


def _packed(tally: Tally) -> str:
    """Most bins of the histograms are empty, so only the others are written."""
    sums = {
        name: [values.shape, np.flatnonzero(values).tolist(), values[values != 0].tolist()]
        for name, values in tally.sums.items()
    }
    return json.dumps({**vars(tally), "sums": sums}, separators=(",", ":"))


def _unpacked(text: str) -> Tally:
    fields = json.loads(text)
    for name, (shape, places, values) in fields["sums"].items():
        fields["sums"][name] = np.zeros(shape)
        fields["sums"][name].put(places, values)
    return Tally(**fields)
