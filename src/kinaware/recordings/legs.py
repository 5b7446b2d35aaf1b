"""The one or two legs of a recording: a pair of files, or a bag's `left` and `right` topics."""

import heapq
import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from kinaware.recordings.bags.bag import Bag, is_bag, open_bag
from kinaware.recordings.bags.bag_samples import IMU, first_stamp, read_bag, sensor_topic
from kinaware.recordings.dataset import Entry
from kinaware.recordings.reader import Selection, read_blocks
from kinaware.signal.samples import SIDES, Samples


def leg_topics(bag: Bag, select: str = "") -> dict[str, str]:
    """By side. `select` is one topic, or `LEFT,RIGHT`; without it, sides are told by name."""
    names = [name.strip() for name in select.split(",")]
    if len(names) == 2:
        return {
            side: sensor_topic(bag, name, (IMU,)).name
            for side, name in zip(SIDES, names, strict=True)
        }
    imus = [topic.name for topic in bag.topics.values() if topic.type == IMU]
    imus = [name for name in imus if f"{name}_raw" not in imus]
    by_side = {
        side: [name for name in imus if side in re.split("[/_]", name.lower())] for side in SIDES
    }
    if not select and all(len(found) == 1 for found in by_side.values()):
        return {side: found[0] for side, found in by_side.items()}
    return {"": sensor_topic(bag, select, (IMU,)).name}


def with_other_leg(entry: Entry) -> Entry:
    """`<name>_left` together with the `<name>_right` beside it, if there is one."""
    if len(entry.paths) == 1 and (
        found := re.fullmatch(r"(.*_)(left|right)(\..*)", entry.path.name)
    ):
        paths = {side: entry.path.with_name(f"{found[1]}{side}{found[3]}") for side in SIDES}
        if all(map(Path.exists, paths.values())):
            return replace(entry, paths=paths)
    return entry


def read_legs(entry: Entry, selection: Selection | None = None) -> dict[str, Iterator[Samples]]:
    """The blocks of each leg, on one clock, and marked with their side."""
    selection = replace(selection or Selection(), types=(IMU,))
    select = selection.name
    if len(entry.paths) > 1 or not is_bag(entry.path):
        streams = lined_up({s: read_blocks(path, selection) for s, path in entry.paths.items()})
    else:
        with open_bag(entry.path) as bag:
            topics = leg_topics(bag, select)
            origin_t = min(first_stamp(bag, topic) for topic in topics.values())
        streams = {
            s: read_bag(entry.path, topic, (IMU,), origin_t, selection.hints)
            for s, topic in topics.items()
        }
    return {side: _marked(blocks, side) for side, blocks in streams.items()}


def lined_up(streams: dict[str, Iterator[Samples]]) -> dict[str, Iterator[Samples]]:
    """Each file's dates count from its own first row. Sensors an hour apart share no clock."""
    firsts = {side: next(blocks) for side, blocks in streams.items()}
    origins_t = [block.origin_t for block in firsts.values()]
    common_t = min(origins_t) if max(origins_t) - min(origins_t) < 3600 else None

    def shifted(blocks: Iterable[Samples]) -> Iterator[Samples]:
        for block in blocks:
            yield (
                block
                if common_t is None
                else replace(block, t=block.t + (block.origin_t - common_t))
            )

    return {side: shifted(itertools.chain([firsts[side]], rest)) for side, rest in streams.items()}


def in_step(streams: Iterable[Iterator[Samples]]) -> Iterator[Samples]:
    """The blocks of all legs by time, so that neither gets far ahead."""
    return heapq.merge(*streams, key=lambda block: block.t[0])


def _marked(blocks: Iterator[Samples], side: str) -> Iterator[Samples]:
    return (replace(block, side=side) for block in blocks)
