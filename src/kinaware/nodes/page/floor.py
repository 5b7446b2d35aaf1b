"""The floor's force, its movements, and the last jump."""

from collections import deque
from typing import Any

import numpy as np

from kinaware import msg
from kinaware.floor.recogniser import MOST_TILES
from kinaware.nodes.page.view import PageView, Show, number
from kinaware.nodes.recognisers.force_input import ForceInput
from kinaware.nodes.recognisers.movement_messages import movement_of
from kinaware.nodes.runtime.base import KinawareNode
from kinaware.signal.samples import FORCE, Samples

_STEP_S = 0.02
_POINTS = 500
_MOVEMENTS = 40


class FloorView(PageView):
    """It shows the tile on which something last happened."""

    def __init__(self, node: KinawareNode[Any], show: Show) -> None:
        self._show, self._changed = show, False
        self._points: dict[str, deque[list[Any]]] = {}
        self._tile: str | None = None
        self._movements: dict[str, dict[str, Any]] = {}
        self._jump: dict[str, Any] | None = None
        self._input = ForceInput(node, self._on_samples, polled=True)
        node.listen(msg.MovementRecord, "floor/recognised", self._on_movement, depth=100)
        node.every(0.1, self._update)

    def _on_samples(self, samples: Samples) -> None:
        if samples.side not in self._points and len(self._points) >= MOST_TILES:
            return
        points = self._points.setdefault(samples.side, deque(maxlen=_POINTS))
        self._tile = samples.side if self._tile is None else self._tile
        samples = samples[np.isfinite(samples.t)]
        if points and len(samples) and samples.t[0] < points[-1][0] - 1:
            points.clear()
        steps = np.diff(samples.t // _STEP_S, prepend=points[-1][0] // _STEP_S if points else 0)
        for row in np.flatnonzero(steps > 0):
            values = (number(samples.channels[n][row], 4) for n in FORCE if n in samples.channels)
            points.append([float(samples.t[row]), *values])
        self._changed = True

    def _on_movement(self, record: msg.MovementRecord) -> None:
        movement = movement_of(record.movement).as_dict()
        self._movements[movement["id"]] = movement
        self._movements = dict(list(self._movements.items())[-_MOVEMENTS:])
        if movement["label"] != "static" or not movement["revision"]:
            self._tile = movement["tile"]
        self._jump = movement if movement["label"] == "jump" else self._jump
        self._changed = True

    def _update(self) -> None:
        self._input.poll()
        if self._changed:
            own = [each for each in self._movements.values() if each["tile"] == self._tile]
            spans = [{name: each[name] for name in ("label", "start", "end")} for each in own]
            points = list(self._points.get(self._tile or "", ()))
            self._show({"tile": self._tile, "points": points, "spans": spans, "jump": self._jump})
            self._changed = False
