"""Body temperature and blood pressure over time, in SQLite."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import astuple, dataclass
from datetime import date
from pathlib import Path

from kinaware.database import Database
from kinaware.erasing import erase

FILE_NAME = "vitals.db"
TEMPERATURE, SYSTOLIC, DIASTOLIC = "temperature_c", "systolic_mmhg", "diastolic_mmhg"
#: Outside these, it is not a living body that was measured, or the unit is wrong.
_POSSIBLE = {TEMPERATURE: (25.0, 45.0), SYSTOLIC: (40.0, 300.0), DIASTOLIC: (20.0, 200.0)}
#: A smaller change than this is within what home instruments can tell apart.
_NOTABLE = {TEMPERATURE: 0.3, SYSTOLIC: 5.0, DIASTOLIC: 5.0}
#: However restless a streaming sensor is, it cannot fill the disk. No cuff measures this fast.
_SHORTEST_GAP_S = 10.0
#: An instrument may hand over readings from its memory. An older stamp is of some other clock.
_OLDEST_STAMP_S = 366 * 86400.0
_MIGRATIONS = (
    (
        """CREATE TABLE readings (sign TEXT NOT NULL, t REAL NOT NULL, value REAL NOT NULL,
            PRIMARY KEY (sign, t))""",
    ),
)


@dataclass(frozen=True)
class Reading:
    """`sign` ends in the unit of `value`, and `t` is in seconds since 1970."""

    sign: str
    t: float
    value: float

    @property
    def is_possible(self) -> bool:
        low, high = _POSSIBLE[self.sign]
        return low <= self.value <= high


@dataclass(frozen=True)
class Spread:
    """The readings of one sign on one day."""

    count: int
    total: float
    low: float
    high: float


def measured_t(stamp_t: float, arrived_t: float) -> float:
    """The stamp, if it can be of this computer's clock."""
    return stamp_t if arrived_t - _OLDEST_STAMP_S < stamp_t <= arrived_t else arrived_t


class Thinner:
    """Chooses what to keep of a sensor that streams: a change, or else one every `every_s`."""

    def __init__(self, every_s: float) -> None:
        self._every_s = every_s
        self._kept: dict[str, Reading] = {}

    def keeps(self, measurement: list[Reading]) -> bool:
        """The readings of one measurement, such as both pressures, are kept together."""
        if not any(map(self._is_news, measurement)):
            return False
        self._kept.update({each.sign: each for each in measurement})
        return True

    def _is_news(self, reading: Reading) -> bool:
        if (last := self._kept.get(reading.sign)) is None:
            return True
        gap_s = abs(reading.t - last.t)
        has_changed = abs(reading.value - last.value) >= _NOTABLE[reading.sign]
        return gap_s >= self._every_s or (has_changed and gap_s >= _SHORTEST_GAP_S)


class VitalsStore:
    def __init__(self, path: Path | None, create: bool = True) -> None:
        """Without a path, it is in memory."""
        self._database = Database(path, "store of vital signs", _MIGRATIONS, create)
        self.name = self._database.name

    def close(self) -> None:
        self._database.close()

    def save(self, readings: Iterable[Reading]) -> None:
        """A reading that is here already, as after a second replay, is not kept again."""
        with self._database.writing() as sql:
            rows = map(astuple, readings)
            sql.executemany("INSERT OR IGNORE INTO readings VALUES (?, ?, ?)", rows)

    def readings(self) -> Iterator[Reading]:
        """All of them, oldest first."""
        with self._database.reading() as sql:
            for row in sql.execute("SELECT sign, t, value FROM readings ORDER BY t, sign"):
                yield Reading(*row)

    def days(self, sign: str, since_t: float = 0.0) -> dict[date, Spread]:
        """By local date."""
        statement = """SELECT date(t, 'unixepoch', 'localtime') AS day,
            count(*), sum(value), min(value), max(value)
            FROM readings WHERE sign = ? AND t >= ? GROUP BY day"""
        with self._database.reading() as sql:
            rows = sql.execute(statement, (sign, since_t)).fetchall()
        return {date.fromisoformat(day): Spread(*figures) for day, *figures in rows if day}

    def erase(self, before_t: float = math.inf) -> None:
        erase(self._database, [("DELETE FROM readings WHERE t < ?", [before_t])])
