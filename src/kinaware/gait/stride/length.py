"""How far a foot travels from one rest to the next, from its accelerometer and gyroscope.

1. The foot rests where it turns most slowly, before the swing and after it.
2. The gyroscope turns every reading into the axes that the sensor had at the first rest.
3. Gravity is what the sensor reads at the two rests. A running foot never reads gravity alone, but
   its velocity is the same at both rests, so there gravity is the mean over the stride.
4. The rest is integrated to a velocity, which must end at zero. What is left over is an error, and
   is taken off where the acceleration changed most abruptly: a sensor clips and aliases at impact.
5. The velocity is integrated again. The length is the part of that across gravity.

Neither the angle at which the sensor is mounted nor the heading enters. All strides of a block are
worked on at once, as the rows of arrays that are padded to the longest.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kinaware.gait.settings import FRAME_HZ
from kinaware.gait.stride.finder import ACCELERATION_COLUMNS, GYRO_MISSING_COLUMN, ROTATION_COLUMNS
from kinaware.signal.samples import GRAVITY_M_S2, Floats
from kinaware.signal.windows import moving_mean

_Rows = NDArray[np.intp]

#: Rest is judged, and gravity read, over this many frames. A running stance is hardly longer.
_REST_FRAMES = 5
#: A foot that turns faster than this is not resting. That of a fast runner slows to 1 rad/s.
_FASTEST_REST_RAD_S = 2.5
#: Even a shuffling foot turns faster than this in its swing, so a slower gyroscope is dead.
_SLOWEST_SWING_RAD_S = 0.3
#: An axis that holds one value for this many frames of a swing is frozen, dead or at its limit.
_HELD_FRAMES = 20
#: Resampling leaves less than this between frames of one held value.
_SAME_VALUE = 1e-6
#: Gravity comes out further than this from 1 g only if the two sensors disagree about the swing.
_GRAVITY_TOLERANCE_M_S2 = 2.0
#: Strides are padded in groups of this many with like durations, which wastes little work.
_GROUP = 64


class Flight(NamedTuple):
    """One swing, by the rows among which the foot rested before it and after it."""

    rest_before: range
    rest_after: range
    running: bool


def stride_lengths(values: Floats, first_row: int, flights: Sequence[Flight]) -> list[float | None]:
    """In metres; None where the gyroscope is missing or faulty, or the foot was not seen to rest.

    `values` are a foot's frames, the first of which is row `first_row`.
    """
    lengths_m: list[float | None] = [None] * len(flights)
    missing = values[:, GYRO_MISSING_COLUMN] > _SAME_VALUE
    if missing.all():
        return lengths_m
    x, y, z = values[:, ROTATION_COLUMNS].T
    turning = moving_mean(np.sqrt(x * x + y * y + z * z), _REST_FRAMES, ahead=_REST_FRAMES // 2)
    starts = _stillest(turning, first_row, [each.rest_before for each in flights])
    ends = _stillest(turning, first_row, [each.rest_after for each in flights])
    missed = np.cumsum(missing)
    usable = np.flatnonzero((starts >= 0) & (ends > starts) & (missed[starts] == missed[ends]))
    usable = usable[np.argsort((ends - starts)[usable])]
    running = np.array([each.running for each in flights])
    columns = np.ascontiguousarray(values.T)
    for first in range(0, len(usable), _GROUP):
        group = usable[first : first + _GROUP]
        found_m = _lengths(columns, starts[group], ends[group], running[group])
        for number, length_m in zip(group.tolist(), found_m.tolist(), strict=True):
            lengths_m[number] = round(length_m, 3) if length_m >= 0 else None
    return lengths_m


def _stillest(turning: Floats, first_row: int, spans: Sequence[range]) -> _Rows:
    """The row of each span at which the foot turns most slowly, or -1 if it never rests there."""
    starts, stops = np.array([(each.start, each.stop) for each in spans]).T - first_row
    rows = starts[:, None] + np.arange(max((stops - starts).max(), 1))
    inside = (rows >= 0) & (rows < np.minimum(stops, len(turning))[:, None])
    rates = np.where(inside, turning.take(rows, mode="clip"), np.inf)
    return np.where(rates.min(axis=1) < _FASTEST_REST_RAD_S, starts + rates.argmin(axis=1), -1)


def _lengths(columns: Floats, starts: _Rows, ends: _Rows, running: NDArray[np.bool_]) -> Floats:
    """NaN where the sensors cannot be believed. Arrays are indexed by axis, stride and frame."""
    counts = (ends - starts + 1)[:, None]
    steps = np.arange(counts.max())
    inside = steps < counts
    frames = columns.take(np.minimum(starts[:, None] + steps, ends[:, None]), axis=1)
    acceleration, rotation = frames[ACCELERATION_COLUMNS], frames[ROTATION_COLUMNS]
    levelled = _in_first_axes(acceleration, rotation)

    at_rest = (steps < _REST_FRAMES) | (steps >= counts - _REST_FRAMES)
    reads_gravity = inside & (at_rest | running[:, None])
    gravity = (levelled * reads_gravity).sum(axis=2) / reads_gravity.sum(axis=1)
    velocity = np.cumsum((levelled - gravity[..., None]) * inside, axis=2) / FRAME_HZ

    changes = np.diff(frames, axis=2, prepend=frames[..., :1])
    abruptness = np.cumsum((changes[ACCELERATION_COLUMNS] ** 2).sum(axis=0), axis=1)
    velocity -= velocity[..., -1:] * abruptness / np.maximum(abruptness[:, -1:], _SAME_VALUE)
    travel = (velocity * inside).sum(axis=2) / FRAME_HZ

    gravity_m_s2 = np.linalg.norm(gravity, axis=0)
    up = gravity / np.maximum(gravity_m_s2, _SAME_VALUE)
    lengths_m = np.linalg.norm(travel - up * (travel * up).sum(axis=0), axis=0)
    believable = (
        (np.abs(gravity_m_s2 - GRAVITY_M_S2) < _GRAVITY_TOLERANCE_M_S2)
        & (np.abs(rotation).max(axis=(0, 2)) > _SLOWEST_SWING_RAD_S)
        & ~_holds_a_value(changes[:GYRO_MISSING_COLUMN], inside)
    )
    return np.where(believable, lengths_m, np.nan)


def _holds_a_value(changes: Floats, inside: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """For each stride, whether an axis stood still for long while the foot did not."""
    swinging = inside & (np.abs(changes[ROTATION_COLUMNS]).max(axis=0) > _SAME_VALUE)
    held = np.cumsum((np.abs(changes) < _SAME_VALUE) & swinging, axis=2, dtype=np.int16)
    in_a_row = held[..., _HELD_FRAMES:] - held[..., :-_HELD_FRAMES]
    return np.asarray((in_a_row == _HELD_FRAMES).any(axis=(0, 2)))


def _in_first_axes(acceleration: Floats, rotation: Floats) -> Floats:
    """Each frame's acceleration in the axes that the sensor had at the stride's first frame.

    A unit quaternion w + xi + yj + zk is held as the complex numbers a = w + xi and b = y + zi.
    NumPy multiplies whole arrays of those far faster than scipy's `Rotation` composes.
    """
    turns = (rotation[..., 1:] + rotation[..., :-1]) / (2 * FRAME_HZ)
    half_angles = np.sqrt((turns * turns).sum(axis=0)) / 2
    x, y, z = turns * np.sinc(half_angles / np.pi) / 2
    a, b = np.ones(rotation.shape[1:], complex), np.zeros(rotation.shape[1:], complex)
    a[:, 1:], b[:, 1:] = np.cos(half_angles) + 1j * x, y + 1j * z
    # The running product, by doubling: after each pass a frame holds twice as many turns.
    span = 1
    while span < rotation.shape[-1]:
        a0, b0, a1, b1 = a[:, :-span], b[:, :-span], a[:, span:], b[:, span:]
        a[:, span:], b[:, span:] = a0 * a1 - b0 * b1.conj(), a0 * b1 + b0 * a1.conj()
        span *= 2
    # The product q v q*, for the vector v = xi + (y + zi)j.
    along, across = 1j * acceleration[0], acceleration[1] + 1j * acceleration[2]
    c, d = a * along - b * across.conj(), a * across - b * along
    along, across = c * a.conj() + d * b.conj(), d * a - c * b
    return np.stack([along.imag, across.real, across.imag])
