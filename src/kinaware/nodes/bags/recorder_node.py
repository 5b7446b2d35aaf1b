"""Record topics to a rosbag2 folder."""

import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from kinaware.errors import KinawareError
from kinaware.nodes.runtime.base import ERROR, OK, Health, KinawareNode
from kinaware.nodes.runtime.listener import DEEP
from kinaware.nodes.runtime.message_types import message_class
from kinaware.recordings.bags.bag import Topic
from kinaware.recordings.bags.bag_writer import BagWriter
from kinaware.recordings.bags.definitions import definition_of
from kinaware.settings import Settings, setting

_FLUSH_PERIOD_S = 0.25
_DISCOVERY_PERIOD_S = 0.1


@dataclass(frozen=True)
class RecorderSettings(Settings):
    bag: str = setting("", "The folder to make; it must not exist")
    topics: str = setting("", "Separated by commas; empty for all in the node's namespace")


class RecorderNode(KinawareNode[RecorderSettings]):
    """Writes messages as they came, with their definitions, and picks up topics as they appear."""

    default_name = "recorder"
    settings_type = RecorderSettings
    closing_wave = 2
    writer: BagWriter | None = None

    def set_up(self) -> None:
        if not self.settings.bag:
            raise KinawareError("nowhere to record; set bag to a new folder")
        names = [name.strip() for name in self.settings.topics.split(",") if name.strip()]
        try:
            self.wanted = {self.resolve_topic_name(name) for name in names}
        except RuntimeError:
            raise KinawareError(f"not valid topic names: {self.settings.topics}") from None
        self._known = {"/parameter_events"} - self.wanted
        self.writer = BagWriter(Path(self.settings.bag).expanduser())
        self.every(_DISCOVERY_PERIOD_S, self._discover)
        self.every(_FLUSH_PERIOD_S, self._flush)

    def start(self) -> None:
        self._discover()

    def close(self) -> None:
        if self.writer is not None and self.failure is None:
            self.writer.close()

    def health(self) -> list[Health]:
        assert self.writer is not None
        values: dict[str, object] = {"messages": self.writer.counts.total()}
        level, message = (ERROR, str(self.failure)) if self.failure else (OK, "recording")
        return [Health(level, message, values)]

    def _is_wanted(self, name: str) -> bool:
        if self.wanted:
            return name in self.wanted
        own = name.startswith(self.get_namespace().rstrip("/") + "/") or name == "/diagnostics"
        return own and "/_" not in name

    def _discover(self) -> None:
        assert self.writer is not None
        for name, _ in self.get_topic_names_and_types():
            if name in self._known or not self._is_wanted(name) or self.failure:
                continue
            if not (publishers := self.get_publishers_info_by_topic(name)):
                continue
            self._known.add(name)
            type_name = publishers[0].topic_type
            if (kind := message_class(type_name)) is None:
                self.get_logger().warning(f"{name} is left out: {type_name} is not installed")
                continue
            callback = partial(self._write, name)
            listener = self.listen(kind, name, callback, depth=DEEP, raw=True, latched=True)
            topic = Topic(name, type_name, definition_of(type_name), listener.latched)
            self.writer.add_topic(topic, listener.reliable)

    def _write(self, topic: str, cdr: bytes) -> None:
        try:
            if self.writer is not None and self.failure is None:
                self.writer.write(topic, time.time_ns(), cdr)
        except KinawareError as error:
            self._fail(error)

    def _flush(self) -> None:
        try:
            if self.writer is not None and self.failure is None:
                self.writer.flush()
        except KinawareError as error:
            self._fail(error)

    def _fail(self, error: KinawareError) -> None:
        """A full disk ends the recording, but not the system that is being recorded."""
        assert self.writer is not None
        self.writer.abandon()
        self.failure = KinawareError(
            f"{error}; recording stopped, and what was written still opens"
        )
        self.finished.set()
