"""The four stores as one history: by day and by week, as a table to export, and to erase.

Each store is opened only for a moment, beside the node that writes it. Days are local ones.
"""

import io
import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from kinaware.care import store as alert_store
from kinaware.care.alert import FALL, Alert
from kinaware.errors import KinawareError
from kinaware.floor import store as movement_store
from kinaware.gait import store as gait_store
from kinaware.gait.tally import Tally
from kinaware.home import vitals, words
from kinaware.report import write_rows

ALERTS, WALKS, MOVEMENTS, VITALS = "alerts", "walks", "movements", "vitals"
FILE_NAMES = {
    ALERTS: alert_store.FILE_NAME,
    WALKS: gait_store.FILE_NAME,
    MOVEMENTS: movement_store.FILE_NAME,
    VITALS: vitals.FILE_NAME,
}
_STORES: dict[str, Callable[..., Any]] = {
    ALERTS: alert_store.AlertStore,
    WALKS: gait_store.GaitHistory,
    MOVEMENTS: movement_store.MovementStore,
    VITALS: vitals.VitalsStore,
}
#: The page goes back a little over a year. An export has everything.
SHOWN_WEEKS = 60
MOST_LISTED_ALERTS = 1000
_SIGNS = (vitals.TEMPERATURE, vitals.SYSTOLIC, vitals.DIASTOLIC)
_COLUMNS = (
    *("time", "what", "text", "ended_by", "ended_at"),
    *("person", "duration_s", "strides", "speed_m_s", "five_times_s", *_SIGNS),
)

Row = dict[str, Any]


class History:
    """`paths` gives the file of each store by the names above. A missing file is an empty store.

    A store that fails costs the others nothing: its cause is put into `problems`, by its name.
    """

    def __init__(self, paths: Mapping[str, Path]) -> None:
        self._paths = paths
        self.problems: dict[str, str] = {}

    def overview(self, today: date) -> Row:
        """`days` and `weeks`, newest first and back to the oldest with data, and the `alerts`."""
        first = _monday(today) - timedelta(weeks=SHOWN_WEEKS - 1)
        since_t, until_t = _midnight_t(first), _midnight_t(today + timedelta(1))
        alerts = self._use(ALERTS, lambda store: store.between(since_t, until_t)) or []
        walks = self._use(WALKS, lambda store: {n: store.days(n, first) for n in store.people()})
        rises_t = self._use(MOVEMENTS, lambda store: store.starts("rise", since_t, until_t))
        signs = self._use(VITALS, lambda store: {n: store.days(n, since_t) for n in _SIGNS})
        days = _Days(alerts, walks or {}, rises_t or [], signs or {})
        oldest = _monday(min(days.oldest, today - timedelta(6)))
        dates = [today - timedelta(back) for back in range((today - oldest).days + 1)]
        mondays = [day for day in dates if day == _monday(day)]
        return {
            "days": [days.pooled(day, 1) for day in dates],
            "weeks": [days.pooled(monday, 7) for monday in mondays],
            "people": sorted(name for name, own in (walks or {}).items() if own),
            "alerts": [_listed(alert) for alert in alerts[:MOST_LISTED_ALERTS]],
        }

    def as_csv(self) -> str:
        """One row for each alert, walk, chair rise and measurement of all time, oldest first."""
        readers: dict[str, Callable[[Any], list[Row]]] = {
            ALERTS: _alerts,
            WALKS: _walks,
            MOVEMENTS: _rises,
            VITALS: _measurements,
        }
        rows = [row for name, read in readers.items() for row in self._use(name, read) or []]
        rows.sort(key=lambda row: row["time"])
        write_rows(text := io.StringIO(), [_COLUMNS])
        write_rows(text, (_cells(row) for row in rows))
        return text.getvalue()

    def erase(self, before: date | None = None) -> None:
        """All that began before that day, or else everything. Open alerts always stay."""
        before_t = _midnight_t(before) if before else math.inf
        for name in (ALERTS, MOVEMENTS, VITALS):
            self._use(name, lambda store: store.erase(before_t))
        self._use(WALKS, lambda store: store.erase(before))

    def _use(self, name: str, action: Callable[[Any], Any]) -> Any:
        try:
            if name in self._paths and self._paths[name].exists():
                with closing(_STORES[name](self._paths[name], create=False)) as store:
                    return action(store)
        except (KinawareError, OSError) as error:
            self.problems[name] = str(error)
        except (ValueError, TypeError, LookupError, AttributeError):
            self.problems[name] = f"{self._paths[name]}: a row is damaged"
        return None


