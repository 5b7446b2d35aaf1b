"""A GPS fix as `NavSatFix` and `TwistStamped` bytes, the same for a live topic and for a bag."""

import math
import struct
from collections.abc import Sequence

import numpy as np

from kinaware.recordings.messages.header import aligned, decode_header, encode_header, padded
from kinaware.signal.samples import POSITION, Samples

FIX, VELOCITY = "sensor_msgs/msg/NavSatFix", "geometry_msgs/msg/TwistStamped"
FIX_TOPIC, VELOCITY_TOPIC = "gps/fix", "gps/vel"
_FRAME = "gps"
_NO_FIX, _GPS_SERVICE, _APPROXIMATED = -1, 1, 1
_SAME_MOMENT_S = 0.5


def encode_fix(stamp_ns: int, lat: float, lon: float, accuracy_m: float) -> bytes:
    """NaN is unknown."""
    variance = accuracy_m**2 if 0 < accuracy_m < 1e6 else 0.0
    status = 0 if math.isfinite(lat + lon) else _NO_FIX
    numbers = (lat, lon, math.nan, variance, 0, 0, 0, variance, 0, 0, 0, 4 * variance)
    kind = _APPROXIMATED if variance else 0
    cdr = encode_header(stamp_ns, _FRAME) + struct.pack("b", status)
    cdr = padded(cdr, 2) + struct.pack("<H", _GPS_SERVICE)
    return padded(cdr, 8) + struct.pack("<12dB", *numbers, kind)


def encode_velocity(stamp_ns: int, speed_m_s: float) -> bytes:
    """The phone does not say which way it lies, so the speed is all along x."""
    return padded(encode_header(stamp_ns, _FRAME), 8) + struct.pack("<6d", speed_m_s, 0, 0, 0, 0, 0)


def decode_fix(cdr: bytes, received_t: float) -> tuple[float, ...]:
    """Time, latitude, longitude and accuracy. Raises `struct.error` if it is cut short."""
    t, order, end = decode_header(cdr, received_t)
    (status,) = struct.unpack_from("b", cdr, end)
    service_end = aligned(end + 1, 2) + 2
    lat, lon, _, variance = struct.unpack_from(f"{order}4d", cdr, aligned(service_end, 8))
    place = (math.nan, math.nan) if status <= _NO_FIX else (lat, lon)
    return t, *place, math.sqrt(variance) if variance > 0 else math.nan


def decode_velocity(cdr: bytes, received_t: float) -> tuple[float, ...]:
    """Time and speed over the ground."""
    t, order, end = decode_header(cdr, received_t)
    return t, math.hypot(*struct.unpack_from(f"{order}2d", cdr, aligned(end, 8)))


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
