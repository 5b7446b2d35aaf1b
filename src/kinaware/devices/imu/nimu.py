"""The MEMSense nIMU's frames."""

import math
import struct

from kinaware.devices.framing import Framer
from kinaware.devices.imu.reading import ImuReading, scaled
from kinaware.signal.samples import GRAVITY_M_S2

_TICK_S = 2.1701e-6
_FULL_SCALE = 1.5 / 32768
_TESLA_PER_COUNT = 1.9e-4 * _FULL_SCALE
_BODY = struct.Struct(">7xH4x9h")


def _size_of(header: bytes) -> int:
    return header[4] if header[4] in (34, 38) and header[6] == 0x14 else 0


class NimuParser:
    """The ranges are not in the frame: they are on the unit's label."""

    def __init__(self, accel_range_g: float = 2.0, gyro_range_deg_s: float = 300.0) -> None:
        self._accel_scale = accel_range_g * GRAVITY_M_S2 * _FULL_SCALE
        self._gyro_scale = math.radians(gyro_range_deg_s) * _FULL_SCALE
        self._framer = Framer(b"\xff" * 4, 7, _size_of)
        self._timer: int | None = None

    def feed(self, data: bytes) -> list[ImuReading]:
        readings = []
        for frame, skipped in self._framer.feed(data):
            timer, *counts = _BODY.unpack_from(frame)
            ticks = 0 if self._timer is None else (timer - self._timer) % 65536
            self._timer = timer
            reading = ImuReading(
                accel_m_s2=scaled(counts[3:6], self._accel_scale),
                gyro_rad_s=scaled(counts[0:3], self._gyro_scale),
                field_tesla=scaled(counts[6:9], _TESLA_PER_COUNT),
                step_s=ticks * _TICK_S,
                lost_before=round(skipped / len(frame)),
            )
            readings.append(reading)
        return readings
