"""A recording as the messages that its sensor would have published."""

import heapq
import re
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

import numpy as np

from kinaware.errors import KinawareError
from kinaware.recordings.bags.bag import Bag, Topic, is_bag, open_bag
from kinaware.recordings.bags.bag_samples import (
    FORCE_BLOCK,
    IMU,
    SENSOR_TYPES,
    WRENCH,
    gps_topics,
    sensor_topic,
)
from kinaware.recordings.bags.definitions import own_text
from kinaware.recordings.dataset import Entry, list_entries
from kinaware.recordings.hints import Hints
from kinaware.recordings.legs import leg_topics, lined_up, with_other_leg
from kinaware.recordings.messages import gps
from kinaware.recordings.messages.header import with_stamp_if_zero
from kinaware.recordings.messages.imu import encode_imu
from kinaware.recordings.reader import Selection, read_blocks
from kinaware.signal.samples import ACCELERATION, LINEAR_ACCELERATION, POSITION, ROTATION, Samples

IMU_TOPIC, FORCE_TOPIC, WRENCH_TOPIC = "imu/data_raw", "floor/force", "floor/wrench"
_GPS_TOPICS = {gps.VELOCITY: gps.VELOCITY_TOPIC, gps.FIX: gps.FIX_TOPIC}
_FORCE_BLOCK_S = 0.02
#: Between the recordings of a folder: long enough for a recogniser to start afresh.
_BETWEEN_S = 1.0


@dataclass(frozen=True)
class Item:
    #: When it is due, on the recording's clock.
    t_ns: int
    topic: str
    #: A serialised message, or force samples whose `t` counts back from `t_ns`.
    content: bytes | Samples


class Playlist(Protocol):
    topics: list[Topic]

    def items(self) -> Iterator[Item]:
        """From the start, each time that it is called, with the same stamps."""


def open_playlist(
    path: Path,
    topic: str = "",
    select: Sequence[str] = (),
    types: tuple[str, ...] = SENSOR_TYPES,
    sensor: str = "any",
    hints: Hints | None = None,
) -> Playlist:
    """With `topic`, one sensor is published under that name. `select` narrows a bag's topics.

    With the `sensor` "all", a bag of several sensors gives all of them and nothing else. With
    "legs", both legs go to `left/<topic>` and `right/<topic>`, and a lone one to the left.
    """
    legs = sensor == "legs"
    if path.exists() and is_bag(path) and not (path / "index.csv").exists():
        with open_bag(path) as bag:
            sensors = [
                t.name for t in bag.topics.values() if t.type in (*SENSOR_TYPES, *_GPS_TOPICS)
            ]
            if sensor == "all" and len(sensors) > 1 and not select:
                return _BagPlaylist(bag, {name: name for name in sensors})
            if legs:
                sides = leg_topics(bag, ",".join(select))
                return _BagPlaylist(
                    bag, {old: f"{s or 'left'}/{topic}" for s, old in sides.items()}
                )
            names = _chosen_names(bag, topic, select, types)
            for old in (old for old in names if bag.topics[old].type == WRENCH):
                names[old] = WRENCH_TOPIC if topic == FORCE_TOPIC else names[old]
            if topic.endswith(IMU_TOPIC):
                for kind, old in gps_topics(bag, next(iter(names))).items():
                    names[old] = topic.removesuffix(IMU_TOPIC) + _GPS_TOPICS[kind]
            return _BagPlaylist(bag, names)
    entries = list_entries(path)
    if legs:
        entries = [with_other_leg(entry) for entry in entries]
        entries = [replace(e, paths={s or "left": p for s, p in e.paths.items()}) for e in entries]
    return _SamplePlaylist(entries, topic, Selection(",".join(select), types, hints or Hints()))


def _chosen_names(
    bag: Bag, topic: str, select: Sequence[str], types: tuple[str, ...]
) -> dict[str, str]:
    """The name to publish under, by the name in the bag."""
    named = ["/" + name.strip("/") for name in select or [topic] if name]
    if topic and not (len(named) == 1 and named[0] in bag.topics):
        if len(select) > 1:
            raise KinawareError("several topics cannot be played under one name")
        named = [sensor_topic(bag, select[0] if select else "", types).name]
    if missing := [name for name in named if name not in bag.topics]:
        raise KinawareError(f"{bag.path}: no topic {missing[0]}; it has {', '.join(bag.topics)}")
    # A recorded clock would fight with the player's own.
    return {name: topic or name for name in named or bag.topics if named or name != "/clock"}


class _BagPlaylist:
    def __init__(self, bag: Bag, names: dict[str, str]) -> None:
        self._path, self._names = bag.path, names
        self.topics = [replace(bag.topics[old], name=new) for old, new in names.items()]
        if not self.topics:
            raise KinawareError(f"{bag.path}: the bag is empty")
        self._stamped = {topic.type for topic in self.topics if _has_header(topic.type)}

    def items(self) -> Iterator[Item]:
        with open_bag(self._path) as bag:
            for topic, received_ns, cdr in bag.messages(self._names):
                # Left at zero, a stamp would be replaced by a time that depends on the speed.
                if topic.type in self._stamped:
                    cdr = with_stamp_if_zero(cdr, received_ns)
                yield Item(received_ns, self._names[topic.name], cdr)


def _has_header(message_type: str) -> bool:
    fields = re.sub(r"(?m)#.*|^.*=.*", "", own_text(message_type)).split()
    return fields[:2] in (["std_msgs/Header", "header"], ["Header", "header"])


