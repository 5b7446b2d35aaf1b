"""The ROS side of the sensor page, and the view that shows its QR codes."""

import math
import sys
import time
from collections.abc import Sequence
from typing import Any

from sensor_msgs.msg import BatteryState, Imu
from std_msgs.msg import Bool, Empty, String

from kinaware import msg
from kinaware.devices.phone.browser import PLACES, Sample
from kinaware.errors import KinawareError
from kinaware.gesture.context import PAPER_COMMANDS
from kinaware.gesture.teaching.live_lesson import INTERRUPTED
from kinaware.nodes.page.view import Show
from kinaware.nodes.runtime.base import ERROR, OK, WARN, Health, latched
from kinaware.nodes.runtime.listener import DEEP
from kinaware.nodes.runtime.rate import RateMeter
from kinaware.nodes.sensors.battery import battery_message
from kinaware.nodes.sensors.driver import DriverNode
from kinaware.recordings.messages.imu import encode_imu
from kinaware.srv import Teach
from kinaware.web import qr
from kinaware.web.browsers import BrowserSensors
from kinaware.web.server import PageServer

_HAND = "hand"
_LESSON_ACTIONS = ("record", "stop", "learn", "discard")
#: For so long, a refusal of the gesture node is shown in place of the lesson's status.
_REFUSAL_S = 4.0
#: A battery's state is repeated this often, for whoever has started to listen since.
_BATTERY_EVERY_S = 30.0
_LOOPBACK_NOTICE = "Only this computer can open these links. For a phone, add page_host:=0.0.0.0."
_WARNING_NOTICE = (
    "The phone must be on this computer's network. It will warn that the connection is not private,"
    " because this computer made its own certificate. Choose Advanced or Show Details, and go on."
)


