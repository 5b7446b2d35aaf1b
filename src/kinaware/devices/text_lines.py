"""Lines of numbers, as an Arduino prints them."""

import math
import re
from dataclasses import dataclass

from kinaware.devices.imu.reading import ImuReading, scaled
from kinaware.errors import KinawareError
from kinaware.settings import refuse_unknown
from kinaware.signal.samples import ACCELERATION, GRAVITY_M_S2, ROTATION

ACCEL_UNITS = {"g": GRAVITY_M_S2, "mg": GRAVITY_M_S2 / 1000, "m/s2": 1.0}
GYRO_UNITS = {"deg/s": math.pi / 180, "rad/s": 1.0}
TIME_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6}

_LONGEST_LINE = 2048
_LABEL = re.compile(rb"[A-Za-z_]\w*[ \t]*[:=]")
_SEPARATORS = re.compile(rb"[,;\t ]+")
_NUMBER = re.compile(rb"[+-]?\d{1,20}(\.\d+)?([eE][+-]?\d\d?)?")
#: Beyond any IMU's range. A decimal point that got lost gives such values.
_MOST_M_S2, _MOST_RAD_S = 33 * GRAVITY_M_S2, 75.0


@dataclass(frozen=True)
class Line:
    numbers: list[float]
    lost_before: int


class LineParser:
    """Gives the lines that hold exactly `count` numbers.

    There is no checksum. The line after a bad one, and the very first, may be the tail of a
    longer line and still look right, so they are dropped too.
    """

    def __init__(self, count: int) -> None:
        self._count = count
        self._partial = b""
        self._trusted = False
        self._lost = 0

    def feed(self, data: bytes) -> list[Line]:
        *texts, self._partial = (self._partial + data).split(b"\n")
        self._partial = self._partial[: _LONGEST_LINE + 1]
        lines = []
        for text in texts:
            if not text.strip() and self._trusted:
                continue
            fields = _fields(text[:_LONGEST_LINE])
            good = len(text) <= _LONGEST_LINE and len(fields) == self._count
            good = good and all(map(_NUMBER.fullmatch, fields))
            if good and self._trusted:
                lines.append(Line(list(map(float, fields)), self._lost))
                self._lost = 0
            else:
                self._lost += 1
            self._trusted = good
        return lines


def _fields(text: bytes) -> list[bytes]:
    if b":" in text or b"=" in text:  # Most sketches print no labels, and the search is slow.
        text = _LABEL.sub(b" ", text)
    return _SEPARATORS.split(text.strip(b",;\t \r"))


class Counter:
    """Steps of a time column. One that goes back, by a restart or overflow, is not known."""

    def __init__(self, unit: str) -> None:
        self._unit_s = TIME_UNITS[unit]
        self._last = math.inf

    def step_s(self, value: float) -> float:
        before, self._last = self._last, value
        return max(value - before, 0.0) * self._unit_s


class TextImuParser:
    """`columns` names each field: t, ax, ay, az, gx, gy, gz, or _ for one to skip."""

    def __init__(
        self,
        columns: str = "ax,ay,az",
        accel_unit: str = "g",
        gyro_unit: str = "deg/s",
        time_unit: str = "ms",
    ) -> None:
        self._names = [name.strip().lower() for name in columns.split(",")]
        refuse_unknown(self._names, ["t", *ACCELERATION, *ROTATION, "_"], "column")
        counts = [{self._names.count(name) for name in each} for each in (ACCELERATION, ROTATION)]
        if counts[0] != {1} or counts[1] not in ({0}, {1}) or self._names.count("t") > 1:
            raise KinawareError(f"columns needs ax,ay,az once, and gx,gy,gz or no gyro: {columns}")
        self._accel_scale, self._gyro_scale = ACCEL_UNITS[accel_unit], GYRO_UNITS[gyro_unit]
        self._lines, self._counter = LineParser(len(self._names)), Counter(time_unit)
        self._lost = 0

    def feed(self, data: bytes) -> list[ImuReading]:
        readings = []
        for line in self._lines.feed(data):
            row = dict(zip(self._names, line.numbers, strict=True))
            accel = scaled([row[name] for name in ACCELERATION], self._accel_scale)
            gyro = scaled([row[n] for n in ROTATION], self._gyro_scale) if "gx" in row else None
            self._lost += line.lost_before
            if max(map(abs, accel)) > _MOST_M_S2 or max(map(abs, gyro or [0])) > _MOST_RAD_S:
                self._lost += 1
                continue
            step_s = self._counter.step_s(row["t"]) if "t" in row else None
            readings.append(ImuReading(accel, gyro, step_s=step_s, lost_before=self._lost))
            self._lost = 0
        return readings
