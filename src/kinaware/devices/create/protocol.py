"""The serial Open Interface of the iRobot Create 1 and 2: commands out, sensor frames in."""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass

FRAME_PERIOD_S = 0.015
TOP_SPEED_MM_S = 500

START = bytes([128])
SAFE = bytes([131])
SEEK_DOCK = bytes([143])
PAUSE_STREAM = bytes([150, 0])
CLOSE = bytes([173])

MODE_PASSIVE, MODE_SAFE = 1, 2

_STREAM_HEADER = 19
#: Packet id: our name for it and its `struct` code.
_PACKETS = {
    7: ("bumps_and_drops", "B"),
    9: ("cliff_left", "B"),
    10: ("cliff_front_left", "B"),
    11: ("cliff_front_right", "B"),
    12: ("cliff_right", "B"),
    13: ("virtual_wall", "B"),
    18: ("buttons", "B"),
    19: ("distance_mm", "h"),
    20: ("angle_deg", "h"),
    21: ("charging_state", "B"),
    22: ("voltage_mv", "H"),
    23: ("current_ma", "h"),
    24: ("temperature_c", "b"),
    25: ("charge_mah", "H"),
    26: ("capacity_mah", "H"),
    29: ("cliff_front_left_signal", "H"),
    34: ("charging_sources", "B"),
    35: ("mode", "B"),
    37: ("song_playing", "B"),
    41: ("requested_right_mm_s", "h"),
    42: ("requested_left_mm_s", "h"),
    43: ("left_ticks", "H"),
    44: ("right_ticks", "H"),
}
# A byte lost or gained shifts the ids after it, which shows. Only the last value has no id after
# it, so that place goes to one that nothing depends on.
_COMMON_PACKETS = (7, 9, 10, 11, 12, 18, 21, 22, 23, 24, 25, 26, 34, 35, 41, 42, 37)


@dataclass(frozen=True)
class CreateModel:
    generation: int
    baud: int
    wheel_base_m: float
    packets: tuple[int, ...]


MODELS = {
    "create1": CreateModel(1, 57600, 0.258, (19, 20, *_COMMON_PACKETS)),
    # Its packets 19 and 20 are wrong in older firmware; the encoders are right in all.
    "create2": CreateModel(2, 115200, 0.235, (43, 44, *_COMMON_PACKETS)),
}


def drive(forward_m_s: float, turn_rad_s: float, wheel_base_m: float) -> bytes:
    """Drive direct. Beyond top speed both wheels slow alike, which keeps the curve."""
    difference_m_s = turn_rad_s * wheel_base_m / 2
    wheels = [1000 * (forward_m_s + difference_m_s), 1000 * (forward_m_s - difference_m_s)]
    if not all(map(math.isfinite, wheels)):
        wheels = [0.0, 0.0]
    scale = TOP_SPEED_MM_S / max(TOP_SPEED_MM_S, *map(abs, wheels))
    return struct.pack(">Bhh", 145, *(round(speed * scale) for speed in wheels))


STOP_WHEELS = drive(0, 0, 0)


def stream(packets: Sequence[int]) -> bytes:
    return bytes([148, len(packets), *packets])


def power_light(colour: int, brightness: int) -> bytes:
    """Colour runs from 0 (green) to 255 (red)."""
    return bytes([139, 0, colour, brightness])


def song(notes: Sequence[int], length_64ths: int = 8) -> bytes:
    """Define up to 16 MIDI notes in slot 0, and play them."""
    pairs = [byte for note in notes[:16] for byte in (note, length_64ths)]
    return bytes([140, 0, len(pairs) // 2, *pairs, 141, 0]) if pairs else b""


@dataclass(frozen=True)
class Frame:
    values: dict[str, int]
    #: How many frames' worth of bytes were thrown away just before this one.
    lost_before: int


class StreamParser:
    """Takes a frame only if header, length, every id and the checksum agree."""

    def __init__(self, packets: Sequence[int], header_optional_in_checksum: bool = False) -> None:
        self._ids = tuple(packets)
        self._names = [_PACKETS[packet][0] for packet in packets]
        self._body = struct.Struct(">" + "".join("B" + _PACKETS[packet][1] for packet in packets))
        self._header = bytes([_STREAM_HEADER, self._body.size, packets[0]])
        self._size = self._body.size + 3
        # The Create 1 manual leaves the header out of the sum; real units seem to count it.
        self._sums = (0, _STREAM_HEADER) if header_optional_in_checksum else (0,)
        self._buffer = bytearray()
        self._skipped = 0

    def feed(self, data: bytes) -> list[Frame]:
        buffer, frames = self._buffer, []
        buffer += data
        while len(buffer) >= self._size:
            fields = self._body.unpack_from(buffer, 2)
            if (
                buffer.startswith(self._header)
                and fields[::2] == self._ids
                and sum(buffer[: self._size]) % 256 in self._sums
            ):
                values = dict(zip(self._names, fields[1::2], strict=True))
                frames.append(Frame(values, round(self._skipped / self._size)))
                del buffer[: self._size]
                self._skipped = 0
            else:
                del buffer[0]
                self._skipped += 1
        return frames
