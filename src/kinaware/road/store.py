"""The shared map: reports of many phones and passes, merged by place."""

import json
import math
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from kinaware.database import Database
from kinaware.road.events import RoadAnomaly, RoadSurface
from kinaware.signal.fixes import Place, moved, offset_m

FILE_NAME = "roads.db"
MERGE_M = 15.0  # about the error of two fixes
#: A track's points come every 3 s. After a longer pause, no line joins them.
_TRACK_GAP_S = 10.0
#: One phone's reports of one place within this time are one pass.
_PASS_S = 30.0
#: So many are remembered, so that a replay is not taken for new ones.
_KEPT_PASSES = 100
_MIGRATIONS = (
    (
        # `phones` is JSON: by name, when each reported this place.
        """CREATE TABLE anomalies (id INTEGER PRIMARY KEY, lat REAL NOT NULL, lon REAL NOT NULL,
            severity REAL NOT NULL, passes INTEGER NOT NULL, phones TEXT NOT NULL)""",
        "CREATE INDEX by_place ON anomalies (lat, lon)",
        """CREATE TABLE tracks (phone TEXT NOT NULL, t REAL NOT NULL, lat REAL NOT NULL,
            lon REAL NOT NULL, roughness REAL NOT NULL, PRIMARY KEY (phone, t))""",
    ),
)

#: A phone's name, and what it found.
Report = tuple[str, RoadAnomaly | RoadSurface]


@dataclass(frozen=True)
class Spot:
    """An anomaly on the map. Its place and severity are the means over its passes."""

    id: int
    lat: float
    lon: float
    severity: float
    passes: int
    phones: int

    @property
    def confidence(self) -> float:
        """About half of all single reports are right."""
        return 1 - 0.5**self.passes


class RoadStore:
    def __init__(self, path: Path | None, create: bool = True, keep_tracks: bool = False) -> None:
        """Without a path, it is in memory."""
        self._database, self._keep_tracks = (
            Database(path, "road map", _MIGRATIONS, create),
            keep_tracks,
        )
        self.name = self._database.name

    def close(self) -> None:
        self._database.close()

    def save(self, reports: Iterable[Report]) -> list[Spot]:
        """Gives the spots that have changed. A report without a place is left out."""
        changed = []
        with self._database.writing() as sql:
            for phone, each in reports:
                if each.lat is None or each.lon is None:
                    continue
                if isinstance(each, RoadAnomaly):
                    changed += _merge(sql, phone, each, (each.lat, each.lon))
                elif self._keep_tracks:
                    row = (phone, round(each.t, 2), each.lat, each.lon, each.roughness)
                    sql.execute("REPLACE INTO tracks VALUES (?, ?, ?, ?, ?)", row)
        return changed

    def spots(self, newest: int = -1) -> list[Spot]:
        with self._database.reading() as sql:
            rows = sql.execute("SELECT * FROM anomalies ORDER BY id DESC LIMIT ?", (newest,))
            return [Spot(*own, len(json.loads(phones))) for *own, phones in rows][::-1]  # type: ignore[call-arg]

    def geojson(self) -> dict[str, Any]:
        """A point for each anomaly, and a line for each stretch of a kept track.

        It names no phone.
        """
        features = []
        for spot in self.spots():
            figures = {
                "severity": round(spot.severity, 2),
                "passes": spot.passes,
                "phones": spot.phones,
            }
            own = {"kind": "anomaly", "id": spot.id, "confidence": spot.confidence, **figures}
            features.append(_feature("Point", [round(spot.lon, 7), round(spot.lat, 7)], own))
        with self._database.reading() as sql:
            rows = sql.execute(
                "SELECT phone, t, lon, lat, roughness FROM tracks ORDER BY phone, t"
            ).fetchall()
        for before, row in pairwise(rows):
            if before[0] == row[0] and row[1] - before[1] < _TRACK_GAP_S:
                line = [[round(value, 7) for value in each[2:4]] for each in (before, row)]
                features.append(
                    _feature("LineString", line, {"kind": "surface", "roughness": row[4]})
                )
        return {"type": "FeatureCollection", "features": features}


def _feature(kind: str, coordinates: list[Any], properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _merge(sql: sqlite3.Connection, phone: str, anomaly: RoadAnomaly, place: Place) -> list[Spot]:
    band = (moved(place, 0, -MERGE_M)[0], moved(place, 0, MERGE_M)[0])
    rows = sql.execute("SELECT * FROM anomalies WHERE lat BETWEEN ? AND ?", band).fetchall()
    near = [(math.hypot(*offset_m(place, row[1:3])), row) for row in rows]
    distance_m, row = min(near, default=(math.inf, None))
    fresh = (None, *place, anomaly.severity, 0, "{}")
    number, lat, lon, severity, passes, text = row if row and distance_m <= MERGE_M else fresh
    phones = json.loads(text)
    if any(abs(anomaly.t - t) < _PASS_S for t in phones.get(phone, [])):
        return []
    phones[phone], passes = [*phones.get(phone, [])[-_KEPT_PASSES:], anomaly.t], passes + 1
    east_m, north_m = offset_m((lat, lon), place)
    lat, lon = moved((lat, lon), east_m / passes, north_m / passes)
    severity += (anomaly.severity - severity) / passes
    values = (number, lat, lon, severity, passes, json.dumps(phones))
    number = sql.execute("REPLACE INTO anomalies VALUES (?, ?, ?, ?, ?, ?)", values).lastrowid
    return [Spot(number or 0, lat, lon, severity, passes, len(phones))]
