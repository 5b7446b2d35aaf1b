"""The carer's view: where all is and how it is doing, and the controls."""

import base64
import contextlib
import math
import struct
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import OccupancyGrid, Odometry
from sensor_msgs.msg import BatteryState, CompressedImage, Imu, Temperature
from std_msgs.msg import Bool, String
from std_srvs.srv import SetBool

from kinaware import msg
from kinaware.home import vitals, words
from kinaware.home.status import Battery, Situation, summarise
from kinaware.nodes.page.household import Household
from kinaware.nodes.page.view import PageView, Show, number
from kinaware.nodes.page.watch import Watch, sent_t
from kinaware.nodes.runtime.base import KinawareNode, to_seconds
from kinaware.nodes.runtime.listener import Listener
from kinaware.recordings.messages.imu import decode_imu
from kinaware.signal.planar import yaw_of
from kinaware.srv import AcknowledgeAlert, Teach

#: A push of the joystick made on an older picture than this has been stuck on the way.
_FRESH_S = 0.6
_PERIOD_S = 0.1
_PICTURE_PERIOD_S = 0.3
_STATUS_PERIOD_S = 0.5
#: A sentence that is older than this is withdrawn.
_STATUS_LASTS_S = 2.0
#: Worn sensors tell their charge seldom.
_BATTERY_LASTS_S = 900.0
_BATTERY_TOPICS = {
    "robot": "battery_state",
    "hand": "imu/battery",
    **{
        place: f"{place}/imu/battery"
        for place in ("waist", "left", "right", "left_foot", "right_foot")
    },
}
_MOST_PICTURE_BYTES = 1_000_000
_PLAN_CELLS = 200
_FULL_M_S, _FULL_RAD_S = 0.3, 1.2
_PICTURES = {b"\xff\xd8": "jpeg", b"\x89P": "png"}


