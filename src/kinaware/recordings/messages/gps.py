"""A GPS fix as `NavSatFix` and `TwistStamped` bytes, the same for a live topic and for a bag."""

import math
import struct
from collections.abc import Sequence

import numpy as np

from kinaware.signal.samples import POSITION, Samples

FIX, VELOCITY = "sensor_msgs/msg/NavSatFix", "geometry_msgs/msg/TwistStamped"
FIX_TOPIC, VELOCITY_TOPIC = "gps/fix", "gps/vel"
_FRAME = b"gps\0"
_NO_FIX, _GPS_SERVICE, _APPROXIMATED = -1, 1, 1
_SAME_MOMENT_S = 0.5


def _head(stamp_ns: int) -> bytes:
    return b"\0\1\0\0" + struct.pack("<iII", *divmod(stamp_ns, 10**9), len(_FRAME)) + _FRAME


def encode_fix(stamp_ns: int, lat: float, lon: float, accuracy_m: float) -> bytes:
    """NaN is unknown."""
    variance = accuracy_m**2 if 0 < accuracy_m < 1e6 else 0.0
    status = 0 if math.isfinite(lat + lon) else _NO_FIX
    numbers = (lat, lon, math.nan, variance, 0, 0, 0, variance, 0, 0, 0, 4 * variance)
    kind = _APPROXIMATED if variance else 0
    return _head(stamp_ns) + struct.pack("<bxH4x12dB", status, _GPS_SERVICE, *numbers, kind)


def encode_velocity(stamp_ns: int, speed_m_s: float) -> bytes:
    """The phone does not say which way it lies, so the speed is all along x."""
    return _head(stamp_ns) + struct.pack("<6d", speed_m_s, 0, 0, 0, 0, 0)


def _decode_head(cdr: bytes, received_t: float) -> tuple[float, str, int]:
    order = ">" if cdr[1:2] == b"\0" else "<"
    seconds, nanoseconds, length = struct.unpack_from(f"{order}iII", cdr, 4)
    return seconds + nanoseconds * 1e-9 or received_t, order, 12 + length


def decode_fix(cdr: bytes, received_t: float) -> tuple[float, ...]:
    """Time, latitude, longitude and accuracy. Raises `struct.error` if it is cut short."""
    t, order, used = _decode_head(cdr, received_t)
    (status,) = struct.unpack_from("b", cdr, 4 + used)
    lat, lon, _, variance = struct.unpack_from(f"{order}4d", cdr, 4 + (used + 2 + 2 + 6) // 8 * 8)
    place = (math.nan, math.nan) if status <= _NO_FIX else (lat, lon)
    return t, *place, math.sqrt(variance) if variance > 0 else math.nan


def decode_velocity(cdr: bytes, received_t: float) -> tuple[float, ...]:
    """Time and speed over the ground."""
    t, order, used = _decode_head(cdr, received_t)
    return t, math.hypot(*struct.unpack_from(f"{order}2d", cdr, 4 + (used + 7) // 8 * 8))


def gps_samples(fixes: Sequence[tuple[float, ...]], speeds: Sequence[tuple[float, ...]]) -> Samples:
    """Each fix with the speed of the same moment, if there is one."""
    t, lat, lon, accuracy_m = np.array(fixes).reshape(-1, 4).T
    speed_t, speed_m_s = np.array([(-math.inf, math.nan), *sorted(speeds)]).T
    nearest = np.searchsorted((speed_t[1:] + speed_t[:-1]) / 2, t)
    known = np.where(np.abs(speed_t[nearest] - t) < _SAME_MOMENT_S, speed_m_s[nearest], np.nan)
    return Samples(t, dict(zip(POSITION, (lat, lon, known, accuracy_m), strict=True)))


def with_fixes(block: Samples, fixes: Samples) -> Samples:
    """Each fix on the first row of `block` that is not before it. Later fixes are left out."""
    rows = np.searchsorted(np.maximum.accumulate(block.t), fixes.t)
    channels = {name: np.full(len(block) + 1, np.nan) for name in fixes.channels}
    for name, values in channels.items():
        values[rows] = fixes.channels[name]
    return Samples(block.t, {**block.channels, **{k: v[:-1] for k, v in channels.items()}})