class BrowserSensorsView:
    """Publishes each place's samples, and tells the hand's phone of gestures and lessons."""

    def __init__(self, node: DriverNode[Any], places: Sequence[str]) -> None:
        self.sensors = BrowserSensors(places, self)
        self._node = node
        self._outputs = {
            place: node.create_publisher(Imu, _topic(place, "data_raw"), DEEP) for place in places
        }
        self._batteries = {
            place: node.create_publisher(BatteryState, _topic(place, "battery"), latched())
            for place in places
        }
        #: By place: what was last published of its battery, and when.
        self._charges: dict[str, tuple[tuple[float, bool], float]] = {}
        self._rates = {place: RateMeter() for place in places}
        self._attention = node.create_publisher(Empty, "attention", 10)
        self._show: Show = lambda state: None
        self._shown: dict[str, Any] = {}
        #: How many gestures there have been, and the last.
        self._gesture = (0, "")
        self._is_starter = False
        self._lesson, self._refusal, self._refused_t = "", "", -math.inf
        if _HAND in places:
            node.listen(msg.Gesture, "gesture", self._on_gesture)
            node.listen(Bool, "gesture/starter", self._on_starter, depth=1, latched=True)
            node.listen(String, "gesture/lesson", self._on_lesson, depth=1)
            self._teach = node.create_client(Teach, "gesture/teach")

    def announce(self, server: PageServer, show: Show) -> None:
        """The links hold tokens, so they go to the terminal and never to the log."""
        codes = []
        for place in self.sensors.places:
            url, drawing, image = server.sensor_url(place), "", ""
            try:
                drawing, image = qr.as_text(url, coloured=sys.stderr.isatty()), qr.as_image(url)
            except KinawareError as error:
                self._node.get_logger().warning(str(error), once=True)
            print(f"\n{drawing}\nthe phone on the {PLACES[place]} opens {url}", file=sys.stderr)
            codes.append([place, PLACES[place], url, image])
        notice = "" if self._node.settings.certificate else _WARNING_NOTICE
        notice = _LOOPBACK_NOTICE if server.is_local else notice
        print(notice, file=sys.stderr, flush=True)
        self._show = show
        show({"codes": codes, "notice": notice})

    def refresh(self) -> None:
        states = {place: self._state(place) for place in self.sensors.places}
        phones = {place: [level == OK, message] for place, (level, message) in states.items()}
        if (state := {"phones": phones, "starter": self._is_starter}) != self._shown:
            self._shown = state
            self._show(state)

    def on_samples(self, place: str, samples: list[Sample]) -> None:
        offset_ns, frame_id = self._node.monotonic_to_ros_ns(), _frame_id(place)
        for t, accel_m_s2, gyro_rad_s in samples:
            stamp_ns = max(round(t * 1e9) + offset_ns, 0)  # simulated time may stand at zero
            self._outputs[place].publish(encode_imu(stamp_ns, frame_id, accel_m_s2, gyro_rad_s))
        self._rates[place].count(len(samples))

    def on_battery(self, place: str, charge: float, charging: bool) -> None:
        told, told_t = self._charges.get(place, (None, -math.inf))
        if told == (charge, charging) and time.monotonic() - told_t < _BATTERY_EVERY_S:
            return
        self._charges[place] = ((charge, charging), time.monotonic())
        message = battery_message(self._node.get_clock().now().to_msg(), _frame_id(place), charge)
        message.power_supply_status = (
            BatteryState.POWER_SUPPLY_STATUS_CHARGING
            if charging
            else BatteryState.POWER_SUPPLY_STATUS_DISCHARGING
        )
        self._batteries[place].publish(message)

    def on_button(self, place: str, action: str, label: str) -> None:
        if action == "call":
            self._attention.publish(Empty())
        elif place != _HAND or action not in _LESSON_ACTIONS or label not in ("", *PAPER_COMMANDS):
            raise KinawareError(f"this sensor has no button {action!r} for {label!r}")
        elif self._teach.service_is_ready():
            request = Teach.Request(action=action, label=label)
            self._teach.call_async(request).add_done_callback(self._on_taught)
        else:
            self._refuse("the gesture node does not answer")

    def news(self, place: str) -> dict[str, Any]:
        if place != _HAND:
            return {}
        is_refused = time.monotonic() - self._refused_t < _REFUSAL_S
        return {
            "gesture": self._gesture,
            "lesson": self._refusal if is_refused else self._lesson,
            "starter": self._is_starter,
        }

    def health(self) -> list[Health]:
        healths = []
        for name, place in self.sensors.places.items():
            rate = self._rates[name]
            values: dict[str, object] = {"rate_hz": round(rate.read_hz(), 1), "samples": rate.total}
            if place.stream:
                values["dropped"] = place.stream.dropped
                values["clock_within_ms"] = round(1000 * place.stream.clock.uncertainty_s, 1)
            healths.append(Health(*self._state(name), values, part=name))
        return healths

    def _state(self, name: str) -> tuple[bytes, str]:
        place = self.sensors.places[name]
        if place.stream is None:
            return WARN, "no phone has joined; scan its QR code and press Start"
        if not place.is_streaming:
            return ERROR, "the phone is quiet; unlock it, and check its Wi-Fi"
        return OK, "streaming"

    def _on_gesture(self, gesture: msg.Gesture) -> None:
        self._gesture = (self._gesture[0] + 1, gesture.label)

    def _on_starter(self, message: Bool) -> None:
        self._is_starter = message.data

    def _on_lesson(self, status: String) -> None:
        # A sensor's link must not learn of a fall.
        self._lesson = "Not recorded." if status.data == INTERRUPTED else status.data

    def _on_taught(self, future: Any) -> None:
        if not future.result().success:
            self._refuse(future.result().message)

    def _refuse(self, cause: str) -> None:
        self._refusal, self._refused_t = f"Not done: {cause}.", time.monotonic()


def _topic(place: str, name: str) -> str:
    return f"imu/{name}" if place == _HAND else f"{place}/imu/{name}"


def _frame_id(place: str) -> str:
    return "imu_link" if place == _HAND else f"{place}_imu_link"
