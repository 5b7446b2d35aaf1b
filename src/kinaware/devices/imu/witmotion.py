"""The serial frames of WitMotion's WT901 and JY901."""

import math
import struct

from transforms3d.euler import euler2quat

from kinaware.devices.framing import Framer
from kinaware.devices.imu.reading import ImuReading, scaled
from kinaware.signal.samples import GRAVITY_M_S2

_ACCEL, _GYRO, _ANGLES, _QUATERNION, _REGISTERS = 0x51, 0x52, 0x53, 0x59, 0x5F
_FRAME_SIZE = 11
_WORDS = struct.Struct("<2x4hx")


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
        gyro = scaled(words[_GYRO], math.radians(2000) / 32768) if _GYRO in words else None
        accel = scaled(words[_ACCEL], 16 * GRAVITY_M_S2 / 32768)
        return [ImuReading(accel, gyro, orientation=_orientation(words), lost_before=lost)]


def _orientation(words: dict[int, tuple[int, ...]]) -> tuple[float, float, float, float] | None:
    if _QUATERNION in words and (norm := math.hypot(*words[_QUATERNION])):
        w, x, y, z = (word / norm for word in words[_QUATERNION])
        return x, y, z, w
    if _ANGLES not in words:
        return None
    w, x, y, z = euler2quat(*scaled(words[_ANGLES], math.pi / 32768)).tolist()
    return x, y, z, w
