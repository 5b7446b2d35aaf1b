"""Sensors with sample times of their own, on the rows of one."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from kinaware.errors import KinawareError
from kinaware.recordings.messages.gps import with_fixes
from kinaware.recordings.notes import Notes, listed
from kinaware.recordings.tables.table_layout import GRAVITY_CHANNELS
from kinaware.signal.samples import ACCELERATION, LINEAR_ACCELERATION, POSITION, Floats, Samples

#: A value is carried no further than this to a row of another sensor.
_REACH_S = 1.0
_LEADS = ("ax", "az", "lax", "fz", "gx")


def _at(t: Floats, own_t: Floats, values: Floats) -> Floats:
    known = np.isfinite(values)
    own_t, values = own_t[known], values[known]
    if not len(values):
        return np.full(len(t), np.nan)
    after = np.minimum(own_t.searchsorted(t), len(own_t) - 1)
    away_s = np.minimum(np.abs(own_t[after] - t), np.abs(own_t[np.maximum(after - 1, 0)] - t))
    return np.where(away_s < _REACH_S, np.interp(t, own_t, values), np.nan)


def _joined(block: Samples, other: Samples) -> Samples:
    """What `block` has already stays as it is."""
    fresh = {name: v for name, v in other.channels.items() if name not in block.channels}
    moving = {name: _at(block.t, other.t, v) for name, v in fresh.items() if name not in POSITION}
    merged = Samples(block.t, {**block.channels, **moving})
    if gps := Samples(other.t, {name: v for name, v in fresh.items() if name in POSITION}).channels:
        due = np.isfinite(np.column_stack([*gps.values()])).any(axis=1) & (
            other.t > block.t[0] - 0.2
        )
        merged = with_fixes(merged, Samples(other.t, gps)[due])
    return replace(merged, origin_t=block.origin_t)


def on_one_row(blocks: Iterable[Samples]) -> Iterator[Samples]:
    """For a table in which each row holds one sensor's reading."""
    first = next(rest := iter(blocks), None)
    if first is None:
        return
    lead, blocks = (
        next((n for n in _LEADS if n in first.channels), ""),
        itertools.chain([first], rest),
    )
    if lead in ("", "fz") or np.isfinite(first.channels[lead]).mean() >= 0.8:
        yield from blocks
        return
    for block in _whole_stamps(blocks):
        if (rows := np.isfinite(block.channels[lead])).any():
            own = {n: v[rows] for n, v in block.channels.items() if n[:-1] == lead[:-1]}
            yield _joined(Samples(block.t[rows], own, origin_t=first.origin_t), block)


def _whole_stamps(blocks: Iterable[Samples]) -> Iterator[Samples]:
    """Rows of one time stay in one block."""
    held: list[Samples] = []
    for block in blocks:
        block = Samples.join([*held, block])
        end = int(np.argmax(block.t == block.t[-1])) or len(block)
        held = [block[end:]]
        yield block[:end]
    yield from held


def merged(
    lead: Iterable[Samples], others: Mapping[str, Iterator[Samples]], notes: Notes
) -> Iterator[Samples]:
    """For a folder with a file for each sensor. `others` are by the names of their files."""
    held = [Samples.join([]) for _ in others]
    unused = dict(enumerate(others))
    for block in lead:
        for number, stream in enumerate(others.values()):
            while not len(held[number]) or held[number].t[-1] < block.t[-1]:
                if (more := next(stream, None)) is None:
                    break
                shifted = Samples(more.t + (more.origin_t - block.origin_t), more.channels)
                held[number] = Samples.join([held[number], shifted])
            block = _joined(block, held[number])
            if number in unused and set(block.measured()) & held[number].channels.keys():
                del unused[number]
            used = int(held[number].t.searchsorted(block.t[-1], "right"))
            held[number] = held[number][
                used if "lat" in held[number].channels else max(used - 1, 0) :
            ]
        yield block
    if unused:
        notes.warn(f"nothing at the same times is in {listed([*unused.values()])}")


def with_gravity(blocks: Iterable[Samples], sign: float = 1.0) -> Iterator[Samples]:
    """Gravity is added back where it was split off. `sign` is -1 for an iPhone's own."""
    for block in blocks:
        channels = dict(block.channels)
        if channels.keys() == set(GRAVITY_CHANNELS):
            raise KinawareError("it has gravity alone; give the whole export's folder or zip")
        gravity = [channels.pop(name) for name in GRAVITY_CHANNELS if name in channels]
        if (
            len(gravity) == 3
            and "ax" not in channels
            and set(LINEAR_ACCELERATION) <= channels.keys()
        ):
            for name, linear, own in zip(ACCELERATION, LINEAR_ACCELERATION, gravity, strict=True):
                channels[name] = channels[linear] + own
        for name in channels.keys() & {*ACCELERATION, *LINEAR_ACCELERATION} if sign < 0 else ():
            channels[name] = -channels[name]
        yield replace(block, channels=channels)
