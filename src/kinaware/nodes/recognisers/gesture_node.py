"""Gestures from an IMU topic."""

import time
from dataclasses import dataclass

from std_msgs.msg import Bool, Empty, String

from kinaware import msg
from kinaware.database import store_path
from kinaware.errors import KinawareError
from kinaware.events import Event
from kinaware.gesture import Gesture, GestureSettings
from kinaware.gesture.attention import AttentionGate
from kinaware.gesture.layout import LOWEST_RATE_HZ, MAX_GAP_S
from kinaware.gesture.model import STARTER
from kinaware.gesture.teaching.home_model import HomeModel
from kinaware.gesture.teaching.live_lesson import LiveLesson
from kinaware.nodes.recognisers.imu_input import ImuInput
from kinaware.nodes.recognisers.stuck_axes import StuckAxes
from kinaware.nodes.runtime.base import (
    ERROR,
    OK,
    WARN,
    Health,
    KinawareNode,
    latched,
    optional_path,
    to_stamp,
)
from kinaware.settings import setting
from kinaware.srv import Teach

_PERIOD_S = 0.05
#: With a period before and after it, and the robot's own, the wheels stop within 0.5 s.
_QUIET_S = 0.3
#: How many of the last gestures a message carries, as they read in hindsight.
_SEQUENCE_LENGTH = 10


@dataclass(frozen=True)
class GestureNodeSettings(GestureSettings):
    model: str = setting(
        "", "Model file, or `starter` for a phone; empty for the taught one, or else the demo's"
    )
    taught_model: str = setting(
        "", "Where the page's lessons go; empty for the usual file, or `memory`"
    )
    phone: bool = setting(
        False, "The hand holds a phone: run `starter` until taught, and keep its lessons apart"
    )
    context: str = setting("", "YAML table or log of commands that replaces the model's context")
    attention: bool = setting(False, "Count gestures only shortly after a message on `attention`")
    attention_s: float = setting(5.0, "For how long after it", (0.5, 600.0))