class CompanionView(PageView):
    """The sentence, the alerts and the stop serve every view. The rest serves this one only."""

    def __init__(self, node: KinawareNode[Any], show: Show) -> None:
        self._node, self._show, settings = node, show, node.settings
        #: By name: when it was last heard, and its value.
        self._heard: dict[str, tuple[float, Any]] = {}
        self._batteries: dict[str, tuple[float, Battery]] = {}
        self._household = Household.of(node)
        self._status: dict[str, Any] | None = None
        self._status_t = self._picture_t = -math.inf
        self._gestures: deque[list[Any]] = deque(maxlen=5)
        self._signal: deque[list[float | None]] = deque(maxlen=150)
        self._signal_t = 0.0
        self._drive = node.create_publisher(Twist, "carer/cmd_vel", 1)
        self._e_stop = node.create_client(SetBool, "companion/e_stop")
        self._acknowledge = node.create_client(AcknowledgeAlert, "care/acknowledge")
        self._teach = node.create_client(Teach, "gesture/teach")
        node.listen(msg.Gesture, "gesture", self._on_gesture)
        node.listen(msg.BehaviourReport, "behaviour", self._keeper("doing", _doing))

        self._page = Watch(node, _STATUS_PERIOD_S, self._update_page, self._subscribe_page)
        for place, topic in _BATTERY_TOPICS.items():
            self._page.listen(BatteryState, topic, partial(self._on_battery, place), depth=1)

        self._view = Watch(node, _PERIOD_S, self._update_view, self._subscribe_view)
        self._view.listen(PoseStamped, "person_pose", self._on_person, depth=1)
        for name, kind, topic, value in (
            ("temperature", Temperature, settings.temperature_topic, _temperature),
            ("pressure", msg.BloodPressure, settings.blood_pressure_topic, _pressure),
        ):
            if topic:
                self._view.listen(kind, topic, partial(self._on_vital, name, value), depth=1)
        # A map may be large and may come only once, so the newest waits until it is wanted.
        self._map = node.listen(
            OccupancyGrid, "map", self._on_map, depth=1, latched=True, polled=True
        )
        if settings.camera_topic:  # a bad name is refused now, and not when a page opens
            node.resolve_topic_name(settings.camera_topic)

    def refresh(self) -> None:
        self._page.renew()
        # After a time without a browser, or if the node hangs, all may no longer be well.
        if self._status and time.monotonic() - self._status_t > _STATUS_LASTS_S:
            self._show({"status": None})
            self._status = None

    def receive(self, data: dict[str, Any]) -> None:
        if "watching" in data:
            self._view.renew()
        elif "drive" in data:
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
            if isinstance(request, AcknowledgeAlert.Request) and not future.result().success:
                # The care node has lost it in a restart, and nothing else would end its sound.
                self._household.forget_open_alert(request.id)
            elif not future.result().success:
                refuse(future.result().message)

        if client.service_is_ready():
            client.call_async(request).add_done_callback(on_answer)
        else:
            refuse(f"That did not work: nothing answers at {client.srv_name}.")

    def _subscribe_page(self) -> list[Listener]:
        keep = self._keeper("stopped", lambda stopped: stopped.data)
        self._stopped = self._node.listen(Bool, "companion/e_stopped", keep, depth=1, polled=True)
        return [self._stopped]

    def _subscribe_view(self) -> list[Listener]:
        listen = partial(self._node.listen, depth=1, polled=True)
        self._signal.clear()
        self._live = [
            listen(Odometry, "odom", self._keeper("robot", lambda m: _pose(m.pose.pose))),
            listen(String, "gesture/lesson", self._keeper("lesson", lambda m: m.data)),
            listen(Imu, "imu/data_raw", self._on_imu, depth=40, raw=True),
        ]
        topic = self._node.settings.camera_topic
        self._cameras = [listen(CompressedImage, topic, self._on_picture)] if topic else []
        return [*self._live, *self._cameras]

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

    def _on_person(self, person: PoseStamped) -> None:
        heard_t = sent_t(person.header, self._view.polled_t) or self._view.polled_t
        self._heard["person"] = (heard_t, _pose(person.pose))

    def _on_vital(self, name: str, value: Callable[[Any], Any], reading: Any) -> None:
        now = time.time()
        age_s = now - vitals.measured_t(to_seconds(reading.header.stamp), now)
        self._heard[name] = (time.monotonic() - age_s, value(reading))

    def _on_battery(self, place: str, state: BatteryState) -> None:
        if 0 <= state.percentage <= 1:  # NaN is a charge that is not known
            charging = state.power_supply_status == BatteryState.POWER_SUPPLY_STATUS_CHARGING
            self._batteries[place] = (time.monotonic(), Battery(state.percentage, charging))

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

    def _update_view(self) -> None:
        for listener in (*self._live, self._map):
            listener.poll()
        if time.monotonic() - self._picture_t > _PICTURE_PERIOD_S:
            self._picture_t = time.monotonic()
            for camera in self._cameras:
                camera.poll()
        self._show({"gestures": list(self._gestures), "signal": list(self._signal)})
        self._show_news()

    def _update_page(self) -> None:
        self._show_news()
        self._show_status()

    def _show_news(self) -> None:
        """`listened_s` tells whether a silence means anything yet."""
        now, listened_s = time.monotonic(), {}
        for name, watch in (("page", self._page), ("view", self._view)):
            listened_s[name] = round(max(now - watch.began_t, 0.0), 1)
        if math.isfinite(self._page.began_t):
            self._stopped.poll()
        heard = {name: [value, round(now - t, 1)] for name, (t, value) in list(self._heard.items())}
        state = {"clock": now, "now": time.time(), "heard": heard, "listened_s": listened_s}
        self._show(state | {"alerts": self._household.alerts()})

    def _show_status(self) -> None:
        """The sentence, the devices and the nodes. They are sent only when they have changed."""
        now, reports = time.monotonic(), self._household.reports()
        batteries = {
            place: battery
            for place, (heard_t, battery) in self._batteries.items()
            if now - heard_t < _BATTERY_LASTS_S
        }
        situation = Situation(
            reports,
            self._household.alerts(),
            batteries,
            is_starting=self._household.is_unsure,
            watches_falls=self._node.settings.watches_falls,
        )
        status = summarise(situation) | {
            "nodes": [[name, each.level, each.message] for name, each in reports.items()],
            "emulated": any(each.values.get("emulated") == "True" for each in reports.values()),
        }
        self._status_t = now
        if status != self._status:
            self._status = status
            self._show({"status": status})


def _pose(pose: Any) -> list[float] | None:
    q = pose.orientation
    values = [pose.position.x, pose.position.y, yaw_of(q.x, q.y, q.z, q.w)]
    return [round(each, 3) for each in values] if math.isfinite(sum(values)) else None


def _temperature(message: Temperature) -> float | None:
    return number(message.temperature)


def _pressure(message: msg.BloodPressure) -> list[float | None]:
    return [number(message.systolic_mmhg), number(message.diastolic_mmhg)]


def _doing(report: msg.BehaviourReport) -> str:
    return words.robot_report(report.behaviour, report.state, report.reason)


def _text(value: object) -> str:
    """ROS refuses half a surrogate pair."""
    return str(value)[:100].encode(errors="replace").decode()
