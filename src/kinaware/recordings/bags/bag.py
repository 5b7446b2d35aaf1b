"""Open any bag: ROS 1 or 2, MCAP or sqlite3, whole or cut short."""

import contextlib
import re
import sqlite3
import tempfile
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from kinaware.errors import KinawareError, one_line
from kinaware.recordings.bags import salvage
from kinaware.recordings.notes import Notes

_LARGEST_RECORD_BYTES = 2**30
_HEADER_TEXT = "builtin_interfaces/Time stamp\nstring frame_id"


@dataclass(frozen=True)
class Topic:
    name: str
    #: As in `sensor_msgs/msg/Imu`.
    type: str
    #: Its text in .msg form with all that it depends on, if the bag has it.
    definition: str = ""
    #: Late subscribers get the last message.
    latched: bool = False


#: The topic, when it was received in ns, and the message in ROS 2's CDR.
Message = tuple[Topic, int, bytes]


class _Storage(Protocol):
    topics: list[Topic]

    def messages(self, names: Collection[str]) -> Iterator[Message]: ...


def is_bag(path: Path) -> bool:
    if path.is_dir():
        return (path / "metadata.yaml").is_file() or bool(salvage.storage_files(path))
    return path.suffix.lower() == ".bag" or salvage.is_storage(path)


class Bag:
    def __init__(self, path: Path, storages: dict[str, _Storage], notes: Notes) -> None:
        """`storages` are by the names of their files."""
        self.path, self._storages, self._notes = path, storages, notes
        self.topics = {topic.name: topic for each in storages.values() for topic in each.topics}

    def messages(self, names: Collection[str]) -> Iterator[Message]:
        """In the order in which they were received."""
        with _reporting_damage(self.path):
            for file_name, storage in self._storages.items():
                count = 0
                try:
                    for topic, received_ns, data in storage.messages(names):
                        yield topic, received_ns, salvage.plain_message(data)
                        count += 1
                except Exception as error:
                    if not count and len(self._storages) == 1:
                        raise
                    self._notes.warn(
                        f"{file_name} is damaged, and the rest of it is left out: {one_line(error)}"
                    )


@contextlib.contextmanager
def open_bag(path: Path) -> Iterator[Bag]:
    with contextlib.ExitStack() as stack:
        with _reporting_damage(path):
            notes = Notes(path)
            bag = Bag(path, _open_storages(path, stack, notes), notes)
        yield bag


@contextlib.contextmanager
def _reporting_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except (KinawareError, ImportError):
        raise
    except Exception as error:  # the libraries raise all kinds on a damaged file
        raise KinawareError(f"{path}: not a readable bag: {one_line(error)}") from None


def _open_storages(path: Path, stack: contextlib.ExitStack, notes: Notes) -> dict[str, _Storage]:
    """Nothing needs the metadata, which a killed recorder does not leave."""
    from rosbags import rosbag1

    if path.is_file() and path.suffix.lower() == ".bag":
        return {path.name: _Library(stack.enter_context(rosbag1.Reader(path)), ros1=True)}
    files = salvage.storage_files(path) if path.is_dir() else [path]
    if not files:
        raise KinawareError(f"{path}: the bag has no .mcap or .db3 file")
    storages, errors = {}, {}
    for file in files:
        try:
            storages[file.name] = _open_storage(file, stack, notes)
        except (KinawareError, ImportError, OSError):
            raise
        except Exception as error:
            errors[file.name] = error
    if not storages:
        raise errors[files[0].name]
    for name, failure in errors.items():
        notes.warn(f"{name} cannot be read, and is left out: {one_line(failure)}")
    if path.is_dir():
        salvage.warn_of_missing(path, files, notes)
    return storages


def _open_storage(file: Path, stack: contextlib.ExitStack, notes: Notes) -> _Storage:
    from rosbags import rosbag2

    if file.suffix.lower() == salvage.COMPRESSED:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        file = salvage.unpacked(file, scratch, notes)
    if file.suffix.lower() == ".mcap":
        return _Mcap(file, notes)
    try:
        return _Library(stack.enter_context(rosbag2.Reader(_checkpointed(file, stack))))
    except Exception:
        return _DamagedSqlite(file)


def _checkpointed(file: Path, stack: contextlib.ExitStack) -> Path:
    """A killed recorder may have left its newest messages in a write-ahead log."""
    if not file.with_name(f"{file.name}-wal").exists():
        return file
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "whole.db3"
    with (
        contextlib.closing(
            sqlite3.connect(f"{file.absolute().as_uri()}?mode=ro", uri=True)
        ) as source,
        contextlib.closing(sqlite3.connect(copy)) as target,
    ):
        source.backup(target)
    return copy


