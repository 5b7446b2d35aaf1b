"""The floor's force, its movements, and the last jump."""

import math
from collections import deque
from typing import Any

import numpy as np

from kinaware import msg
from kinaware.floor.events import Movement
from kinaware.floor.recogniser import MOST_TILES
from kinaware.nodes.page.view import PageView, Show, number
from kinaware.nodes.page.watch import Watch
from kinaware.nodes.recognisers.force_input import ForceInput
from kinaware.nodes.recognisers.movement_messages import movement_of
from kinaware.nodes.runtime.base import KinawareNode
from kinaware.signal.samples import FORCE, Samples

_PERIOD_S = 0.1
#: The plot has a point every 20 ms, for 10 s.
_STEP_S = 0.02
_POINTS = 500
_SHOWN_S = _STEP_S * _POINTS
_MOVEMENTS = 40
#: A tile that has borne less than this for this long has nothing left to show. An empty Balance
#: Board may read 80 N.
_EMPTY_N = 100.0
_EMPTY_S = 8.0
#: A step back in time of more than this is a new stream, and not a late sample.
_RESTART_S = 1.0


class FloorView(PageView):
    """It shows the tile on which something last happened: live, or if empty its last movement."""

    def __init__(self, node: KinawareNode[Any], show: Show) -> None:
        self._node, self._show, self._changed = node, show, False
        #: For each tile: rows of time, force and centre of pressure, and when it last bore a load.
        self._points: dict[str, deque[list[Any]]] = {}
        self._loaded_t: dict[str, float] = {}
        self._tile: str | None = None
        self._movements: dict[str, dict[str, Any]] = {}
        #: The points of the last movement, and of those linked to it, by id.
        self._kept: dict[str, list[list[Any]]] = {}
        self._showing_kept = False
        self._jump: dict[str, Any] | None = None
        self._watch = Watch(node, _PERIOD_S, self._update, self._subscribe)
        self._watch.listen(msg.MovementRecord, "floor/recognised", self._on_movement, depth=100)

    def receive(self, data: dict[str, Any]) -> None:
        if data["watching"]:
            self._watch.renew()

    def _subscribe(self) -> list[ForceInput]:
        """What was live when somebody last looked is so no longer."""
        self._points, self._loaded_t, self._changed = {}, {}, self._tile is not None
        self._input = ForceInput(self._node, self._on_samples, polled=True)
        return [self._input]

    def _on_samples(self, samples: Samples) -> None:
        tile = samples.side
        if tile not in self._points and len(self._points) >= MOST_TILES:
            return
        points = self._points.setdefault(tile, deque(maxlen=_POINTS))
        self._tile = tile if self._tile is None else self._tile
        if points and samples.t[0] < points[-1][0] - _RESTART_S:
            points.clear()
            self._loaded_t.pop(tile, None)
        fresh = _thinned(samples, points[-1][0] if points else 0.0)
        points.extend(fresh)
        if fresh and (samples.channels["fz"] > _EMPTY_N).any():
            self._loaded_t[tile] = fresh[-1][0]
        if tile == self._tile and not (self._showing_kept and self._is_empty(tile)):
            self._changed = True

    def _is_empty(self, tile: str) -> bool:
        points = self._points.get(tile)
        return not points or points[-1][0] - self._loaded_t.get(tile, -math.inf) > _EMPTY_S

    def _on_movement(self, record: msg.MovementRecord) -> None:
        event = movement_of(record.movement, record.trace)
        movement = event.as_dict()
        self._movements[event.id] = movement
        self._movements = dict(list(self._movements.items())[-_MOVEMENTS:])
        if event.label != "static" or not event.revision:
            self._tile = event.tile
        self._jump = movement if event.label == "jump" else self._jump
        self._keep(event)
        self._changed = True

    def _keep(self, event: Movement) -> None:
        """Standing is kept only until there is a livelier movement to show."""
        kept = [self._movements[name] for name in self._kept if name in self._movements]
        if event.trace is None or (event.revision and event.id not in self._kept):
            return
        if event.label == "static" and any(each["label"] != "static" for each in kept):
            return
        self._kept = {
            each["id"]: self._kept[each["id"]]
            for each in kept
            if (each["chain"], each["tile"]) == (event.chain, event.tile)
            and event.end - each["start"] < _SHOWN_S
        }
        points = _thinned(event.trace[event.trace.t > event.end - _SHOWN_S], 0.0)
        # No trace covers a flight, so the line is brought down to no load on either side of it.
        if event.label in ("drop_land", "step"):
            points.insert(0, [event.start, 0.0])
        if event.label in ("jump", "step"):
            points.append([event.end, 0.0])
        self._kept[event.id] = points

    def _update(self) -> None:
        self._input.poll()
        if not self._changed:
            return
        tile, self._changed = self._tile or "", False
        own = [each for each in self._movements.values() if each["tile"] == tile]
        recent = [each["label"] for each in own]
        points = list(self._points.get(tile, ()))
        self._showing_kept = self._is_empty(tile) and any(self._kept.values())
        if self._showing_kept:
            own = [each for each in self._movements.values() if each["id"] in self._kept]
            points = [point for trace in self._kept.values() for point in trace]
        self._show(
            {
                "tile": own[-1]["tile"] if own else self._tile,
                "points": points,
                "kept": self._showing_kept,
                "spans": [{key: each[key] for key in ("label", "start", "end")} for each in own],
                "recent": recent,
                "jump": self._jump,
            }
        )


def _thinned(samples: Samples, after_t: float) -> list[list[Any]]:
    """The first sample of each step of the plot that comes after the one of `after_t`."""
    t, points = samples.t, []
    columns = [samples.channels[name] for name in FORCE if name in samples.channels]
    rows = np.flatnonzero(np.isfinite(t))
    for row in rows[np.diff(t[rows] // _STEP_S, prepend=after_t // _STEP_S) > 0]:
        points.append([float(t[row]), *(number(column[row], 4) for column in columns)])
    return points
