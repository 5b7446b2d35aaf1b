"""Movements to and from their messages."""

import math
from typing import Any

from kinaware import msg
from kinaware.floor.events import ALL_MEASURES, TEXT_MEASURES, Movement
from kinaware.nodes.runtime.base import to_seconds, to_stamp
from kinaware.nodes.sensors.force_messages import force_block
from kinaware.recordings.bags.bag_samples import force_samples

_AS_THEY_ARE = ("id", "revision", "label", "tile", "clipped", "chain", "previous", "next")
_NUMBERS = ("x_m", "y_m", "peak_force_n", "weight_n")


def movement_message(movement: Movement) -> msg.Movement:
    message = msg.Movement(**{name: getattr(movement, name) for name in _AS_THEY_ARE})
    message.header.stamp, message.header.frame_id = to_stamp(movement.emitted), "floor"
    message.start, message.end = to_stamp(movement.start), to_stamp(movement.end)
    for name in (*_NUMBERS, *ALL_MEASURES):
        value = getattr(movement, name) if name in _NUMBERS else movement.measures.get(name)
        number = name not in TEXT_MEASURES
        setattr(
            message, name, float(math.nan if value is None else value) if number else value or ""
        )
    return message


def record_message(movement: Movement) -> msg.MovementRecord:
    record = msg.MovementRecord(movement=movement_message(movement))
    if movement.trace:
        record.trace = force_block(movement.trace, 0, "floor", movement.tile)
    return record


def movement_of(message: msg.Movement, trace: msg.ForceBlock | None = None) -> Movement:
    def known(name: str) -> Any:
        value = getattr(message, name)
        if name in TEXT_MEASURES:
            return value or None
        return float(f"{value:.7g}") if math.isfinite(value) else None  # float32 has no more digits

    return Movement(
        emitted=to_seconds(message.header.stamp),
        start=to_seconds(message.start),
        end=to_seconds(message.end),
        measures={name: known(name) for name in ALL_MEASURES},
        trace=force_samples(trace, 0.0) if trace and len(trace.force_n) else None,
        **{name: getattr(message, name) for name in _AS_THEY_ARE},
        **{name: known(name) for name in _NUMBERS},
    )
