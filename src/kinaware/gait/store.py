"""Every walking bout of each person, in SQLite."""

import json
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from pathlib import Path

import numpy as np

from kinaware.database import Database
from kinaware.erasing import erase
from kinaware.errors import KinawareError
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
    # Each row's speed and stride length, for those who read the file with SQL. They are NULL where
    # nothing was measured, as in all rows of format 1.
    tuple(
        f"ALTER TABLE {table} ADD COLUMN {column} REAL"
        for table in ("bouts", "days")
        for column in ("speed_m_s", "stride_length_m")
    ),
)
#: A start outside these times, in seconds since 1970, has no local date on every system.
_EARLIEST_S, _LATEST_S = 1e5, 2e11


class GaitHistory:
    """The sums of each bout and each day. A file of an older format is migrated when it opens."""

    def __init__(self, path: Path | None, create: bool = True) -> None:
        """Without a path, it is in memory."""
        try:
            self._database = Database(path, "gait history", _MIGRATIONS, create)
        except KinawareError as refusal:
            if create:
                raise
            # A read-only or locked file cannot be migrated, but it can be read as it is.
            try:
                self._database = Database(path, "gait history", _MIGRATIONS[:1], create)
            except KinawareError:
                raise refusal from None
        self.name = self._database.name

    def close(self) -> None:
        self._database.close()

    def save(self, person: str, bouts: Iterable[Tally]) -> None:
        """A bout that is here already, as after a second replay, is not counted again."""
        with self._database.writing() as sql:
            for bout in bouts:
                row = (person, round(bout.start, 2), *_cells(bout))
                if sql.execute("INSERT OR IGNORE INTO bouts VALUES (?, ?, ?, ?, ?)", row).rowcount:
                    day = datetime.fromtimestamp(
                        min(max(bout.start, _EARLIEST_S), _LATEST_S)
                    ).date()
                    key = (person, day.isoformat())
                    old = sql.execute("SELECT tally FROM days WHERE person = ? AND day = ?", key)
                    total = sum((_unpacked(text) for (text,) in old.fetchall()), bout)
                    sql.execute("REPLACE INTO days VALUES (?, ?, ?, ?, ?)", (*key, *_cells(total)))

    def days(self, person: str, since: date = date.min) -> dict[date, Tally]:
        """By local date, in order."""
        with self._database.reading() as sql:
            statement = "SELECT day, tally FROM days WHERE person = ? AND day >= ? ORDER BY day"
            rows = sql.execute(statement, (person, since.isoformat())).fetchall()
        return {date.fromisoformat(day): _unpacked(text) for day, text in rows}

    def people(self) -> list[str]:
        with self._database.reading() as sql:
            return [name for (name,) in sql.execute("SELECT DISTINCT person FROM days")]

    def bouts(self) -> Iterator[tuple[str, Tally]]:
        """Every bout with its person, oldest first, one by one."""
        with self._database.reading() as sql:
            for person, text in sql.execute("SELECT person, tally FROM bouts ORDER BY start"):
                yield person, _unpacked(text)

    def erase(self, before: date | None = None) -> None:
        """Everyone's bouts and days before that local date, or else all of them."""
        if before is None:
            erase(self._database, [("DELETE FROM bouts", ()), ("DELETE FROM days", ())])
            return
        midnight_t = datetime.combine(before, time()).timestamp()
        bouts = ("DELETE FROM bouts WHERE start < ?", [midnight_t])
        erase(self._database, [bouts, ("DELETE FROM days WHERE day < ?", [before.isoformat()])])


def _cells(tally: Tally) -> tuple[str, float | None, float | None]:
    figures = tally.figures()
    return _packed(tally), figures["speed_m_s"], figures["stride_length_m"]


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
