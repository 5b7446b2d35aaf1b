"""The `std_msgs/Header` that opens a stamped message, in CDR, which is how ROS 2 serialises.

A message starts with four bytes that give its byte order. Then come the stamp's seconds and
nanoseconds, the size of the frame's name, and that name, which ends in a zero byte. Each later
field is aligned to its own size, counted from the end of the first four bytes.
"""

import struct

LITTLE_ENDIAN, BIG_ENDIAN = "<", ">"

_PREAMBLE = b"\0\1\0\0"  # plain CDR, little-endian
_STAMP = slice(4, 12)
_NAME_OFFSET = 16
_LAYOUTS = {order: struct.Struct(f"{order}4xiII") for order in (LITTLE_ENDIAN, BIG_ENDIAN)}


def decode_header(cdr: bytes, received_t: float) -> tuple[float, str, int]:
    """The stamp in seconds, the byte order as `struct` writes it, and the offset of what follows.

    `received_t` stands in for a stamp of zero. Raises `struct.error` if the message is cut short.
    """
    order = _byte_order(cdr)
    seconds, nanoseconds, name_size = _LAYOUTS[order].unpack_from(cdr)
    return seconds + nanoseconds * 1e-9 or received_t, order, _NAME_OFFSET + name_size


def frame_of(cdr: bytes, header_end: int) -> str:
    """The header's `frame_id`. `header_end` is the offset that `decode_header` gave."""
    return cdr[_NAME_OFFSET : header_end - 1].decode(errors="replace")


def aligned(offset: int, size: int) -> int:
    """Where a field of `size` bytes starts, if the one before it ends at `offset`."""
    return offset + (len(_PREAMBLE) - offset) % size


def encode_header(stamp_ns: int, frame_id: str) -> bytes:
    """The start of a little-endian message."""
    name = frame_id.encode() + b"\0"
    return _PREAMBLE + struct.pack("<iII", *divmod(stamp_ns, 10**9), len(name)) + name


def padded(cdr: bytes, size: int) -> bytes:
    """A message so far, made ready for a field of `size` bytes."""
    return cdr.ljust(aligned(len(cdr), size), b"\0")


def with_stamp_if_zero(cdr: bytes, stamp_ns: int) -> bytes:
    """The same message, stamped if its publisher left that out."""
    if cdr[_STAMP] != bytes(8):
        return cdr
    stamp = struct.pack(f"{_byte_order(cdr)}iI", *divmod(stamp_ns, 10**9))
    return cdr[: _STAMP.start] + stamp + cdr[_STAMP.stop :]


def _byte_order(cdr: bytes) -> str:
    return BIG_ENDIAN if cdr[1:2] == b"\0" else LITTLE_ENDIAN
