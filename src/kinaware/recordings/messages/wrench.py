"""`geometry_msgs/WrenchStamped` as bytes. At 2 kHz, message objects would take much of a core."""

import struct

from kinaware.recordings.messages.header import aligned, decode_header, frame_of


def decode_wrench(cdr: bytes, received_t: float) -> tuple[str, tuple[float, ...]]:
    """The frame, and a row of time, vertical force, and the torques about x and y.

    `received_t` stands in for a stamp of zero. Raises `struct.error` if it is cut short.
    """
    t, order, end = decode_header(cdr, received_t)
    _, _, force_z, torque_x, torque_y, _ = struct.unpack_from(f"{order}6d", cdr, aligned(end, 8))
    return frame_of(cdr, end), (t, force_z, torque_x, torque_y)
