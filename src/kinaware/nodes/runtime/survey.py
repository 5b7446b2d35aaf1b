"""Looks at what is streaming, for `kinaware doctor`."""

import time
from collections import defaultdict

from diagnostic_msgs.msg import DiagnosticArray

from kinaware.nodes.runtime.base import OK, KinawareNode
from kinaware.nodes.runtime.message_types import message_class
from kinaware.settings import Settings

_STREAMS = (
    "sensor_msgs/msg/Imu",
    "kinaware/msg/ForceBlock",
    "geometry_msgs/msg/WrenchStamped",
    "nav_msgs/msg/Odometry",
)


class Survey(KinawareNode[Settings]):
    default_name = "doctor"
    settings_type = Settings

    def set_up(self) -> None:
        self._arrivals: dict[str, list[float]] = defaultdict(list)
        #: By name: whether all is well, and what the node says.
        self.statuses: dict[str, tuple[bool, str]] = {}
        self.listen(DiagnosticArray, "/diagnostics", self._on_diagnostics, depth=100)
        self.every(0.1, self._discover)

    def rates_hz(self) -> dict[str, float]:
        return {
            name: (len(t) - 1) / (t[-1] - t[0]) if len(t) > 1 and t[-1] > t[0] else 0.0
            for name, t in sorted(self._arrivals.items())
        }

    def _discover(self) -> None:
        for name, types in self.get_topic_names_and_types():
            if len(types) == 1 and types[0] in _STREAMS and name not in self._arrivals:
                self._watch(name, types[0])

    def _watch(self, name: str, type_name: str) -> None:
        arrivals, kind = self._arrivals[name], message_class(type_name)
        self.listen(kind, name, lambda _: arrivals.append(time.monotonic()), depth=100, raw=True)

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in message.status:
            if status.name != self.get_fully_qualified_name():
                self.statuses[status.name] = (status.level == OK, status.message)
