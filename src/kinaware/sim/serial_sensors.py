"""Serial sensors as they sound on the wire, written from their specifications."""

import math
import struct
from collections.abc import Callable, Sequence

from kinaware.signal.samples import GRAVITY_M_S2
from kinaware.sim.imu.motion import Loop
from kinaware.sim.witmotion import Registers, counts, motion_words

#: Gives the bytes of one sample from its time and its values.
Encoder = Callable[[float, Sequence[float]], bytes]


class StreamingSensor:
    """A device that talks without being asked."""

    def __init__(self, encode: Encoder, motion: Loop, baud: int = 115200) -> None:
        self.baud, self.motion, self._encode = baud, motion, encode
        #: Bytes to slip in before the next sample.
        self.garbage = b""

    def step(self, received: bytes, elapsed_s: float) -> bytes:
        garbage, self.garbage = self.garbage, b""
        return garbage + b"".join(self._encode(t, row) for t, row in self.motion.take(elapsed_s))


class SerialWitMotion:
    """A WT901 that obeys commands. `motion` should have 200 rows a second."""

    def __init__(self, motion: Loop, rate_hz: float = 10.0, baud: int = 9600) -> None:
        self.motion, self.registers = motion, Registers(rate_hz, baud)

    @property
    def baud(self) -> int:
        return self.registers.baud

    def step(self, received: bytes, elapsed_s: float) -> bytes:
        self.registers.take(received)
        return b"".join(witmotion(t, row) for t, row in self.registers.due(self.motion, elapsed_s))


def _summed(frame: bytes) -> bytes:
    return frame + bytes([sum(frame) % 256])


def nimu(t: float, row: Sequence[float], range_g: float = 2, range_deg_s: float = 300) -> bytes:
    """`row` is m/s², rad/s, and optionally gauss."""
    gyro = counts([math.degrees(rate) for rate in row[3:6]], 1.5 * range_deg_s)
    accel = counts(row[:3], 1.5 * range_g * GRAVITY_M_S2)
    field = counts(row[6:9] or (0, 0, 0), 1.5 * 1.9)
    body = struct.pack(">H4x12h", round(t / 2.1701e-6) % 65536, *gyro, *accel, *field, 0, 0, 0)
    return _summed(b"\xff\xff\xff\xff\x26\xff\x14" + body)


def witmotion(t: float, row: Sequence[float]) -> bytes:
    """Acceleration, rate of turn, and the roll and pitch that gravity shows."""
    words = motion_words(row)
    frames = {0x51: [*words[0:3], 2500], 0x52: [*words[3:6], 0], 0x53: [*words[6:9], 0]}
    return b"".join(_summed(struct.pack("<BB4h", 0x55, kind, *w)) for kind, w in frames.items())


def arduino(columns: str, accel_unit: str, gyro_unit: str, time_unit: str) -> Encoder:
    """A sketch that prints these columns with tabs between."""
    accel = {"g": 1 / GRAVITY_M_S2, "mg": 1000 / GRAVITY_M_S2, "m/s2": 1.0}[accel_unit]
    gyro = math.degrees(1) if gyro_unit == "deg/s" else 1.0

    def encode(t: float, row: Sequence[float]) -> bytes:
        values = [accel * value for value in row[:3]] + [gyro * value for value in row[3:6]]
        texts = {name: f"{v:.3f}" for name, v in zip(_IMU_COLUMNS, values, strict=True)}
        texts |= {"t": _time_text(t, time_unit), "_": "0"}
        return (
            "\t".join(texts[name.strip().lower()] for name in columns.split(",")).encode() + b"\r\n"
        )

    return encode


def load_cells(time_unit: str) -> Encoder:
    """A sketch that prints whole counts with commas between, after the time if there is a unit."""

    def encode(t: float, row: Sequence[float]) -> bytes:
        time = [_time_text(t, time_unit)] if time_unit else []
        return ",".join(time + [str(round(count)) for count in row]).encode() + b"\r\n"

    return encode


_IMU_COLUMNS = ("ax", "ay", "az", "gx", "gy", "gz")


def _time_text(t: float, unit: str) -> str:
    """Arduino's counters overflow at 32 bits."""
    return f"{t:.4f}" if unit == "s" else str(round(t * (1e3 if unit == "ms" else 1e6)) % 2**32)
