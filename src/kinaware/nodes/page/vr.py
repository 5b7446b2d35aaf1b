"""The park."""

import math
import struct
import time
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from std_srvs.srv import Trigger

from kinaware import msg, srv
from kinaware.nodes.page.view import PageView, Show, number
from kinaware.nodes.runtime.base import KinawareNode
from kinaware.nodes.runtime.listener import Listener
from kinaware.nodes.vr.serialised import decode_odometry
from kinaware.signal.planar import yaw_of
from kinaware.vr.camera import quaternion_of

_CHECK_PERIOD_S = 0.25
#: With no sign of a browser for this long, the topics are let go, and cost nothing.
_UNWATCHED_S = 5.0
#: The service's field is a 32-bit float. The speed node refuses far less than this.
_LONGEST_M = 1e6


class VrView(PageView):
    """Only the node's thread makes, reads and destroys subscriptions, which rclpy does not lock."""

    def __init__(self, node: KinawareNode[Any], show: Show) -> None:
        self._node, self._show, self._watched_t = node, show, -math.inf
        self._headset = node.create_publisher(PoseStamped, "headset_pose", 1)
        self._recentre = node.create_client(Trigger, "camera/recentre")
        self._calibrate = node.create_client(srv.CalibrateSpeed, "speed/calibrate")
        self._listeners: list[Listener] = []
        node.every(_CHECK_PERIOD_S, self._listen_while_watched)

    def refresh(self) -> None:
        self._watched_t = time.monotonic()

    def receive(self, data: dict[str, Any]) -> None:
        if data.get("recentre"):
            if self._recentre.service_is_ready():
                self._recentre.call_async(Trigger.Request())
        elif "calibrate_m" in data:
            distance_m = float(data["calibrate_m"])
            if abs(distance_m) < _LONGEST_M and self._calibrate.service_is_ready():
                self._calibrate.call_async(srv.CalibrateSpeed.Request(distance_m=distance_m))
        elif math.isfinite(yaw_rad := float(data["headset_yaw_rad"])):
            message = PoseStamped()
            message.header.stamp = self._node.get_clock().now().to_msg()
            q = message.pose.orientation
            q.x, q.y, q.z, q.w = quaternion_of(yaw_rad)
            self._headset.publish(message)

    def _listen_while_watched(self) -> None:
        if time.monotonic() - self._watched_t > _UNWATCHED_S:
            while self._listeners:
                self._listeners.pop().close()
        elif not self._listeners:
            listen = self._node.listen
            self._listeners = [
                listen(msg.LegStatus, "speed/status", self._on_status, depth=1, latched=True),
                listen(Odometry, "camera/odom", self._on_camera, depth=1, raw=True),
            ]

    def _on_status(self, status: msg.LegStatus) -> None:
        self._show(
            {
                "activity": status.activity,
                "calibration": status.calibration,
                "walked_m": number(status.walked_m, 1),
                "outcome": status.outcome,
            }
        )

    def _on_camera(self, cdr: bytes) -> None:
        try:
            view = decode_odometry(cdr)
        except struct.error:
            return
        if view.valid:
            self._show(
                {
                    "speed_m_s": view.speed_m_s,
                    "position_m": view.position_m,
                    "yaw_rad": yaw_of(*view.orientation),
                    "head_steers": self._headset.get_subscription_count() > 0,
                }
            )
