"""The samples on one sensor topic of a bag."""

import contextlib
import itertools
import re
import struct
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from kinaware.errors import KinawareError, one_line
from kinaware.recordings.bags.bag import Bag, Message, Topic, open_bag
from kinaware.recordings.bags.definitions import own_text
from kinaware.recordings.columns.acceleration import given_factor
from kinaware.recordings.columns.rotation import FASTEST_RAD_S, given_rotation_factor
from kinaware.recordings.columns.units import FORCE_UNITS
from kinaware.recordings.hints import Hints
from kinaware.recordings.messages import gps
from kinaware.recordings.messages.imu import decode_imu, imu_samples, shows_gravity
from kinaware.recordings.notes import Notes
from kinaware.signal.samples import GRAVITY_M_S2, Floats, Samples

IMU = "sensor_msgs/msg/Imu"
FORCE_BLOCK = "kinaware/msg/ForceBlock"
WRENCH = "geometry_msgs/msg/WrenchStamped"
SENSOR_TYPES = (IMU, FORCE_BLOCK, WRENCH)
FORCE_TYPES = (FORCE_BLOCK, WRENCH)
ALL_TILES = "*"


def sensor_topic(bag: Bag, select: str = "", types: tuple[str, ...] = SENSOR_TYPES) -> Topic:
    """The topic that `select` names or ends with; without it, the only one of those `types`."""
    usable = [topic for topic in bag.topics.values() if topic.type in types]
    name = "/" + select.strip("/")
    matches = [topic for topic in usable if topic.name == name] or [
        topic for topic in usable if not select or topic.name.endswith(name)
    ]
    if len(matches) > 1:  # a topic that was recorded, but stayed silent, is no choice
        matches = [t for t in matches if next(bag.messages([t.name]), None)] or matches[:1]
    # REP 145 has a driver publish the same samples twice, with and without orientation.
    names = {topic.name for topic in matches}
    matches = [t for t in matches if not (t.name.endswith("/data") and f"{t.name}_raw" in names)]
    if len(matches) == 1:
        return matches[0]
    if not usable:
        found = ", ".join(bag.topics) or "none"
        raise KinawareError(f"{bag.path}: no topic of type {' or '.join(types)}; topics: {found}")
    problem = "several sensor topics" if matches else f"no sensor topic {select}"
    listed = ", ".join(topic.name for topic in matches or usable)
    raise KinawareError(f"{bag.path}: {problem}; choose with --select from {listed}")


def read_bag(
    path: Path,
    select: str = "",
    types: tuple[str, ...] = SENSOR_TYPES,
    origin_t: float | None = None,
    hints: Hints | None = None,
) -> Iterator[Samples]:
    """Blocks whose `t` is the header stamp, in seconds since `origin_t` or else the first.

    For a floor of several tiles, `select` is `TOPIC:TILE`; the tile `*` gives all, as sides.
    """
    select, _, tile = select.partition(":")
    with open_bag(path) as bag:
        topic = sensor_topic(bag, select, types)
        messages = bag.messages([topic.name])
        if topic.type == IMU:
            blocks = _imu(messages, hints or Hints(), Notes(path))
        else:
            blocks = _as_hinted(_force(path, topic, messages, tile), hints or Hints())
        block = None
        try:
            fixes = _fixes(bag, topic.name) if topic.type == IMU else None
            for block in blocks:
                if fixes is not None:
                    block, fixes = gps.with_fixes(block, fixes), fixes[fixes.t > block.t.max()]
                origin_t = block.t[0] if origin_t is None else origin_t
                # Seconds since 1970 are exact to 0.2 µs; what is finer than that is noise.
                yield Samples(np.round(block.t - origin_t, 6), block.channels, side=block.side)
        except struct.error:
            raise KinawareError(f"{path}: a message on {topic.name} is damaged") from None
        if block is None:
            raise KinawareError(f"{path}: no samples on {topic.name} {tile}".strip())


def gps_topics(bag: Bag, imu_topic: str) -> dict[str, str]:
    """By type: the fixes in the IMU's namespace if there is one such topic, and their speeds."""
    namespace = re.sub(r"(/imu)?/[^/]*$", "/", imu_topic)
    fixes = [
        t.name for t in bag.topics.values() if t.type == gps.FIX and t.name.startswith(namespace)
    ]
    if len(fixes) != 1:
        return {}
    speeds = bag.topics.get(fixes[0].rpartition("/")[0] + "/vel")
    return {gps.FIX: fixes[0]} | (
        {speeds.type: speeds.name} if speeds and speeds.type == gps.VELOCITY else {}
    )


def _fixes(bag: Bag, imu_topic: str) -> Samples | None:
    if not (topics := gps_topics(bag, imu_topic)):
        return None
    decoders = {gps.FIX: gps.decode_fix, gps.VELOCITY: gps.decode_velocity}
    rows: dict[str, list[tuple[float, ...]]] = {kind: [] for kind in decoders}
    for topic, received_ns, cdr in bag.messages(list(topics.values())):
        rows[topic.type].append(decoders[topic.type](cdr, received_ns * 1e-9))
    return gps.gps_samples(rows[gps.FIX], rows[gps.VELOCITY])


