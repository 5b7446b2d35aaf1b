"""A simulated Wii Remote or Balance Board, before any driver has seen it."""

import math
import time
from dataclasses import dataclass, field

from kinaware.signal.samples import GRAVITY_M_S2
from kinaware.sim.imu.motion import Loop


def gyro_counts(rate_deg_s: float) -> tuple[int, bool]:
    """What a typical MotionPlus sends for one axis, less its zero, and whether in slow mode."""
    slow = abs(rate_deg_s) < 440
    return round(16.12 * rate_deg_s * (1 if slow else 440 / 2000)), slow


@dataclass
class SimulatedWii:
    """`motion` has rows of m/s² and rad/s in body axes, or for a board the kg on each cell."""

    motion: Loop
    address: str = "00:1F:32:00:00:01"
    board: bool = False
    motion_plus: bool = True
    in_range: bool = True
    #: Out of range, but Bluetooth has yet to give up: the link is there, and nothing crosses it.
    unreachable: bool = False
    #: By the names "a", "b", "1", "2", "plus", "minus", "home", "left", "right", "up", "down".
    pressed: frozenset[str] = frozenset()
    gyro_offset_deg_s: float = 0.0
    leds: int = 0
    rumbling: bool = False
    _taken_t: float | None = field(default=None, init=False)

    def connect(self) -> None:
        self._taken_t = time.monotonic()

    def due(self) -> list[list[float]]:
        """The rows since the last call: kg, or g and deg/s on x left, y backward and z up."""
        now = time.monotonic()
        rows = [row for _, row in self.motion.take(now - (self._taken_t or now))]
        self._taken_t = now
        if self.unreachable:
            return []
        return rows if self.board else [self._native(row) for row in rows]

    def _native(self, row: list[float]) -> list[float]:
        accel = [value / GRAVITY_M_S2 for value in (row[1], -row[0], row[2])]
        turning = (row[4], -row[3], row[5])
        return accel + [math.degrees(rate) + self.gyro_offset_deg_s for rate in turning]
