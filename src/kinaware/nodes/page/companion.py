"""The carer's view: where all is and how it is doing, and the controls."""

import base64
import contextlib
import math
import struct
import time
from collections import deque
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import OccupancyGrid, Odometry
from sensor_msgs.msg import BatteryState, CompressedImage, Imu, Temperature
from std_msgs.msg import Bool, String
from std_srvs.srv import SetBool

from kinaware import msg
from kinaware.nodes.page.view import PageView, Show, number
from kinaware.nodes.runtime.base import KinawareNode, to_seconds
from kinaware.recordings.messages.imu import decode_imu
from kinaware.signal.planar import yaw_of
from kinaware.srv import AcknowledgeAlert, Teach

#: A push of the joystick made on an older picture than this has been stuck on the way.
_FRESH_S = 0.6
_STALE_S = 4.0
_MOST_PICTURE_BYTES = 1_000_000
_PLAN_CELLS = 200
_FULL_M_S, _FULL_RAD_S = 0.3, 1.2
_PICTURES = {b"\xff\xd8": "jpeg", b"\x89P": "png"}


class CompanionView(PageView):
    def __init__(self, node: KinawareNode[Any], show: Show) -> None:
        self._node, self._show, settings = node, show, node.settings
        #: By name: when it was last heard, and its value.
        self._heard: dict[str, tuple[float, Any]] = {}
        self._health: dict[str, tuple[float, int, str]] = {}
        self._alerts: dict[str, dict[str, Any]] = {}
        self._gestures: deque[list[Any]] = deque(maxlen=5)
        self._signal: deque[list[float | None]] = deque(maxlen=150)
        self._signal_t = 0.0
        self._drive = node.create_publisher(Twist, "carer/cmd_vel", 1)
        self._e_stop = node.create_client(SetBool, "companion/e_stop")
        self._acknowledge = node.create_client(AcknowledgeAlert, "care/acknowledge")
        self._teach = node.create_client(Teach, "gesture/teach")
        # Of these only the newest matters, so they are looked at when the view is drawn.
        self._polled = [
            node.listen(kind, topic, self._keeper(name, value), depth=1, polled=True)
            for name, kind, topic, value in (
                ("robot", Odometry, "odom", lambda m: _pose(m.pose.pose)),
                ("person", PoseStamped, "person_pose", lambda m: _pose(m.pose)),
                ("battery", BatteryState, "battery_state", lambda m: number(m.percentage)),
                ("stopped", Bool, "companion/e_stopped", lambda m: m.data),
                ("lesson", String, "gesture/lesson", lambda m: m.data),
                (
                    "temperature",
                    Temperature,
                    settings.temperature_topic,
                    lambda m: number(m.temperature),
                ),
                ("pressure", msg.BloodPressure, settings.blood_pressure_topic, _pressure),
            )
            if topic
        ]
        self._polled.append(
            node.listen(Imu, "imu/data_raw", self._on_imu, depth=40, raw=True, polled=True)
        )
        node.listen(msg.Gesture, "gesture", self._on_gesture)
        node.listen(msg.BehaviourReport, "behaviour", self._keeper("doing", _doing))
        node.listen(msg.Alert, "alert", self._on_alert, depth=100, latched=True)
        node.listen(OccupancyGrid, "map", self._on_map, depth=1, latched=True)
        self._polled.append(
            node.listen(DiagnosticArray, "/diagnostics", self._on_health, depth=100, polled=True)
        )
        if settings.camera_topic:
            camera = node.listen(
                CompressedImage, settings.camera_topic, self._on_picture, depth=1, polled=True
            )
            node.every(0.3, camera.poll)
        node.every(0.1, self._update)

    def receive(self, data: dict[str, Any]) -> None:
        if "drive" in data:
            forward, turn = (min(max(float(each), -1.0), 1.0) for each in data["drive"])
            fresh = 0 <= time.monotonic() - float(data["clock"]) < _FRESH_S
            message = Twist()
            if fresh and math.isfinite(forward + turn):
                message.linear.x, message.angular.z = _FULL_M_S * forward, _FULL_RAD_S * turn
            self._drive.publish(message)
        elif "e_stop" in data:
            self._call(self._e_stop, SetBool.Request(data=data["e_stop"] is not False))
        elif "acknowledge" in data:
            self._call(self._acknowledge, AcknowledgeAlert.Request(id=_text(data["acknowledge"])))
        else:
            self._call(
                self._teach, Teach.Request(action=_text(data["teach"]), label=_text(data["label"]))
            )

    def _call(self, client: Any, request: Any) -> None:
        def refuse(cause: str) -> None:
            self._heard["refusal"] = (time.monotonic(), cause)

        def on_answer(future: Any) -> None:
            if not future.result().success:
                refuse(future.result().message)

        if client.service_is_ready():
            client.call_async(request).add_done_callback(on_answer)
        else:
            refuse(f"{client.srv_name} does not answer")

    def _keeper(self, name: str, value: Any) -> Any:
        return lambda message: self._heard.update({name: (time.monotonic(), value(message))})

    def _on_imu(self, cdr: bytes) -> None:
        with contextlib.suppress(struct.error):
            t, *values = decode_imu(cdr, time.time())
            if not 0 <= t - self._signal_t < 0.035:
                self._signal_t = t
                self._signal.append([number(each, 1) for each in values[-3:]])

    def _on_gesture(self, gesture: msg.Gesture) -> None:
        self._gestures.appendleft([gesture.label, number(gesture.confidence)])

    def _on_alert(self, alert: msg.Alert) -> None:
        own = {name: getattr(alert, name) for name in ("id", "kind", "text", "state", "delivered")}
        self._alerts[alert.id] = own | {
            "start": to_seconds(alert.start),
            "due": to_seconds(alert.due),
        }
        closed = [
            key for key, each in self._alerts.items() if each["state"] not in ("waiting", "raised")
        ]
        for key in closed[:-2]:
            del self._alerts[key]

    def _on_health(self, message: DiagnosticArray) -> None:
        namespace = self._node.get_namespace().rstrip("/") + "/"
        for status in message.status:
            name = status.name.removeprefix(namespace)
            if "/" not in name.partition(":")[0] and (
                name in self._health or len(self._health) < 300
            ):
                self._health[name] = (time.monotonic(), status.level[0], status.message)
                if any((each.key, each.value) == ("emulated", "True") for each in status.values):
                    self._heard["emulated"] = (time.monotonic(), True)

    def _on_map(self, grid: OccupancyGrid) -> None:
        info, origin = grid.info, _pose(grid.info.origin)
        if origin and len(grid.data) == info.width * info.height > 0 and 0 < info.resolution < 100:
            step = -(-max(info.width, info.height) // _PLAN_CELLS)
            cells = np.array(grid.data).reshape(info.height, info.width)
            for axis in (0, 1):  # a thin wall must not fall between two rows
                cells = np.maximum.reduceat(cells, np.arange(0, cells.shape[axis], step), axis)
            self._show(
                {
                    "plan": {
                        "cells": cells.tolist(),
                        "cell_m": step * info.resolution,
                        "origin": origin,
                    }
                }
            )

    def _on_picture(self, picture: CompressedImage) -> None:
        data = bytes(picture.data)
        if data[:2] in _PICTURES and len(data) <= _MOST_PICTURE_BYTES:
            self._heard["camera"], text = (time.monotonic(), True), base64.b64encode(data).decode()
            self._show({"picture": f"data:image/{_PICTURES[data[:2]]};base64,{text}"})

    def _update(self) -> None:
        for listener in self._polled:
            listener.poll()
        now = time.monotonic()
        health = [
            [name, level, text] if now - heard_t < _STALE_S else [name, 3, "has stopped reporting"]
            for name, (heard_t, level, text) in sorted(self._health.items())
        ]
        heard = {name: [value, round(now - t, 1)] for name, (t, value) in list(self._heard.items())}
        lists = {
            "gestures": self._gestures,
            "signal": self._signal,
            "alerts": self._alerts.values(),
        }
        state = {"clock": now, "now": time.time(), "heard": heard, "health": health}
        self._show(state | {name: list(items) for name, items in lists.items()})


def _pose(pose: Any) -> list[float] | None:
    q = pose.orientation
    values = [pose.position.x, pose.position.y, yaw_of(q.x, q.y, q.z, q.w)]
    return [round(each, 3) for each in values] if math.isfinite(sum(values)) else None


def _pressure(message: msg.BloodPressure) -> list[float | None]:
    return [number(message.systolic_mmhg), number(message.diastolic_mmhg)]


def _doing(report: msg.BehaviourReport) -> str:
    return f"{report.behaviour} {report.state}" + f": {report.reason}" * bool(report.reason)


def _text(value: object) -> str:
    """ROS refuses half a surrogate pair."""
    return str(value)[:100].encode(errors="replace").decode()
