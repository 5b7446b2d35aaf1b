"""Movements from a floor's force."""

import math
import time
from dataclasses import dataclass

import numpy as np

from kinaware import msg
from kinaware.errors import KinawareError
from kinaware.events import Event
from kinaware.floor.events import Movement, Occupancy
from kinaware.floor.model import FloorModel
from kinaware.floor.recogniser import FloorRecogniser, FloorSettings
from kinaware.floor.stages.tracker import MAX_GAP_S
from kinaware.nodes.recognisers.force_input import ForceInput
from kinaware.nodes.recognisers.movement_messages import record_message
from kinaware.nodes.runtime.base import (
    ERROR,
    OK,
    Health,
    KinawareNode,
    latched,
    optional_path,
    to_stamp,
)
from kinaware.nodes.runtime.rate import RateMeter
from kinaware.settings import setting
from kinaware.signal.samples import Samples

#: So many are kept for a repository that starts late, or again.
BACKLOG = 200
#: The diagnostics report an error after this long without valid force.
_QUIET_S = 1.0
#: What is pending is decided after this long without any. The recogniser would have done the same
#: at a gap so long, so a fast replay gives the same movements.
_FLUSH_S = 2 * MAX_GAP_S


@dataclass(frozen=True)
class FloorNodeSettings(FloorSettings):
    model: str = setting("", "Model file; empty for the built-in one")
    wrench_down: bool = setting(False, "On floor/wrench, a load is a negative force.z")


class FloorNode(KinawareNode[FloorNodeSettings]):
    """Recognises, measures and links the movements on every tile."""

    default_name = "floor"
    settings_type = FloorNodeSettings
    _recogniser: FloorRecogniser | None = None

    def set_up(self) -> None:
        model = FloorModel.choose(optional_path(self.settings.model))
        self._records = self.create_publisher(
            msg.MovementRecord, "floor/recognised", latched(BACKLOG)
        )
        self._occupancy = self.create_publisher(msg.Occupancy, "floor/occupancy", 100)
        self._rate, self._heard_t = RateMeter(), -math.inf
        self._recogniser = FloorRecogniser(model, self.settings)
        ForceInput(self, self._on_samples, -1 if self.settings.wrench_down else 1)
        self.every(0.25, self._watch)

    def close(self) -> None:
        if self._recogniser is not None:
            self._publish(self._recogniser.finish())

    def health(self) -> list[Health]:
        values: dict[str, object] = {"rate_hz": round(self._rate.read_hz(), 1)}
        if time.monotonic() - self._heard_t > _QUIET_S:
            return [Health(ERROR, "no valid force on floor/force or floor/wrench", values)]
        return [Health(OK, "receiving", values)]

    def _on_samples(self, samples: Samples) -> None:
        assert self._recogniser is not None
        self._rate.count(len(samples))
        if np.isfinite(samples.channels["fz"]).any():
            self._heard_t = time.monotonic()
        try:
            self._publish(self._recogniser.push(samples))
        except KinawareError as error:
            self.get_logger().error(str(error), throttle_duration_sec=60)

    def _watch(self) -> None:
        if self._recogniser is not None and time.monotonic() - self._heard_t > _FLUSH_S:
            self._publish(self._recogniser.flush())

    def _publish(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, Movement):
                self._records.publish(record_message(event))
            elif isinstance(event, Occupancy):
                message = msg.Occupancy(tile=event.tile, occupied=event.occupied)
                message.header.stamp, message.weight_n = (
                    to_stamp(event.t),
                    event.weight_n or math.nan,
                )
                self._occupancy.publish(message)
