"""A VR camera that walking moves."""

import contextlib
import math
import struct
import time
from dataclasses import dataclass

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, Joy
from std_srvs.srv import SetBool, Trigger

from kinaware import msg
from kinaware.nodes.runtime.base import OK, WARN, Health, KinawareNode
from kinaware.nodes.runtime.listener import DEEP
from kinaware.nodes.vr.serialised import decode_speed, encode_odometry, encode_pose
from kinaware.recordings.messages.imu import decode_imu
from kinaware.settings import Settings, setting
from kinaware.signal.planar import yaw_of
from kinaware.vr.camera import Camera
from kinaware.vr.datagrams import View
from kinaware.vr.heading import GyroHeading

_QUIET_S = 0.3
_HEADING_QUIET_S = 0.5
_PERIOD_S = 0.02
_STICK_DEAD_ZONE = 0.1


@dataclass(frozen=True)
class CameraSettings(Settings):
    heading: str = setting("none", "What steers", choices=("none", "headset", "imu", "stick"))
    stick_axis: int = setting(0, "stick: the axis of `joy` that turns left when positive", (0, 31))
    stick_turn_rad_s: float = setting(1.5, "stick: rate of turn at full deflection", (-10.0, 10.0))
    eye_height_m: float = setting(1.6, "Height of the camera", (0.0, 3.0))
    frame_id: str = setting("vr_world", "Frame of the pose")


class CameraNode(KinawareNode[CameraSettings]):
    """Integrates `speed` along a heading into a pose."""

    default_name = "camera"
    settings_type = CameraSettings
    live_settings = ("stick_axis", "stick_turn_rad_s", "eye_height_m")

    def set_up(self) -> None:
        self._camera, self._gyro = Camera(), GyroHeading()
        self._speed_t = self._heading_t = -math.inf
        self._stamp_t, self._stamp_wall_t = self.now_s(), time.monotonic()
        self._stick = self._stick_rad = 0.0
        self._poses = self.create_publisher(PoseStamped, "camera/pose", 100)
        self._odometry = self.create_publisher(Odometry, "camera/odom", DEEP)
        self.listen(msg.Speed, "speed", self._on_speed, depth=DEEP, raw=True)
        if self.settings.heading == "headset":
            self.listen(PoseStamped, "headset_pose", self._on_headset, depth=1)
        elif self.settings.heading == "imu":
            self.listen(Imu, "heading/imu/data_raw", self._on_imu, depth=100, raw=True)
        elif self.settings.heading == "stick":
            self.listen(Joy, "joy", self._on_joy, depth=1)
        self.create_service(Trigger, "~/recentre", self._on_recentre)
        self.create_service(SetBool, "~/enable", self._on_enable)
        self._timer = self.every(_PERIOD_S, self._tick)

    def health(self) -> list[Health]:
        if not self._camera.enabled:
            reason = "disabled"
        else:
            quiet = time.monotonic() - self._speed_t > _QUIET_S
            reason = self._lost_heading() or ("no speed" if quiet else "")
        return [Health(WARN, f"held: {reason}") if reason else Health(OK, "following")]

    def _lost_heading(self) -> str:
        """Walking on in a direction that the person no longer faces is worse than stopping."""
        if self.settings.heading in ("none", "stick"):
            return ""
        if time.monotonic() - self._heading_t > _HEADING_QUIET_S:
            return f"no heading from the {self.settings.heading}"
        waiting = self.settings.heading == "imu" and not self._gyro.ready
        return "stand still for a second, to zero the gyro" if waiting else ""

    def _on_speed(self, cdr: bytes) -> None:
        try:
            t, speed_m_s = decode_speed(cdr)
        except struct.error:
            return
        self._speed_t = self._stamp_wall_t = time.monotonic()
        self._stamp_t = t or self.now_s()
        self._camera.walk(self._stamp_t, 0.0 if self._lost_heading() else speed_m_s)
        self._publish(self._stamp_t)

    def _on_headset(self, message: PoseStamped) -> None:
        q = message.pose.orientation
        if 0.5 < math.hypot(q.x, q.y, q.z, q.w) < 2:
            self._heading_t = time.monotonic()
            self._camera.face(yaw_of(q.x, q.y, q.z, q.w))

    def _on_imu(self, cdr: bytes) -> None:
        with contextlib.suppress(struct.error):
            row = np.array(decode_imu(cdr, self.now_s()))
            if np.isfinite(row[5:]).all():
                self._gyro.push(float(row[0]), row[5:8], row[8:11])
                if not self._gyro.stuck:
                    self._heading_t = time.monotonic()
                    self._camera.face(self._gyro.yaw_rad)

    def _on_joy(self, message: Joy) -> None:
        axis = self.settings.stick_axis
        self._stick = message.axes[axis] if axis < len(message.axes) else 0.0
        self._heading_t = time.monotonic()

    def _on_recentre(
        self, request: Trigger.Request, response: Trigger.Response
    ) -> Trigger.Response:
        self._camera.recentre()
        response.success = True
        return response

    def _on_enable(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        self._camera.enabled = request.data
        self._camera.stop()
        response.success, response.message = True, "enabled" if request.data else "disabled"
        return response

    def _tick(self) -> None:
        now = time.monotonic()
        if self.settings.heading == "stick":
            if (
                now - self._heading_t < _HEADING_QUIET_S
                and _STICK_DEAD_ZONE < abs(self._stick) <= 1
            ):
                self._stick_rad += self._stick * self.settings.stick_turn_rad_s * _PERIOD_S
            self._camera.face(self._stick_rad)
        if now - self._speed_t > _QUIET_S:  # the view can still be turned
            self._camera.stop()
            self._publish(self._stamp_t + now - self._stamp_wall_t)
        if self.settings.heading != "stick":
            # While speeds keep coming, there is nothing to do until they could have gone quiet.
            wait_ns = round(max(self._speed_t + _QUIET_S - now, _PERIOD_S) * 1e9)
            if wait_ns != self._timer.timer_period_ns:
                self._timer.timer_period_ns = wait_ns
                self._timer.reset()

    def _publish(self, t: float) -> None:
        camera, settings = self._camera, self.settings
        position_m = camera.x_m, camera.y_m, settings.eye_height_m
        view = View(t, camera.speed_m_s, position_m, camera.orientation)
        self._odometry.publish(encode_odometry(view, settings.frame_id))
        if self._poses.get_subscription_count():
            self._poses.publish(encode_pose(view, settings.frame_id))