class GestureNode(KinawareNode[GestureNodeSettings]):
    """Publishes each gesture, and whether the sensor is fit to give any."""

    default_name = "gesture"
    settings_type = GestureNodeSettings
    live_settings = ("strictness", "protected", "attention", "attention_s")

    def set_up(self) -> None:
        settings = self.settings
        # What a wrist's sensor was taught does not fit a phone, nor the other way round.
        file_name = "phone_gestures.model" if settings.phone else "gestures.model"
        self._home = HomeModel(
            optional_path(settings.model),
            store_path(settings.taught_model, file_name),
            optional_path(settings.context),
            first=STARTER if settings.phone else None,
        )
        self._is_starter = self.create_publisher(Bool, "gesture/starter", latched())
        self._lesson = LiveLesson(self._home)
        self._use_model()
        self._gate = AttentionGate(settings.attention_s)
        self._mismatch, self._newest_t, self._published, self._ignored = "", 0.0, 0, 0
        self._taken_t = time.monotonic()
        has_gravity = self._model.classifiers[0].layout.has_gravity
        self._input = ImuInput(
            self, "imu/data_raw", timeout_s=_QUIET_S, has_gravity=has_gravity, drop_late=True
        )
        self._axes = StuckAxes()
        self._gestures = self.create_publisher(msg.Gesture, "gesture", 100)
        self._sensor_ok = self.create_publisher(Bool, "gesture/sensor_ok", 1)
        self.listen(Empty, "attention", lambda _: self._open_gate())
        self.listen(Bool, "care/emergency", self._on_emergency, depth=1)
        self.create_service(Teach, "~/teach", self._on_teach)
        self._lesson_status = self.create_publisher(String, "gesture/lesson", 1)
        self._sensor_alive = self.create_publisher(Bool, "gesture/sensor_alive", 1)
        self.every(0.5, self._publish_status)
        self.every(_PERIOD_S, self._process)

    def health(self) -> list[Health]:
        health = self._input.health(LOWEST_RATE_HZ)
        if self._input.problem and time.monotonic() - self._taken_t > 5:
            cure = "press Start on the phone" if self.settings.phone else "check source:="
            self.get_logger().warning(f"{health.message}; {cure}", throttle_duration_sec=600)
        values = health.values | {"gestures": self._published, "without_attention": self._ignored}
        if self._mismatch:
            return [Health(ERROR, self._mismatch, values)]
        if self._axes.problem and health.level == OK:
            problem = f"{self._input.listener.topic}: {self._axes.problem}"
            self.get_logger().warning(problem, throttle_duration_sec=600)
            return [Health(ERROR, problem, values)]
        if self._home.notices and health.level == OK:
            return [Health(WARN, "; ".join(self._home.notices), values)]
        return [Health(health.level, health.message, values)]

    def _use_model(self) -> None:
        self._model = self._home.model
        self._recogniser = self._home.recogniser(self.settings)
        self._is_starter.publish(Bool(data=self._home.is_starter))
        self._note_tuning()

    def _note_tuning(self) -> None:
        self._tuning = (self.settings.strictness, self.settings.protected)
        for notice in self._home.notices:
            self.get_logger().warning(notice)

    def _open_gate(self) -> None:
        self._gate.window_s = self.settings.attention_s
        self._gate.call(time.monotonic())

    def _publish_status(self) -> None:
        self._lesson_status.publish(String(data=self._lesson.status))
        self._sensor_alive.publish(Bool(data=not self._problem()))

    def _problem(self) -> str:
        return self._input.problem or self._mismatch or self._axes.problem

    def _on_emergency(self, message: Bool) -> None:
        """After a fall, the gesture that cancels the alert must be heard, and need no call."""
        if message.data:
            self._lesson.interrupt()
            self._open_gate()

    def _on_teach(self, request: Teach.Request, response: Teach.Response) -> Teach.Response:
        try:
            self._lesson.act(request.action, request.label)
            response.success, response.message = True, self._lesson.status
        except KinawareError as error:
            response.message = str(error)
        return response

    def _process(self) -> None:
        events: list[Event] = []
        if self._home.model is not self._model:
            self._use_model()
        elif self._tuning != (self.settings.strictness, self.settings.protected):
            self._home.tune(self.settings)
            self._note_tuning()
        if (samples := self._input.take()) is not None:
            self._axes.push(samples)
        if samples is not None and self._lesson.label:
            self._lesson.push(samples)  # and the robot is held: nobody could tell it to sit
        elif samples is not None:
            self._newest_t, self._taken_t = float(samples.t[-1]), time.monotonic()
            try:
                events, self._mismatch = self._recogniser.push(samples), ""
            except KinawareError as error:
                if str(error) != self._mismatch:
                    self.get_logger().error(str(error))
                self._mismatch = str(error)
        # Longer than a gap in the stamps, so that a hiccup of the network alone resets nothing.
        elif time.monotonic() - self._taken_t > 2 * MAX_GAP_S:
            events = self._recogniser.finish()
        deaf = self._problem() or self._lesson.label
        self._sensor_ok.publish(Bool(data=not deaf))
        for number, event in enumerate(events, 1):
            if isinstance(event, Gesture):
                self._publish(event, later=len(events) - number)

    def _publish(self, gesture: Gesture, later: int) -> None:
        """In a fast replay one block can settle several gestures; `later` come after this one."""
        to_wall_s = self._taken_t - self._newest_t
        admitted = self._gate.admits(gesture.start + to_wall_s, gesture.end + to_wall_s)
        if self.settings.attention and not admitted:
            self._ignored += 1
            return
        message = msg.Gesture(
            label=gesture.label,
            start=to_stamp(gesture.start),
            end=to_stamp(gesture.end),
            confidence=gesture.confidence,
            cut_short=gesture.cut_short,
            corrected_sequence=self._recogniser.corrected_sequence(_SEQUENCE_LENGTH, ago=later),
        )
        message.header.stamp = to_stamp(gesture.emitted)
        self._gestures.publish(message)
        self._published += 1
        self.get_logger().info(f"{gesture.label} ({gesture.confidence:.2f})")
