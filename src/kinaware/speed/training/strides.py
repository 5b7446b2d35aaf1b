"""Cut recorded walks into single strides that can be scaled, repeated and faded in.

An accelerometer mixes the thigh's tilt with its acceleration, and the two scale differently with
the pace. A gyro tells them apart, so this needs recordings of both legs with gyros.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from kinaware.signal.samples import Floats
from kinaware.sim.bodies.thigh_tracks import FLEXION, HIP, track_of
from kinaware.speed.events import FORWARD
from kinaware.speed.frames import FRAME_RATE_HZ
from kinaware.speed.training.takes import RUNNING_FROM_M_S, Take

#: Where a sensor is taken to have been, from the hip: ahead, left and up.
_USUAL_PLACE_M = np.array([0.05, 0.0, -0.32])
_STRIDE_LIMITS_S = (0.5, 3.0)
#: On average a walker's thigh points this far ahead of where it hangs in standing.
_WALKING_FLEXION_RAD, _RUNNING_FLEXION_RAD = 0.12, 0.25
#: A stride that ends further than this share of its swing from where it began cannot be repeated.
_MOST_MISMATCH = 0.2
_LEAST_SWING_RAD = 0.25


@dataclass(frozen=True)
class Stride:
    """One period of a walk or a run. It begins as the first leg swings past the other."""

    track: Floats
    speed_m_s: float
    person: str


def strides_of(take: Take) -> Iterator[Stride]:
    walking = (take.activity == FORWARD) & np.isfinite(take.speed_m_s)
    if take.rotation is None or take.acceleration.shape[1] != 2 or walking.sum() < FRAME_RATE_HZ:
        return
    readings, swing_rad_s = _in_thigh_axes(take.acceleration, take.rotation, walking)
    flexion_rad = (np.cumsum(swing_rad_s, axis=0) - swing_rad_s / 2) / FRAME_RATE_HZ
    # Taking off what is slower than any stride removes the gyro's drift.
    flexion_rad -= gaussian_filter1d(flexion_rad, 1.5 * FRAME_RATE_HZ, axis=0, mode="reflect")
    for legs in ([0, 1], [1, 0]):
        ahead = flexion_rad[:, legs[0]] > flexion_rad[:, legs[1]]
        for first, last in pairwise(np.flatnonzero(~ahead[:-1] & ahead[1:])):
            seconds = (last - first) / FRAME_RATE_HZ
            if _STRIDE_LIMITS_S[0] < seconds < _STRIDE_LIMITS_S[1] and walking[first:last].all():
                speed_m_s = float(take.speed_m_s[first:last].mean())
                rows = slice(first, last + 1)
                track = _one_period(flexion_rad[rows, legs], readings[rows, legs], speed_m_s)
                if track is not None:
                    yield Stride(track, speed_m_s, take.person)


def _in_thigh_axes(
    acceleration: Floats, rotation: Floats, rows: NDArray[np.bool_]
) -> tuple[Floats, Floats]:
    """Each leg's readings as ahead, left and up, and the rate at which it swings ahead."""
    up = acceleration[rows].mean(axis=0)
    up /= np.linalg.norm(up, axis=1, keepdims=True)
    level = rotation[rows] - (rotation[rows] * up).sum(axis=2, keepdims=True) * up
    right = np.array([np.linalg.eigh(leg.T @ leg)[1][:, -1] for leg in level.swapaxes(0, 1)])
    # That leaves the signs open. The legs swing against each other, and faster ahead than back.
    swing_rad_s = (rotation * right).sum(axis=2)
    signs = np.array([1, -np.sign(swing_rad_s[rows].prod(axis=1).sum())])
    signs *= np.sign(((swing_rad_s[rows] * signs) ** 3).sum())
    left = -right * signs[:, None]
    axes = np.stack([np.cross(left, up), left, up], axis=1)
    return np.einsum("fla,lba->flb", acceleration, axes), swing_rad_s * signs


def _one_period(flexion_rad: Floats, readings: Floats, speed_m_s: float) -> Floats | None:
    """The last row is the next stride's first."""
    swing_rad = np.ptp(flexion_rad, axis=0)
    mismatch = np.abs(flexion_rad[-1] - flexion_rad[0]) / (swing_rad + 1e-9)
    if swing_rad.min() < _LEAST_SWING_RAD or mismatch.max() > _MOST_MISMATCH:
        return None
    track = track_of(flexion_rad - flexion_rad.mean(axis=0), readings, _USUAL_PLACE_M)
    track = (track - np.linspace(-0.5, 0.5, len(track))[:, None, None] * (track[-1] - track[0]))[
        :-1
    ]
    track[..., HIP] -= track[..., HIP].mean(axis=0)
    running = speed_m_s >= RUNNING_FROM_M_S
    track[..., FLEXION] += _RUNNING_FLEXION_RAD if running else _WALKING_FLEXION_RAD
    return track