class _Library:
    """What the rosbags library reads."""

    def __init__(self, reader: Any, ros1: bool = False) -> None:
        self._reader, self._ros1 = reader, ros1
        self._by_id = {each.id: self._topic(each) for each in reader.connections}
        self.topics = list(self._by_id.values())

    def _topic(self, connection: Any) -> Topic:
        offers = getattr(connection.ext, "offered_qos_profiles", [])
        latched = any(offer.durability.name == "TRANSIENT_LOCAL" for offer in offers)
        # A ROS 1 definition does not describe the CDR that its messages are turned into.
        usable = not self._ros1 and connection.msgdef.format.name == "MSG"
        latched = latched or bool(getattr(connection.ext, "latching", False))
        return Topic(connection.topic, connection.msgtype, connection.msgdef.data * usable, latched)

    def messages(self, names: Collection[str]) -> Iterator[Message]:
        from rosbags.typesys import Stores, get_types_from_msg, get_typestore

        if not (chosen := [each for each in self._reader.connections if each.topic in names]):
            return
        if self._ros1:
            types = get_typestore(Stores.EMPTY)
            for connection in chosen:
                own = get_types_from_msg(connection.msgdef.data, connection.msgtype)
                # The conversion drops the header's `seq`, and needs the header without it.
                own |= get_types_from_msg(_HEADER_TEXT, "std_msgs/msg/Header")
                types.register(own)
        for connection, received_ns, data in self._reader.messages(chosen):
            cdr = types.ros1_to_cdr(data, connection.msgtype) if self._ros1 else data
            yield self._by_id[connection.id], received_ns, bytes(cdr)


class _DamagedSqlite:
    """Read from the front, without the counts and the index that the library starts with."""

    def __init__(self, path: Path) -> None:
        self._path = path
        rows = salvage.rows_of_damaged(path, "SELECT id, name, type FROM topics")
        self._by_id = {number: Topic(name, kind) for number, name, kind in rows}
        self.topics = list(self._by_id.values())

    def messages(self, names: Collection[str]) -> Iterator[Message]:
        query = "SELECT topic_id, timestamp, data FROM messages ORDER BY id"
        for number, received_ns, data in salvage.rows_of_damaged(self._path, query):
            if (topic := self._by_id[number]).name in names:
                yield topic, received_ns, data


class _Mcap:
    """Read from the front, which needs no index and so also serves a file that was cut short."""

    def __init__(self, path: Path, notes: Notes) -> None:
        from mcap.reader import SeekingReader
        from mcap.records import Channel, Schema

        self._path, self._notes = path, notes
        try:
            with path.open("rb") as stream:
                reader = SeekingReader(stream, record_size_limit=_LARGEST_RECORD_BYTES)
                summary: Any = reader.get_summary()
                records = [*summary.schemas.values(), *summary.channels.values()]
        except Exception:  # whatever is wrong with its end, the front may be whole
            records = []
        records = records or [
            each for each in self._records() if isinstance(each, Schema | Channel)
        ]
        schemas = {record.id: record for record in records if isinstance(record, Schema)}
        self._by_id = {}
        for channel in (record for record in records if isinstance(record, Channel)):
            if channel.message_encoding == "cdr" and (schema := schemas.get(channel.schema_id)):
                definition = schema.data.decode() * (schema.encoding == "ros2msg")
                offers = channel.metadata.get("offered_qos_profiles", "")
                latched = bool(re.search(r"durability: (1|transient_local)", offers))
                self._by_id[channel.id] = Topic(channel.topic, schema.name, definition, latched)
        self.topics = list(self._by_id.values())

    def messages(self, names: Collection[str]) -> Iterator[Message]:
        from mcap.records import Message as Record

        chosen = {number: topic for number, topic in self._by_id.items() if topic.name in names}
        for record in self._records():
            if isinstance(record, Record) and record.channel_id in chosen:
                yield chosen[record.channel_id], record.log_time, record.data

    def _records(self) -> Iterator[Any]:
        from mcap.stream_reader import StreamReader

        with self._path.open("rb") as stream:
            whole_bytes = 0
            reader = StreamReader(
                stream, validate_crcs=True, record_size_limit=_LARGEST_RECORD_BYTES
            )
            try:
                for record in reader.records:
                    whole_bytes = stream.tell()
                    yield record
            except Exception:
                if not whole_bytes:
                    raise
                self._notes.warn(
                    f"{self._path.name} is cut short or damaged after byte {whole_bytes} of"
                    f" {self._path.stat().st_size}; reading up to there"
                )
