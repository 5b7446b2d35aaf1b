"""The messages between the legs and the datagram, as bytes.

Building and converting rclpy's objects would take most of the time from a sample to its datagram,
so the bytes are read and written directly. A decoder raises `struct.error` if they are cut short.
"""

import struct

from kinaware.recordings.messages import odometry
from kinaware.recordings.messages.header import (
    BIG_ENDIAN,
    LITTLE_ENDIAN,
    aligned,
    decode_header,
    encode_header,
    padded,
)
from kinaware.vr.datagrams import View

_ORDERS = (LITTLE_ENDIAN, BIG_ENDIAN)
_SPEEDS = {order: struct.Struct(f"{order}f?") for order in _ORDERS}
_POSE = struct.Struct(f"{LITTLE_ENDIAN}7d")
_CHILD_FRAME = b"vr_camera\0"
_CHILD_FRAME_FIELD = odometry.SIZES[LITTLE_ENDIAN].pack(len(_CHILD_FRAME)) + _CHILD_FRAME
_LATEST_STAMP_NS = 2**31 * 10**9 - 1


def encode_speed(t: float, speed_m_s: float, in_place: bool) -> bytes:
    """A `kinaware/Speed`."""
    return padded(_header(t, ""), 4) + _SPEEDS[LITTLE_ENDIAN].pack(speed_m_s, in_place)


def decode_speed(cdr: bytes) -> tuple[float, float]:
    """The stamp in seconds, and the speed in m/s."""
    t, order, end = decode_header(cdr, 0.0)
    return t, _SPEEDS[order].unpack_from(cdr, aligned(end, 4))[0]


def encode_pose(view: View, frame_id: str) -> bytes:
    """A `geometry_msgs/PoseStamped`."""
    return padded(_header(view.t, frame_id), 8) + _POSE.pack(*view.position_m, *view.orientation)


def encode_odometry(view: View, frame_id: str) -> bytes:
    """A `nav_msgs/Odometry`."""
    start = padded(padded(_header(view.t, frame_id), 4) + _CHILD_FRAME_FIELD, 8)
    layout = odometry.BODIES[LITTLE_ENDIAN]
    return start + layout.pack(*view.position_m, *view.orientation, view.speed_m_s)


def decode_odometry(cdr: bytes) -> View:
    motion = odometry.decode_motion(cdr)
    return View(motion.t, motion.forward_m_s, motion.position_m, motion.orientation)


def _header(t: float, frame_id: str) -> bytes:
    """Stamps are whole microseconds, which is all that float seconds since 1970 can hold."""
    return encode_header(min(round(t * 1e6) * 1000, _LATEST_STAMP_NS), frame_id)
