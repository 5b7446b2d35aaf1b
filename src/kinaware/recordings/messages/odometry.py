"""`nav_msgs/Odometry` as bytes. Converting its two covariances would be most of its cost."""

import struct
from typing import NamedTuple

from kinaware.recordings.messages.header import (
    BIG_ENDIAN,
    LITTLE_ENDIAN,
    aligned,
    decode_header,
    frame_of,
)

_ORDERS = (LITTLE_ENDIAN, BIG_ENDIAN)
#: The size of a string.
SIZES = {order: struct.Struct(f"{order}I") for order in _ORDERS}
#: The pose, its covariance, the speed ahead, the twist's other five numbers, and its covariance.
BODIES = {order: struct.Struct(f"{order}7d288xd40x288x") for order in _ORDERS}


class Motion(NamedTuple):
    t: float
    frame_id: str
    position_m: tuple[float, float, float]
    #: x, y, z, w.
    orientation: tuple[float, float, float, float]
    forward_m_s: float


def decode_motion(cdr: bytes) -> Motion:
    """Raises `struct.error` if the message is cut short."""
    t, order, end = decode_header(cdr, 0.0)
    child_start = aligned(end, 4)
    child_end = child_start + SIZES[order].size + SIZES[order].unpack_from(cdr, child_start)[0]
    numbers = BODIES[order].unpack_from(cdr, aligned(child_end, 8))
    return Motion(t, frame_of(cdr, end), numbers[:3], numbers[3:7], numbers[7])
