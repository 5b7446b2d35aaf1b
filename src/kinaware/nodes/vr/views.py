"""The camera's odometry as a `View`."""

from nav_msgs.msg import Odometry

from kinaware.nodes.runtime.base import to_seconds
from kinaware.vr.datagrams import View


def view_of(message: Odometry) -> View:
    position, q = message.pose.pose.position, message.pose.pose.orientation
    return View(
        to_seconds(message.header.stamp),
        message.twist.twist.linear.x,
        (position.x, position.y, position.z),
        (q.x, q.y, q.z, q.w),
    )
