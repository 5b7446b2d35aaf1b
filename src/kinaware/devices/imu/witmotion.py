"""WitMotion's commands and scales, and the serial frames of its WT901 and JY901."""

import math
import struct
from collections.abc import Sequence
from dataclasses import replace

from transforms3d.euler import euler2quat

from kinaware.devices.framing import Framer
from kinaware.devices.imu.reading import ImuReading, scaled
from kinaware.errors import KinawareError
from kinaware.signal.samples import GRAVITY_M_S2

_ACCEL, _GYRO, _ANGLES, _QUATERNION, _REGISTERS = 0x51, 0x52, 0x53, 0x59, 0x5F
_FRAME_SIZE = 11
_WORDS = struct.Struct("<2x4hx")

#: The rates that a unit offers, from 10 Hz up, each with its code.
RATES_HZ = {10.0: 0x06, 20.0: 0x07, 50.0: 0x08, 100.0: 0x09, 200.0: 0x0B}
#: From the factory a sample has four frames, and each byte takes ten bits on the wire.
SAMPLE_BITS = 4 * _FRAME_SIZE * 10
#: It carries five frames a sample at 200 Hz.
FAST_BAUD = 115200
#: The pause that the maker's examples leave after each command.
COMMAND_S = 0.1


def _command(register: int, value: int) -> bytes:
    return struct.pack("<2sBH", b"\xff\xaa", register, value)


UNLOCK = _command(0x69, 0xB588)
SAVE = _command(0x00, 0)
SET_FAST_BAUD = _command(0x04, 6)


def set_rate(rate_hz: float) -> bytes:
    if rate_hz not in RATES_HZ:
        offered = ", ".join(f"{each:g}" for each in RATES_HZ)
        raise KinawareError(f"rate_hz must be one of {offered} for a WitMotion unit: {rate_hz:g}")
    return _command(0x03, RATES_HZ[rate_hz])


def read_register(register: int) -> bytes:
    return _command(0x27, register)


def reading_of(
    accel: Sequence[int], gyro: Sequence[int] | None, angles: Sequence[int] | None
) -> ImuReading:
    """From 16-bit words, whose full scales are 16 g, 2000 degrees a second and half a turn."""
    orientation = None
    if angles:
        w, x, y, z = euler2quat(*scaled(angles, math.pi / 32768)).tolist()
        orientation = (x, y, z, w)
    return ImuReading(
        scaled(accel, 16 * GRAVITY_M_S2 / 32768),
        scaled(gyro, math.radians(2000) / 32768) if gyro else None,
        orientation=orientation,
    )


def _size_of(header: bytes) -> int:
    return _FRAME_SIZE if 0x50 <= header[1] <= 0x5A or header[1] == _REGISTERS else 0


class WitMotionParser:
    """A sample is a run of frames of rising type. Which types the unit sends is learnt.

    Nothing ties the frames of a sample together, so one with any damage in it is dropped whole.
    """

    def __init__(self) -> None:
        self._framer = Framer(b"\x55", 2, _size_of)
        self._words: dict[int, tuple[int, ...]] = {}
        self._expected: set[int] = set()
        self._unused_bytes = 0

    def feed(self, data: bytes) -> list[ImuReading]:
        readings: list[ImuReading] = []
        for frame, skipped in self._framer.feed(data):
            kind = frame[1]
            if skipped or kind <= max(self._words, default=0):
                readings += self._close(cleanly=not skipped)
            self._unused_bytes += skipped
            if kind != _REGISTERS:
                self._words[kind] = _WORDS.unpack(frame)
        if not data and self._words and self._words.keys() == self._expected:
            readings += self._close(cleanly=False)
        return readings

    def _close(self, cleanly: bool) -> list[ImuReading]:
        words, self._words = self._words, {}
        whole = words.keys() >= self._expected and bool(cleanly or self._expected)
        if cleanly and _ACCEL in words:
            self._expected = set(words)
        if not whole or _ACCEL not in words:
            self._unused_bytes += _FRAME_SIZE * len(words)
            return []
        lost, self._unused_bytes = round(self._unused_bytes / (_FRAME_SIZE * len(words))), 0
        reading = reading_of(words[_ACCEL], words.get(_GYRO), words.get(_ANGLES))
        orientation = _quaternion(words) or reading.orientation
        return [replace(reading, orientation=orientation, lost_before=lost)]


def _quaternion(words: dict[int, tuple[int, ...]]) -> tuple[float, float, float, float] | None:
    if _QUATERNION in words and (norm := math.hypot(*words[_QUATERNION])):
        w, x, y, z = (word / norm for word in words[_QUATERNION])
        return x, y, z, w
    return None