def first_stamp(bag: Bag, imu_topic: str) -> float:
    for _, received_ns, cdr in bag.messages([imu_topic]):
        with contextlib.suppress(struct.error):
            return decode_imu(cdr, received_ns * 1e-9)[0]
    raise KinawareError(f"{bag.path}: no samples on {imu_topic}")


def _imu(messages: Iterator[Message], hints: Hints, notes: Notes) -> Iterator[Samples]:
    """ROS's units are believed, as they are live, unless the user names others."""
    has_gravity = {"included": True, "removed": False}.get(hints.gravity)
    while batch := list(itertools.islice(messages, 20_000)):
        rows = np.array([decode_imu(cdr, received_ns * 1e-9) for _, received_ns, cdr in batch])
        gyro, accel, topic = rows[:, 5:8], rows[:, 8:11], batch[0][0].name
        gyro *= given_rotation_factor(hints) or 1.0
        accel -= hints.zero_counts
        accel *= given_factor(hints) or 1.0
        if has_gravity is None:
            has_gravity = shows_gravity(rows) is not False
            if not has_gravity:
                notes.say(f"{topic} reads no gravity at rest")
                if (np.abs(np.linalg.norm(accel, axis=1) - 1) < 0.15).mean() > 0.5:
                    notes.warn(f"{topic} mostly reads 1, so it may be in g (--read accel_unit=g)")
        if (np.abs(accel) > 20 * GRAVITY_M_S2).any(axis=1).mean() > 0.5:
            notes.warn(f"{topic} reads too much for m/s2 (--read accel_unit= or counts_per_g=)")
        if (np.abs(gyro) > FASTEST_RAD_S).any(axis=1).mean() > 0.01:
            notes.warn(f"{topic} turns too fast for rad/s (--read gyro_unit=deg/s)")
        if not any(batch[0][2][4:12]):
            notes.say("the stamps are zero, so the times of receipt are used")
        yield imu_samples(rows, has_gravity)


def _as_hinted(blocks: Iterator[Samples], hints: Hints) -> Iterator[Samples]:
    factor = FORCE_UNITS.get(hints.force_unit, 1.0) * (-1 if hints.load == "negative" else 1)
    for block in blocks:
        if factor != 1 and "fz" in block.channels:
            block = replace(block, channels={**block.channels, "fz": factor * block.channels["fz"]})
        yield block


def _force(path: Path, topic: Topic, messages: Iterator[Message], tile: str) -> Iterator[Samples]:
    decode, seen = _decoder(path, topic), tile or None
    while batch := list(itertools.islice(messages, 2000)):
        blocks = []
        for _, received_ns, cdr in batch:
            message = decode(cdr)
            own = getattr(message, "tile", tile)
            seen = own if seen is None else seen
            if tile == ALL_TILES:
                own = getattr(message, "tile", "")
                blocks.append(replace(force_samples(message, received_ns * 1e-9), side=own))
            elif own == seen:
                blocks.append(force_samples(message, received_ns * 1e-9))
            elif not tile:
                raise KinawareError(
                    f"{path}: several tiles; choose one, as in --select {topic.name}:{own}"
                )
        # Tiles stay in the order of arrival, so that a replay links movements as it did live.
        for _, run in itertools.groupby(blocks, lambda block: block.side):
            if len(joined := Samples.join(run)):
                yield joined


def force_samples(message: Any, received_t: float) -> Samples:
    """A `ForceBlock` or a `WrenchStamped`. `received_t` stands in for a stamp of zero."""
    stamp_t = message.header.stamp.sec + message.header.stamp.nanosec * 1e-9
    if hasattr(message, "wrench"):
        force, torque = message.wrench.force, message.wrench.torque
        return wrench_samples(np.array([[stamp_t or received_t, force.z, torque.x, torque.y]]))
    offsets_s = np.asarray(message.offset_s, dtype=float)
    fields = {"fz": message.force_n, "copx": message.cop_x_m, "copy": message.cop_y_m}
    channels = {name: np.asarray(v) for name, v in fields.items() if len(v) == len(offsets_s)}
    return Samples((stamp_t or received_t - offsets_s.max(initial=0)) + offsets_s, channels)


def wrench_samples(rows: Floats) -> Samples:
    """From rows of time, force along z, and torque about x and y at the plate's surface."""
    t, force_n, about_x, about_y = rows.T
    if not rows[:, 2:].any():
        return Samples(t, {"fz": force_n})
    load_n = np.where(np.abs(force_n) > 20, force_n, np.nan)
    return Samples(t, {"fz": force_n, "copx": -about_y / load_n, "copy": about_x / load_n})


def _decoder(path: Path, topic: Topic) -> Callable[[bytes], Any]:
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore

    types = get_typestore(Stores.LATEST)
    if topic.type not in types.types:
        # The bag's own definition comes first: it is the one that the messages were written with.
        own = (topic.definition or own_text(topic.type)).split("=" * 80)[0]
        types.register(get_types_from_msg(own, topic.type))

    def decode(cdr: bytes) -> Any:
        try:
            return types.deserialize_cdr(cdr, topic.type)
        except Exception as error:
            problem = f"a message on {topic.name} is damaged: {one_line(error)}"
            raise KinawareError(f"{path}: {problem}") from None

    return decode
