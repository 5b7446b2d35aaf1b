"""`/tf` and `/tf_static`, in and out."""

import time
from typing import Any

from geometry_msgs.msg import Pose as PoseMessage
from geometry_msgs.msg import TransformStamped
from rclpy.qos import QoSProfile
from transforms3d.euler import euler2quat

from kinaware.nodes.runtime.base import KinawareNode
from kinaware.nodes.runtime.listener import Listener
from kinaware.robot.frames import Frames
from kinaware.signal.planar import Pose

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # A colcon build on the ROS wheels has none. Then only one frame can be used.
    TFMessage = None

#: That of tf2_ros.
_DEPTH = 100
_POLL_PERIOD_S = 0.1


def fill_pose(message: PoseMessage, pose: Pose) -> None:
    message.position.x, message.position.y = float(pose.x_m), float(pose.y_m)
    q = message.orientation
    q.w, q.x, q.y, q.z = euler2quat(0, 0, pose.yaw_rad).tolist()


def tf_publisher(node: KinawareNode[Any]) -> Any:
    """None where tf2_msgs is missing."""
    if TFMessage is None:
        node.get_logger().warning("tf2_msgs is not installed, so no transform is published")
        return None
    return node.create_publisher(TFMessage, "/tf", QoSProfile(depth=_DEPTH))


def tf_message(transform: TransformStamped) -> Any:
    return TFMessage(transforms=[transform])


class TfInput:
    """`/tf` is busy on most robots, so it is not read until `listen` is called."""

    def __init__(self, node: KinawareNode[Any]) -> None:
        self._node, self._frames = node, Frames()
        self._listener: Listener | None = None

    def listen(self) -> None:
        if self._listener is None and TFMessage is not None:
            node = self._node
            node.listen(TFMessage, "/tf_static", self._on_static, depth=_DEPTH, latched=True)
            self._listener = node.listen(TFMessage, "/tf", self._on_tf, depth=_DEPTH, polled=True)
            node.every(_POLL_PERIOD_S, self._listener.poll)

    def convert(self, pose: Pose, source: str, target: str, height_m: float = 0.0) -> Pose | None:
        """None if no transform is known. An empty `source` is taken for `target`."""
        if source.lstrip("/") in ("", target.lstrip("/")):
            return pose
        return self._frames.convert(pose, source, target, time.monotonic(), height_m)

    def _on_static(self, message: Any) -> None:
        self._hear(message, None)

    def _on_tf(self, message: Any) -> None:
        self._hear(message, time.monotonic())

    def _hear(self, message: Any, now: float | None) -> None:
        for each in message.transforms:
            t, q = each.transform.translation, each.transform.rotation
            self._frames.hear(
                each.header.frame_id,
                each.child_frame_id,
                (t.x, t.y, t.z),
                (q.x, q.y, q.z, q.w),
                now,
            )