class _Days:
    """What the stores hold, by date."""

    def __init__(
        self,
        alerts: list[Alert],
        walks: dict[str, dict[date, Tally]],
        rises_t: list[float],
        signs: dict[str, dict[date, vitals.Spread]],
    ) -> None:
        others = (each for each in alerts if each.kind != FALL and not each.is_notice)
        self._counts = {
            "falls": Counter(date.fromtimestamp(a.start) for a in alerts if a.kind == FALL),
            "other_alerts": Counter(date.fromtimestamp(alert.start) for alert in others),
            "rises": Counter(map(date.fromtimestamp, rises_t)),
        }
        self._walks, self._signs = walks, signs
        dates = [date.fromtimestamp(alert.start) for alert in alerts]
        dates.extend(self._counts["rises"])
        dates.extend(day for by_date in walks.values() for day in by_date)
        dates.extend(day for by_date in signs.values() for day in by_date)
        self.oldest = min(dates, default=date.max)

    def pooled(self, first: date, length: int) -> Row:
        dates = [first + timedelta(later) for later in range(length)]
        row: Row = {"first": first.isoformat(), "last": dates[-1].isoformat(), "walks": {}}
        for name, counts in self._counts.items():
            row[name] = sum(counts[day] for day in dates)
        for person, days in self._walks.items():
            if tallies := [days[day] for day in dates if day in days]:
                tally = sum(tallies, Tally())
                row["walks"][person] = {"count": tally.bouts, "speed_m_s": tally.speed_m_s}
        for sign, readings in self._signs.items():
            if spreads := [readings[day] for day in dates if day in readings]:
                row[sign] = {
                    "mean": sum(s.total for s in spreads) / sum(s.count for s in spreads),
                    "low": min(each.low for each in spreads),
                    "high": max(each.high for each in spreads),
                }
        return row


def _listed(alert: Alert) -> Row:
    start = datetime.fromtimestamp(alert.start)
    return {
        "day": start.date().isoformat(),
        "time": f"{start:%H:%M}",
        "text": words.alert_text(alert.kind, alert.text),
        "ending": words.ending(alert),
        "tone": "open" if alert.is_open else "quiet" if alert.is_notice else "ended",
    }


def _alerts(store: alert_store.AlertStore) -> list[Row]:
    return [
        {
            "time": alert.start,
            "what": alert.kind,
            "text": words.alert_text(alert.kind, alert.text),
            "ended_by": alert.ended_by,
            "ended_at": _iso(alert.ended_t) if alert.ended_t else None,
        }
        for alert in store.between()
    ]


def _walks(store: gait_store.GaitHistory) -> list[Row]:
    return [
        {
            "time": bout.start,
            "what": "walk",
            "person": person,
            "duration_s": bout.end - bout.start,
            "strides": bout.strides,
            "speed_m_s": bout.speed_m_s,
        }
        for person, bout in store.bouts()
    ]


def _rises(store: movement_store.MovementStore) -> list[Row]:
    return [
        {
            "time": rise.start,
            "what": "chair_rise",
            "duration_s": rise.end - rise.start,
            "five_times_s": rise.measures.get("five_times_s"),
        }
        for rise in store.find(movement_store.Query(label="rise"))
    ]


def _measurements(store: vitals.VitalsStore) -> list[Row]:
    rows: dict[float, Row] = {}
    for each in store.readings():
        rows.setdefault(each.t, {"time": each.t, "what": "vital_signs"})[each.sign] = each.value
    return list(rows.values())


def _cells(row: Row) -> Iterator[object]:
    yield _iso(row["time"])
    for value in map(row.get, _COLUMNS[1:]):
        yield round(value, 3) if isinstance(value, float) else value


def _iso(t: float) -> str | float:
    """A recording's own clock may give a time that no calendar has. It stays in seconds."""
    try:
        return datetime.fromtimestamp(t).astimezone().isoformat(timespec="seconds")
    except (OverflowError, OSError, ValueError):
        return t


def _monday(day: date) -> date:
    return day - timedelta(day.weekday())


def _midnight_t(day: date) -> float:
    return datetime.combine(day, time()).timestamp()
