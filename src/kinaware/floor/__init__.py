"""Movements on a sensing floor: recognising, measuring, linking and storing them."""

from kinaware.floor.events import Movement, Occupancy
from kinaware.floor.model import FloorModel
from kinaware.floor.recogniser import FloorRecogniser
from kinaware.floor.settings import FloorSettings
from kinaware.floor.store import MovementStore, Query

__all__ = [
    "FloorModel",
    "FloorRecogniser",
    "FloorSettings",
    "Movement",
    "MovementStore",
    "Occupancy",
    "Query",
]
