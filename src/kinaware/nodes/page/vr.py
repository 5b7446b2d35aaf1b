"""The park."""

import math
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from std_srvs.srv import Trigger

from kinaware import msg
from kinaware.nodes.page.view import PageView, Show
from kinaware.nodes.runtime.base import KinawareNode
from kinaware.nodes.vr.views import view_of
from kinaware.signal.planar import yaw_of


class VrView(PageView):
    def __init__(self, node: KinawareNode[Any], show: Show) -> None:
        self._node, self._show, self._in_place = node, show, False
        self._headset = node.create_publisher(PoseStamped, "headset_pose", 1)
        self._recentre = node.create_client(Trigger, "camera/recentre")
        self._listeners = [
            node.listen(msg.Speed, "speed", self._on_speed, depth=1, polled=True),
            node.listen(Odometry, "camera/odom", self._on_camera, depth=1, polled=True),
        ]

    def refresh(self) -> None:
        for listener in self._listeners:
            listener.poll()

    def receive(self, data: dict[str, Any]) -> None:
        if data.get("recentre"):
            if self._recentre.service_is_ready():
                self._recentre.call_async(Trigger.Request())
        elif math.isfinite(yaw_rad := float(data["headset_yaw_rad"])):
            message = PoseStamped()
            message.header.stamp = self._node.get_clock().now().to_msg()
            q = message.pose.orientation
            q.z, q.w = math.sin(yaw_rad / 2), math.cos(yaw_rad / 2)
            self._headset.publish(message)

    def _on_speed(self, message: msg.Speed) -> None:
        self._in_place = message.in_place

    def _on_camera(self, message: Odometry) -> None:
        if (view := view_of(message)).valid:
            self._show(
                {
                    "speed_m_s": view.speed_m_s,
                    "position_m": view.position_m,
                    "yaw_rad": yaw_of(*view.orientation),
                    "in_place": self._in_place,
                    "head_steers": self._headset.get_subscription_count() > 0,
                }
            )
