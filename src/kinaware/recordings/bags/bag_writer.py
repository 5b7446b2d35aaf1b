"""Write a rosbag2 folder that survives the death of its writer."""

import contextlib
from collections import Counter
from pathlib import Path

import yaml
from mcap.writer import CompressionType, Writer

from kinaware import __version__
from kinaware.errors import KinawareError, blaming
from kinaware.files import replacing
from kinaware.recordings.bags.bag import Topic

#: Humble's, which every later distro reads too.
_METADATA_VERSION = 5
_FOR_EVER = {"sec": 9223372036, "nsec": 854775807}


class BagWriter:
    """MCAP in small chunks. Whatever was there at the last `flush` can be read after a crash."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.counts: Counter[str] = Counter()
        self._file = folder / f"{folder.absolute().name}_0.mcap"
        self._channels: dict[str, tuple[int, dict[str, str]]] = {}
        self._schemas: dict[str, int] = {}
        self._span_ns: tuple[int, int] | None = None
        with blaming(folder):
            if folder.exists() or folder.is_symlink():
                raise KinawareError("already exists, and a bag is never overwritten")
            folder.mkdir(parents=True)
            self._stream = self._file.open("xb")
            self._writer = Writer(self._stream, compression=CompressionType.ZSTD)
            self._writer.start("ros2", f"kinaware {__version__}")
        self.flush()

    def add_topic(self, topic: Topic, reliable: bool = True) -> None:
        offers = yaml.safe_dump([_qos(reliable, topic.latched)], sort_keys=False).strip()
        with blaming(self.folder):
            if topic.type not in self._schemas:
                encoding, text = "ros2msg" * bool(topic.definition), topic.definition.encode()
                self._schemas[topic.type] = self._writer.register_schema(topic.type, encoding, text)
            metadata = {"offered_qos_profiles": offers}
            number = self._writer.register_channel(
                topic.name, "cdr", self._schemas[topic.type], metadata
            )
        details = {"name": topic.name, "type": topic.type, "serialization_format": "cdr"}
        self._channels[topic.name] = (number, details | metadata)

    def write(self, topic: str, received_ns: int, cdr: bytes) -> None:
        with blaming(self.folder):
            self._writer.add_message(self._channels[topic][0], received_ns, cdr, received_ns)
        first_ns, last_ns = self._span_ns or (received_ns, received_ns)
        self._span_ns = (min(first_ns, received_ns), max(last_ns, received_ns))
        self.counts[topic] += 1

    def flush(self) -> None:
        with blaming(self.folder):
            self._writer.flush()
            self._stream.flush()

    def close(self) -> None:
        """Write the index and metadata.yaml, which other tools need."""
        try:
            with blaming(self.folder):
                self._writer.finish()
                self._stream.flush()
        finally:
            self.abandon()
        with replacing(self.folder / "metadata.yaml") as stream:
            stream.write(yaml.safe_dump(self._metadata(), sort_keys=False).encode())

    def abandon(self) -> None:
        """Leave the file as it is, after a write has failed."""
        with contextlib.suppress(OSError):
            self._stream.close()

    def _metadata(self) -> dict[str, object]:
        first_ns, last_ns = self._span_ns or (0, 0)

        def extent() -> dict[str, object]:  # afresh each time, or YAML would write an alias
            return {
                "duration": {"nanoseconds": last_ns - first_ns},
                "starting_time": {"nanoseconds_since_epoch": first_ns},
                "message_count": self.counts.total(),
            }

        information = {
            "version": _METADATA_VERSION,
            "storage_identifier": "mcap",
            **extent(),
            "topics_with_message_count": [
                {"topic_metadata": details, "message_count": self.counts[name]}
                for name, (_, details) in self._channels.items()
            ],
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [self._file.name],
            "files": [{"path": self._file.name, **extent()}],
        }
        return {"rosbag2_bagfile_information": information}


def _qos(reliable: bool, latched: bool) -> dict[str, object]:
    """With rmw's numbers, as bags have it before metadata version 9."""
    return {
        "history": 1,
        "depth": 100,
        "reliability": 1 if reliable else 2,
        "durability": 1 if latched else 2,
        "deadline": dict(_FOR_EVER),
        "lifespan": dict(_FOR_EVER),
        "liveliness": 1,
        "liveliness_lease_duration": dict(_FOR_EVER),
        "avoid_ros_namespace_conventions": False,
    }