class _SamplePlaylist:
    """Stamps start at the present, since a stamp of zero would mean that there is none."""

    def __init__(self, entries: list[Entry], topic: str, selection: Selection) -> None:
        self._entries, self._start_ns, types = entries, 0, selection.types
        self._selection = selection
        self._names: dict[tuple[str, str], str] = {}
        for side, path in entries[0].paths.items():
            channels = set(next(read_blocks(path, selection)).channels)
            kinds = [IMU] * bool(channels & {*ACCELERATION, *LINEAR_ACCELERATION, *ROTATION})
            kinds = [kind for kind in kinds + [FORCE_BLOCK] * ("fz" in channels) if kind in types]
            if not kinds:
                raise KinawareError(f"{path}: no columns to publish as {' or '.join(types)}")
            for kind in kinds[:1] if topic else kinds:
                name = topic or (IMU_TOPIC if kind == IMU else FORCE_TOPIC)
                self._names[side, kind] = f"{side}/{name.lstrip('/')}" if side else name
            if channels & {"lat", "speed"} and self._names.get(("", IMU), "").endswith(IMU_TOPIC):
                beside = self._names["", IMU].removesuffix(IMU_TOPIC)
                # First, so that a fix is out before the motion of the same moment.
                self._names = {
                    ("", kind): beside + name for kind, name in _GPS_TOPICS.items()
                } | self._names
        self.topics = [Topic(name, kind) for (_, kind), name in self._names.items()]

    def items(self) -> Iterator[Item]:
        start_ns = self._start_ns = self._start_ns or time.time_ns()
        for entry in self._entries:
            origin_t = min(float(next(blocks).t[0]) for blocks in self._sides(entry).values())
            streams = [
                _ITEMS[kind](_shifted_blocks(self._sides(entry)[side], origin_t), start_ns, name)
                for (side, kind), name in self._names.items()
                if side in entry.paths
            ]
            for item in heapq.merge(*streams, key=lambda item: item.t_ns):
                yield item
                start_ns = item.t_ns + round(_BETWEEN_S * 1e9)

    def _sides(self, entry: Entry) -> dict[str, Iterator[Samples]]:
        return lined_up(
            {side: read_blocks(path, self._selection) for side, path in entry.paths.items()}
        )


def _shifted_blocks(blocks: Iterator[Samples], origin_t: float) -> Iterator[Samples]:
    return (Samples(block.t - origin_t, block.channels) for block in blocks)


def _imu_items(blocks: Iterator[Samples], start_ns: int, topic: str) -> Iterator[Item]:
    for block in blocks:
        accel = _vectors(block, ACCELERATION) or _vectors(block, LINEAR_ACCELERATION)
        gyro = _vectors(block, ROTATION)
        for row, t in enumerate(block.t.tolist()):
            t_ns = start_ns + round(t * 1e9)
            vectors = (each[row] if each else None for each in (accel, gyro))
            yield Item(t_ns, topic, encode_imu(t_ns, "imu_link", *vectors))


def _vectors(block: Samples, names: Sequence[str]) -> list[list[float]]:
    """The message cannot leave out a single axis, so a missing one is zero."""
    if not set(names) & set(block.channels):
        return []
    columns = [block.channels.get(name, np.zeros(len(block))) for name in names]
    return list(np.column_stack(columns).tolist())


def _force_items(blocks: Iterator[Samples], start_ns: int, topic: str) -> Iterator[Item]:
    for block in blocks:
        edges = np.flatnonzero(np.diff(block.t // _FORCE_BLOCK_S)) + 1
        for rows in np.split(np.arange(len(block)), edges):
            part = block[rows]
            t_ns = start_ns + round(part.t[-1] * 1e9)
            yield Item(t_ns, topic, Samples(part.t - part.t[-1], part.channels))


def _fix_rows(blocks: Iterator[Samples], start_ns: int) -> Iterator[tuple[int, list[float]]]:
    """A row that repeats the one before it is no new fix."""
    last = np.zeros(len(POSITION))
    for block in blocks:
        rows = np.column_stack(
            [block.channels.get(n, np.full(len(block), np.nan)) for n in POSITION]
        )
        marked = np.vstack([last, np.nan_to_num(rows, nan=-1.0)])
        last = marked[-1]
        for row in np.flatnonzero(
            np.diff(marked, axis=0).any(axis=1) & np.isfinite(rows).any(axis=1)
        ):
            yield start_ns + round(block.t[row] * 1e9), rows[row].tolist()


def _fix_items(blocks: Iterator[Samples], start_ns: int, topic: str) -> Iterator[Item]:
    for t_ns, (lat, lon, _, accuracy_m) in _fix_rows(blocks, start_ns):
        yield Item(t_ns, topic, gps.encode_fix(t_ns, lat, lon, accuracy_m))


def _velocity_items(blocks: Iterator[Samples], start_ns: int, topic: str) -> Iterator[Item]:
    for t_ns, (_, _, speed_m_s, _) in _fix_rows(blocks, start_ns):
        if speed_m_s >= 0:
            yield Item(t_ns, topic, gps.encode_velocity(t_ns, speed_m_s))


_ITEMS = {
    IMU: _imu_items,
    FORCE_BLOCK: _force_items,
    gps.FIX: _fix_items,
    gps.VELOCITY: _velocity_items,
}
