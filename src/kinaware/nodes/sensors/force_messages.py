"""Force samples as `ForceBlock` messages."""

from array import array

import numpy as np

from kinaware.msg import ForceBlock
from kinaware.signal.samples import Floats, Samples


def force_block(samples: Samples, offset_ns: int, frame_id: str, tile: str) -> ForceBlock:
    """`offset_ns` turns the samples' `t` into ROS time."""
    message = ForceBlock(tile=tile)
    stamp_ns = round(samples.t[0] * 1e9) + offset_ns
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(stamp_ns, 10**9)
    message.header.frame_id = frame_id
    message.offset_s = _singles(samples.t - samples.t[0])
    message.force_n = _singles(samples.channels["fz"])
    if "copx" in samples.channels and "copy" in samples.channels:
        message.cop_x_m = _singles(samples.channels["copx"])
        message.cop_y_m = _singles(samples.channels["copy"])
    return message


def _singles(values: Floats) -> "array[float]":
    """rclpy takes an `array` as it is, and would check a list element by element."""
    return array("f", np.asarray(values, dtype=np.float32).tobytes())
