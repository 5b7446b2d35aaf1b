"""The map: each phone with its mode, the tracks by roughness, and the anomalies."""

import math
from collections import deque
from typing import Any

from kinaware import msg
from kinaware.nodes.page.view import PageView, Show, number
from kinaware.nodes.page.watch import Watch
from kinaware.nodes.runtime.base import KinawareNode

_MOST_PHONES, _MOST_SPOTS, _TRACK_POINTS = 200, 1000, 2000
_PERIOD_S = 0.5


class PhoneView(PageView):
    """Tracks are held in memory only."""

    def __init__(self, node: KinawareNode[Any], show: Show) -> None:
        self._show, self._changed, self._tiles = show, True, node.settings.tile_url
        self._phones: dict[str, dict[str, Any]] = {}
        self._spots: dict[int, dict[str, Any]] = {}
        self._track: deque[list[Any]] = deque(maxlen=_TRACK_POINTS)
        self._watch = watch = Watch(node, _PERIOD_S, self._update)
        watch.listen(msg.TravelMode, "travel/mode", self._on_mode, depth=_MOST_PHONES)
        watch.listen(msg.RoadSurface, "road/surface", self._on_surface, depth=1000)
        watch.listen(msg.RoadSpot, "road/spot", self._on_spot, depth=_MOST_SPOTS, latched=True)

    def receive(self, data: dict[str, Any]) -> None:
        if data["watching"]:
            self._watch.renew()

    def _on_mode(self, mode: msg.TravelMode) -> None:
        place = _place(mode) or self._phones.get(mode.phone, {}).get("place")
        sure = number(max(mode.probabilities, default=math.nan))
        self._phones[mode.phone] = {
            "label": mode.label,
            "sure": sure,
            "steps": mode.steps,
            "place": place,
        }
        self._phones, self._changed = dict(list(self._phones.items())[-_MOST_PHONES:]), True

    def _on_surface(self, surface: msg.RoadSurface) -> None:
        if place := _place(surface):
            self._track.append(
                [surface.phone, surface.header.stamp.sec, place, number(surface.roughness_m_s2)]
            )
            self._changed = True

    def _on_spot(self, spot: msg.RoadSpot) -> None:
        if place := _place(spot):
            figures = {
                "severity": number(spot.severity_m_s2),
                "confidence": number(spot.confidence),
            }
            self._spots[spot.id] = {"id": spot.id, "place": place, "passes": spot.passes, **figures}
            self._spots, self._changed = dict(list(self._spots.items())[-_MOST_SPOTS:]), True

    def _update(self) -> None:
        if self._changed:
            state = {"phones": dict(self._phones), "spots": list(self._spots.values())}
            self._show({**state, "track": list(self._track), "tiles": self._tiles})
            self._changed = False


def _place(message: Any) -> list[float] | None:
    known = abs(message.latitude) <= 90 and abs(message.longitude) <= 180
    return [round(message.latitude, 6), round(message.longitude, 6)] if known else None
