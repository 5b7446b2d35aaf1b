"""Replay of a bag or any recording."""

import math
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, QoSProfile
from rosgraph_msgs.msg import Clock

from kinaware.errors import KinawareError
from kinaware.nodes.runtime.base import ERROR, OK, Health, KinawareNode, to_stamp
from kinaware.nodes.runtime.listener import DEEP
from kinaware.nodes.runtime.message_types import message_class
from kinaware.nodes.sensors.force_messages import force_block
from kinaware.recordings.bags.bag_samples import FORCE_TYPES, IMU, SENSOR_TYPES
from kinaware.recordings.hints import Hints
from kinaware.recordings.playback import Item, open_playlist
from kinaware.settings import Settings, setting

_CLOCK_PERIOD_S = 0.025
#: After the subscribers are there, the time for the last of them to learn of us in turn.
_SETTLE_S = 0.6
#: A bag does not say which publisher sent what. To give a late subscriber the last word of each,
#: as /tf_static needs, so many of a latched topic's messages are kept.
_LATCHED_DEPTH = 200
_TYPES = {"any": SENSOR_TYPES, "imu": (IMU,), "legs": (IMU,), "force": FORCE_TYPES, "all": (IMU,)}


@dataclass(frozen=True)
class PlayerSettings(Settings):
    recording: str = setting("", "A bag, a recording, or a folder of them")
    topic: str = setting("", "Publish one sensor under this name; empty keeps a bag's topics")
    select: str = setting("", "Topics of a bag to play, separated by commas; empty for all")
    sensor: str = setting(
        "any",
        "The kind of sensor that `topic` is for; `all` also plays a bag's other sensors",
        choices=tuple(_TYPES),
    )
    read: str = setting("", "What a file does not say, as `accel_unit=g rate_hz=50`")
    speed: float = setting(1.0, "Times real time", (0.01, 100.0))
    loop: bool = setting(False, "Start again at the end, where time jumps back")
    start_s: float = setting(0.0, "Skip this much of the recording", (0.0, 1e7))
    clock: bool = setting(False, "Publish the recording's time on /clock")
    subscribers: int = setting(1, "Wait until one topic has this many", (0, 100))
    wait_s: float = setting(10.0, "But no longer than this", (0.0, 86400.0))


class PlayerNode(KinawareNode[PlayerSettings]):
    """Publishes with the recorded stamps at any speed, so recognisers give the same events."""

    default_name = "player"
    settings_type = PlayerSettings
    closing_wave = 0

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="player", daemon=True)
        self._state, self._sent = "waiting for subscribers", 0

    def set_up(self) -> None:
        settings = self.settings
        if not settings.recording:
            raise KinawareError("nothing to replay; set recording:=PATH")
        select = [name.strip() for name in settings.select.split(",") if name.strip()]
        hints = Hints.from_text(dict(each.partition("=")[::2] for each in settings.read.split()))
        self._path = Path(settings.recording).expanduser()
        self._playlist = open_playlist(
            self._path, settings.topic, select, _TYPES[settings.sensor], settings.sensor, hints
        )
        self._outputs: dict[str, Any] = {}
        for topic in self._playlist.topics:
            if (kind := message_class(topic.type)) is None:
                self.get_logger().warning(
                    f"{topic.name} is left out: {topic.type} is not installed"
                )
                continue
            qos = QoSProfile(depth=_LATCHED_DEPTH if topic.latched else DEEP)
            if topic.latched:
                qos.durability = DurabilityPolicy.TRANSIENT_LOCAL
            self._outputs[topic.name] = self.create_publisher(kind, topic.name, qos)
        if not self._outputs:
            raise KinawareError(f"{self._path}: none of its message types is installed")
        self._clock_output = self.create_publisher(Clock, "/clock", 10) if settings.clock else None

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join(1.0)

    def health(self) -> list[Health]:
        return [Health(ERROR if self.failure else OK, self._state, {"messages": self._sent})]

    def _run(self) -> None:
        try:
            self._wait_for_subscribers()
            self._state = "playing"
            while self._play_once() and self.settings.loop:
                self._stopping.wait(_CLOCK_PERIOD_S)
            self._wait_for_delivery()
            self._state = "finished"
        except KinawareError as error:
            self.failure, self._state = error, str(error)
        finally:
            self.finished.set()

    def _wait_for_subscribers(self) -> None:
        deadline = time.monotonic() + self.settings.wait_s
        # Every node is on these, so their subscribers say nothing of who is ready for the data.
        outputs = [
            o for name, o in self._outputs.items() if name not in ("/rosout", "/diagnostics")
        ]
        counts, changed_t = [0] * len(outputs), -math.inf
        while outputs and not self._stopping.wait(0.02):
            now, current = time.monotonic(), [each.get_subscription_count() for each in outputs]
            if current != counts:
                counts, changed_t = current, now
            enough = max(counts) >= self.settings.subscribers
            if (enough or now > deadline) and now - changed_t > _SETTLE_S:
                if not enough and self.settings.wait_s:
                    names = ", ".join(each.topic_name for each in outputs[:3])
                    self.get_logger().warning(f"too few subscribers on {names}; playing anyway")
                return

    def _play_once(self) -> bool:
        """False if it was told to stop."""
        first_ns = newest_ns = None
        due_t = self._clock_t = -math.inf
        latched = {topic.name for topic in self._playlist.topics if topic.latched}
        for item in self._playlist.items():
            if self._stopping.is_set():
                return False
            first_ns = item.t_ns if first_ns is None else first_ns
            if newest_ns is None and item.t_ns - first_ns < self.settings.start_s * 1e9:
                if item.topic in latched:  # It still holds at the start.
                    self._publish(item)
                continue
            step_s = 0.0 if newest_ns is None else max(item.t_ns - newest_ns, 0) / 1e9
            due_t = (
                time.monotonic() if newest_ns is None else due_t
            ) + step_s / self.settings.speed
            newest_ns = item.t_ns
            self._sleep_until(due_t, item.t_ns)
            self._publish(item)
        if newest_ns is None:
            raise KinawareError(f"{self._path}: no messages from {self.settings.start_s:g} s on")
        return not self._stopping.is_set()

    def _sleep_until(self, due_t: float, t_ns: int) -> None:
        while not self._stopping.is_set():
            now = time.monotonic()
            if self._clock_output and now - self._clock_t >= _CLOCK_PERIOD_S:
                self._clock_t, ahead_s = now, max(due_t - now, 0) * self.settings.speed
                self._clock_output.publish(Clock(clock=to_stamp(t_ns / 1e9 - ahead_s)))
            if now >= due_t:
                return
            time.sleep(min(due_t - now, _CLOCK_PERIOD_S))

    def _publish(self, item: Item) -> None:
        if (output := self._outputs.get(item.topic)) and not self._stopping.is_set():
            content = item.content
            output.publish(
                content
                if isinstance(content, bytes)
                else force_block(content, item.t_ns, "floor", "")
            )
            self._sent += 1

    def _wait_for_delivery(self) -> None:
        deadline = time.monotonic() + 5.0
        for output in self._outputs.values():
            while not self._stopping.is_set() and time.monotonic() < deadline:
                if output.wait_for_all_acked(Duration(nanoseconds=20_000_000)):
                    break
