"""Where release 0.1 kept the floor's events."""

from kinaware.floor.events import Movement, Occupancy

__all__ = ["Movement", "Occupancy"]
