"""What every node has: declared parameters, wall-clock timers, diagnostics and a clean end."""

import re
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.timer import Timer

from kinaware.errors import KinawareError
from kinaware.nodes.runtime.listener import Listener
from kinaware.nodes.runtime.rclpy_private import PublisherEventCallbacks, given_parameters
from kinaware.nodes.runtime.type_check import mismatches
from kinaware.settings import Rule, Settings, closest

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR

_UNIT = "_(m|s|g|hz|m_s|m_s2|rad_s|rad_s2|deg_s)"
_SECRETS = ("token", "webhook", "notify", "heartbeat")
#: A health report takes a few milliseconds. At exactly a second it could meet the same moment of a
#: sensor's cycle every time, and so delay one sample in each second.
_HEALTH_PERIOD_S = 0.993
#: Reading the whole graph is slow, so it is done for only one health report in this many.
_REPORTS_PER_TYPE_CHECK = 5
_Settings = TypeVar("_Settings", bound=Settings)


@dataclass(frozen=True)
class Health:
    level: bytes
    message: str
    values: dict[str, object] = field(default_factory=dict)
    #: Which device this is about, where a node has several.
    part: str = ""


def to_stamp(t: float) -> Time:
    seconds, nanoseconds = divmod(round(t * 1e6) * 1000, 10**9)
    return Time(sec=seconds, nanosec=nanoseconds)


def to_seconds(stamp: Time) -> float:
    return float(stamp.sec + stamp.nanosec * 1e-9)


def latched(depth: int = 1) -> QoSProfile:
    """A late subscriber that asks for them still gets the last `depth` messages."""
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def optional_path(text: str) -> Path | None:
    return Path(text).expanduser() if text else None


class KinawareNode(Node, Generic[_Settings]):
    """Made with `Node`'s keyword arguments; then `set_up`, `start`, spun, and closed."""

    default_name: ClassVar[str]
    settings_type: type[_Settings]
    #: The parameters that can change while it runs. They must be read anew at each use.
    live_settings: ClassVar[tuple[str, ...]] = ()
    #: 0 for sources and what moves, 1 for recognisers, 2 for what takes their last events.
    closing_wave: ClassVar[int] = 1

    def __init__(self, **options: Any) -> None:
        super().__init__(self.default_name, **options)
        self.settings: _Settings = self._declare_settings()
        #: Set by a node that has come to the end of its work.
        self.finished = threading.Event()
        #: Why it ended, if it was not by choice.
        self.failure: KinawareError | None = None
        self._wall_clock = Clock(clock_type=ClockType.STEADY_TIME)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._mismatches: list[str] = []
        self._reports_made = 0
        self.every(_HEALTH_PERIOD_S, self._publish_health)
        self.add_on_set_parameters_callback(self._on_parameters)

    def set_up(self) -> None:
        """Load and check everything, and make the topics. Nothing runs yet."""

    def start(self) -> None:
        """Every node of the process is set up: start threads and open devices."""

    def close(self) -> None:
        """Bring whatever moves to a stop. Also called after a `set_up` that failed."""

    def health(self) -> list[Health]:
        return [Health(OK, "running")]

    def create_publisher(self, *given: Any, **options: Any) -> Any:
        """Without rclpy's own event handlers, each of which costs time at every wake-up."""
        options.setdefault("event_callbacks", PublisherEventCallbacks(use_default_callbacks=False))
        return super().create_publisher(*given, **options)

    def every(self, period_s: float, callback: Callable[[], None]) -> Timer:
        """By the wall clock: a watchdog must not stall when simulated time does."""
        return self.create_timer(period_s, callback, clock=self._wall_clock)

    def listen(
        self, kind: Any, topic: str, callback: Callable[[Any], None], **options: Any
    ) -> Listener:
        return Listener(self, kind, topic, callback, **options)

    def tell_address(self, what: str, url: str, secret_url: str) -> None:
        """The log goes to /rosout, which anyone on the network can read, so no token goes there."""
        if url == secret_url:
            self.get_logger().info(f"{what} {url}")
        else:
            print(f"{what} {secret_url}", file=sys.stderr, flush=True)

    def now_s(self) -> float:
        """ROS time, which is simulated if `use_sim_time` is set."""
        return float(self.get_clock().now().nanoseconds * 1e-9)

    def _declare_settings(self) -> _Settings:
        rules = {rule.name: rule for rule in self.settings_type.rules()}
        given = given_parameters(self)
        for name in given.keys() - {*rules, "use_sim_time", "start_type_description_service"}:
            without_unit = (
                known for known in rules if re.fullmatch(f"{re.escape(name)}{_UNIT}", known)
            )
            if guess := next(without_unit, None) or closest(name, rules, cutoff=0.9):
                raise KinawareError(f"unknown parameter {name!r}; did you mean {guess!r}?")
            # A `/**` section of a parameter file gives every node the parameters of the others.
            if not name.startswith("qos_overrides."):
                self.get_logger().warning(f"unknown parameter {name!r} is ignored")
        settings = self.settings_type(**{name: given[name] for name in given.keys() & rules})
        for name, rule in rules.items():
            # Anyone on the network can read a parameter.
            value = "" if name in _SECRETS else getattr(settings, name)
            descriptor = _descriptor(rule, read_only=name not in self.live_settings)
            self.declare_parameter(name, value, descriptor, ignore_override=True)
        return settings

    def _on_parameters(self, parameters: list[Parameter]) -> SetParametersResult:
        changes = {each.name: each.value for each in parameters if each.name in self.live_settings}
        try:
            self.settings.tune(changes)
        except KinawareError as error:
            return SetParametersResult(successful=False, reason=str(error))
        for name, value in changes.items():
            self.get_logger().info(f"{name} is now {value}")
        return SetParametersResult(successful=True)

    def _type_health(self) -> list[Health]:
        self._reports_made += 1
        before = self._mismatches
        if self._reports_made % _REPORTS_PER_TYPE_CHECK == 2:  # By the second, discovery is done.
            own = {each.topic_name for each in (*self.publishers, *self.subscriptions)}
            self._mismatches = mismatches(self, own)
            for mismatch in set(self._mismatches) - set(before):
                self.get_logger().error(mismatch)
        if self._mismatches:
            return [Health(ERROR, "; ".join(self._mismatches), part="types")]
        # Whoever shows the diagnostics keeps the last word on each part.
        return [Health(OK, "the types match", part="types")] if before else []

    def _publish_health(self) -> None:
        message = DiagnosticArray()
        message.header.stamp = self.get_clock().now().to_msg()
        for health in self.health() + self._type_health():
            status = DiagnosticStatus(level=health.level, message=health.message)
            status.name = ": ".join(filter(None, [self.get_fully_qualified_name(), health.part]))
            status.hardware_id = health.part or self.get_name()
            status.values = [KeyValue(key=k, value=str(v)) for k, v in health.values.items()]
            message.status.append(status)
        self._diagnostics.publish(message)


def _descriptor(rule: Rule, read_only: bool) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(description=rule.meaning, read_only=read_only)
    if rule.choices:
        descriptor.additional_constraints = f"one of {', '.join(rule.choices)}"
    if rule.limits and isinstance(rule.default, int):
        low, high = map(int, rule.limits)
        descriptor.integer_range = [IntegerRange(from_value=low, to_value=high)]
    elif rule.limits:
        first, last = map(float, rule.limits)
        descriptor.floating_point_range = [FloatingPointRange(from_value=first, to_value=last)]
    return descriptor
