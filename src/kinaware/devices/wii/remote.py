"""What the two ways to a Wii Remote or Balance Board have in common."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from kinaware.devices.imu.reading import Vector, scaled
from kinaware.signal.samples import GRAVITY_M_S2

RATE_HZ = 100.0
#: In the order of `Joy.buttons`, which is that of the ROS `wiimote` package.
BUTTONS = ("1", "2", "a", "b", "plus", "minus", "left", "right", "up", "down", "home")
#: A typical MotionPlus's counts for each deg/s in its slow mode, as the Dolphin emulator has it.
GYRO_SLOW_COUNTS = 16.12
#: The fast mode spans 2000 deg/s where the slow one spans 440. The kernel assumes this ratio too.
GYRO_FAST_COUNTS = GYRO_SLOW_COUNTS * 440 / 2000
#: Rumble stops by itself, in case whoever asked for it is gone.
_LONGEST_RUMBLE_S = 2.0


@dataclass(frozen=True)
class WiiSample:
    """A remote's motion, x forward, y left and z up; or a board's load."""

    accel_m_s2: Vector | None = None
    gyro_rad_s: Vector | None = None
    #: Right top, right bottom, left top, left bottom.
    cells_kg: tuple[float, ...] | None = None
    step_s: None = None
    lost_before: int = 0


@dataclass
class WiiLink:
    """The application's side of one remote or board. Stamps are `time.monotonic` seconds."""

    on_samples: Callable[[list[tuple[float, WiiSample]]], None]
    on_buttons: Callable[[frozenset[str]], None] = lambda pressed: None
    #: Bluetooth address, or "" for the first that is found.
    address: str = ""
    board: bool = False
    motion_plus: bool = True
    #: Bits 1, 2, 4, 8.
    leds: int = 1
    #: Of the battery, from 0 to 1, where known.
    charge: float | None = None
    _rumble_until_t: float = field(default=-math.inf, init=False)

    @property
    def kind(self) -> str:
        return " ".join(
            filter(None, ["Balance Board" if self.board else "Wii Remote", self.address])
        )

    @property
    def rumbling(self) -> bool:
        return time.monotonic() < self._rumble_until_t

    def rumble(self, on: bool) -> None:
        self._rumble_until_t = time.monotonic() + _LONGEST_RUMBLE_S if on else -math.inf


def body_axes(native: list[float], factor: float) -> Vector:
    """The remote's own x points left and its y backward."""
    return scaled([-native[1], native[0], native[2]], factor)


@dataclass(frozen=True)
class AccelCalibration:
    """Counts at no acceleration, and counts for each g, on the remote's own axes."""

    zero: tuple[float, ...]
    per_g: tuple[float, ...]

    def to_m_s2(self, counts: list[int]) -> Vector:
        own = zip(counts, self.zero, self.per_g, strict=True)
        return body_axes([(count - zero) / per_g for count, zero, per_g in own], GRAVITY_M_S2)


class GyroZero:
    """A MotionPlus reads up to tens of degrees a second at rest. Each still second measures it."""

    def __init__(self) -> None:
        self._zero = [0.0, 0.0, 0.0]
        self._second: list[tuple[float, ...]] = []

    def corrected(self, gyro_rad_s: Vector, accel_m_s2: Vector) -> Vector:
        self._second.append(gyro_rad_s + accel_m_s2)
        if len(self._second) >= RATE_HZ:
            second, self._second = np.array(self._second), []
            mean, deviation = second.mean(axis=0)[:3], second.std(axis=0)
            if (deviation < [0.02] * 3 + [0.35] * 3).all() and np.abs(mean).max() < 0.8:
                self._zero = mean.tolist()
        return scaled([rate - zero for rate, zero in zip(gyro_rad_s, self._zero, strict=True)], 1)
