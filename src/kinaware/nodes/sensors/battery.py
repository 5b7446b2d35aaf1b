"""The battery of a worn sensor, as a message."""

import math

from builtin_interfaces.msg import Time
from sensor_msgs.msg import BatteryState


def battery_message(
    stamp: Time, frame_id: str, charge: float, voltage_v: float = math.nan
) -> BatteryState:
    """`charge` is from 0 to 1. What is not measured is NaN, as the message's definition asks."""
    unmeasured = ("temperature", "current", "charge", "capacity", "design_capacity")
    message = BatteryState(
        voltage=voltage_v, percentage=charge, present=True, **dict.fromkeys(unmeasured, math.nan)
    )
    message.header.stamp, message.header.frame_id = stamp, frame_id
    return message
