"""The shared map of the road."""

import json
import math
from dataclasses import dataclass
from typing import Any

from std_srvs.srv import Trigger

from kinaware import msg
from kinaware.database import store_path
from kinaware.errors import KinawareError
from kinaware.nodes.runtime.base import Health, KinawareNode, latched, to_seconds
from kinaware.nodes.runtime.listener import DEEP
from kinaware.nodes.stores.backlog import Backlog
from kinaware.road import RoadAnomaly, RoadSurface
from kinaware.road.store import FILE_NAME, Report, RoadStore, Spot
from kinaware.settings import Settings, setting

#: So many of the newest are latched, for the page.
SHOWN_SPOTS = 1000


@dataclass(frozen=True)
class RoadMapSettings(Settings):
    store: str = setting("", "SQLite file; empty for the usual one, or `memory`")
    keep_tracks: bool = setting(False, "Also store where each phone drove, with the roughness")


class RoadMapNode(KinawareNode[RoadMapSettings]):
    """Merges the anomalies of all phones and passes by place, and stores them."""

    default_name = "road_map"
    settings_type = RoadMapSettings
    closing_wave = 2
    _backlog: Backlog[Report] | None = None

    def set_up(self) -> None:
        path = store_path(self.settings.store, FILE_NAME)
        self._store = RoadStore(path, keep_tracks=self.settings.keep_tracks)
        self._backlog = Backlog(self, lambda reports: self._announce(self._store.save(reports)))
        self.get_logger().info(f"the road map is kept in {self._store.name}")
        self._spots = self.create_publisher(msg.RoadSpot, "road/spot", latched(SHOWN_SPOTS))
        self._announce(self._store.spots(SHOWN_SPOTS))
        self.listen(msg.RoadAnomaly, "road/anomaly", self._on_report, depth=DEEP)
        if self.settings.keep_tracks:
            self.listen(msg.RoadSurface, "road/surface", self._on_report, depth=DEEP)
        self.create_service(Trigger, "~/geojson", self._on_export)

    def close(self) -> None:
        if self._backlog is not None:
            self._backlog.flush()
            self._store.close()

    def health(self) -> list[Health]:
        assert self._backlog is not None
        return [self._backlog.health(self._store.name)]

    def _on_report(self, message: Any) -> None:
        assert self._backlog is not None
        t, lat, lon = to_seconds(message.header.stamp), message.latitude, message.longitude
        anomaly = isinstance(message, msg.RoadAnomaly)
        size = message.severity_m_s2 if anomaly else message.roughness_m_s2
        if abs(lat) <= 90 and abs(lon) <= 180 and math.isfinite(size):
            found = (
                RoadAnomaly(t, t, size, lat, lon)
                if anomaly
                else RoadSurface(t, t, size, lat, lon, None)
            )
            self._backlog.add((message.phone, found))

    def _announce(self, spots: list[Spot]) -> None:
        for spot in spots:
            message = msg.RoadSpot(id=spot.id, latitude=spot.lat, longitude=spot.lon)
            message.severity_m_s2, message.confidence = spot.severity, spot.confidence
            message.passes, message.phones = spot.passes, spot.phones
            self._spots.publish(message)

    def _on_export(self, request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        try:
            response.message, response.success = json.dumps(self._store.geojson()), True
        except KinawareError as error:
            response.message = str(error)
        return response
