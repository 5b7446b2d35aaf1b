"""The movement of two thighs, as angles and the hips' acceleration, and what a sensor feels of it.

A track holds frame, leg and column, at 50 Hz. It is all zero for someone who stands, so tracks can
be scaled, faded and added. Axes are the body's: ahead, left and up.
"""

import numpy as np

from kinaware.signal.samples import GRAVITY_M_S2, Floats

TRACK_RATE_HZ = 50.0
#: The columns: the thigh's angle ahead and to the left in rad, and its hip's acceleration in m/s².
FLEXION, ABDUCTION, HIP_AHEAD, HIP_LEFT, HIP_UP = range(5)
ANGLES, HIP = slice(FLEXION, HIP_AHEAD), slice(HIP_AHEAD, None)

_GRAVITY_M_S2 = np.array([0, 0, GRAVITY_M_S2])
_AHEAD, _LEFT, _UP = range(3)


def standing(seconds: float) -> Floats:
    return np.zeros((round(seconds * TRACK_RATE_HZ), 2, 5))


def acceleration_of(position: Floats) -> Floats:
    """The second derivative along the first axis. The first and last value are held."""
    inner = np.diff(position, 2, axis=0) * TRACK_RATE_HZ**2
    return np.concatenate([inner[:1], inner, inner[-1:]])


def felt(track: Floats, place_m: Floats) -> Floats:
    """Frame, leg, axis: what an accelerometer reads at `place_m` from the hip, in thigh axes."""
    in_body = track[..., HIP] + _GRAVITY_M_S2 + _swing_m_s2(track, place_m)
    untilted = _turned(in_body, -track[..., ABDUCTION], _LEFT)
    return _turned(untilted, -track[..., FLEXION], _AHEAD)


def track_of(flexion_rad: Floats, readings: Floats, place_m: Floats) -> Floats:
    """The track that makes a sensor feel `readings`: what the swing leaves over is the hip's."""
    track = np.zeros((*flexion_rad.shape, 5))
    track[..., FLEXION] = flexion_rad
    in_body = _turned(readings, flexion_rad, _AHEAD)
    track[..., HIP] = in_body - _GRAVITY_M_S2 - _swing_m_s2(track, place_m)
    return track


def _swing_m_s2(track: Floats, place_m: Floats) -> Floats:
    """The sensor's acceleration about the hip."""
    flexed = _turned(np.broadcast_to(place_m, (*track.shape[:2], 3)), track[..., FLEXION], _AHEAD)
    return acceleration_of(_turned(flexed, track[..., ABDUCTION], _LEFT))


def _turned(vectors: Floats, angle_rad: Floats, towards: int) -> Floats:
    """Rotate so that what hangs down swings towards that axis."""
    cos, sin, result = np.cos(angle_rad), np.sin(angle_rad), vectors.astype(float)
    result[..., towards] = cos * vectors[..., towards] - sin * vectors[..., _UP]
    result[..., _UP] = sin * vectors[..., towards] + cos * vectors[..., _UP]
    return result
