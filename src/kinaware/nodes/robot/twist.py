"""`cmd_vel` as `Twist` or `TwistStamped`. Bases differ, and the distro does not decide it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped

from kinaware.nodes.runtime.base import KinawareNode
from kinaware.settings import Settings, setting
from kinaware.signal.planar import Velocity


@dataclass(frozen=True)
class TwistSettings(Settings):
    stamped_cmd_vel: bool = setting(False, "`cmd_vel` is TwistStamped, not Twist")
    base_frame: str = setting("base_link", "The robot's frame")


class VelocityOutput:
    def __init__(self, node: KinawareNode[Any], settings: TwistSettings) -> None:
        self._node, self._settings = node, settings
        kind = TwistStamped if settings.stamped_cmd_vel else Twist
        self._publisher = node.create_publisher(kind, "cmd_vel", 1)

    def send(self, velocity: Velocity) -> None:
        message = twist = Twist()
        twist.linear.x, twist.angular.z = velocity.forward_m_s, velocity.turn_rad_s
        if self._settings.stamped_cmd_vel:
            message = TwistStamped(twist=twist)
            message.header.stamp = self._node.get_clock().now().to_msg()
            message.header.frame_id = self._settings.base_frame
        self._publisher.publish(message)


def listen_for_velocity(
    node: KinawareNode[Any],
    settings: TwistSettings,
    topic: str,
    callback: Callable[[Velocity], None],
) -> None:
    def receive(message: Any) -> None:
        twist = message.twist if settings.stamped_cmd_vel else message
        callback(Velocity(twist.linear.x, twist.angular.z))

    # Only the newest counts: an old command that waited in a queue must not drive the robot.
    node.listen(TwistStamped if settings.stamped_cmd_vel else Twist, topic, receive, depth=1)
