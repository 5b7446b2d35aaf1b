"""`sensor_msgs/Imu` as bytes and as samples, the same for a live topic and for a bag.

Building rclpy's Python object takes most of the time that a message costs, so the bytes are read
and written directly.
"""

import math
import struct
from collections.abc import Sequence

import numpy as np

from kinaware.recordings.messages.header import (
    BIG_ENDIAN,
    LITTLE_ENDIAN,
    aligned,
    decode_header,
    encode_header,
    padded,
)
from kinaware.signal.samples import (
    ACCELERATION,
    GRAVITY_M_S2,
    LINEAR_ACCELERATION,
    ROTATION,
    Floats,
    Samples,
)

#: A row is t, the quaternion (x, y, z, w), the gyro and the accelerometer. NaN is "not measured".
Row = tuple[float, ...]

# Each quantity, the first element of its covariance, and the other eight skipped.
_BODIES = {o: struct.Struct(f"{o}5d64x4d64x4d64x") for o in (LITTLE_ENDIAN, BIG_ENDIAN)}
_MISSING = (math.nan,) * 4
#: A mean reading above this includes gravity. The margin allows for a sensor that turns meanwhile.
GRAVITY_FROM_M_S2 = 0.6 * GRAVITY_M_S2
#: Gravity is looked for in stretches that are longer than a runner's flight, and have enough rows.
_STRETCH_S, _LEAST_STRETCH_ROWS = 0.4, 20


def decode_imu(cdr: bytes, received_t: float) -> Row:
    """`received_t` stands in for a stamp of zero. Raises `struct.error` if it is cut short."""
    t, order, end = decode_header(cdr, received_t)
    body = _BODIES[order].unpack_from(cdr, aligned(end, 8))
    return (
        t,
        *(body[0:4] if body[4] != -1 and any(body[0:3]) else _MISSING),
        *(body[5:8] if body[8] != -1 else _MISSING[:3]),
        *(body[9:12] if body[12] != -1 else _MISSING[:3]),
    )


def encode_imu(
    stamp_ns: int,
    frame_id: str,
    accel_m_s2: Sequence[float] | None,
    gyro_rad_s: Sequence[float] | None = None,
    orientation: Sequence[float] | None = None,
) -> bytes:
    """As REP 145 says: a covariance of zeros is unknown, and -1 marks a missing quantity."""
    body = _BODIES[LITTLE_ENDIAN].pack(
        *((*orientation, 0) if orientation else (0, 0, 0, 1, -1)),
        *((*gyro_rad_s, 0) if gyro_rad_s else (0, 0, 0, -1)),
        *((*accel_m_s2, 0) if accel_m_s2 else (0, 0, 0, -1)),
    )
    return padded(encode_header(stamp_ns, frame_id), 8) + body


def imu_samples(rows: Floats, has_gravity: bool) -> Samples:
    """Only the measured quantities become channels. An orientation puts removed gravity back."""
    quaternion, gyro, accel = rows[:, 1:5], rows[:, 5:8], rows[:, 8:11]
    channels = dict(zip(ACCELERATION if has_gravity else LINEAR_ACCELERATION, accel.T, strict=True))
    if not has_gravity and np.isfinite(quaternion).any():
        up = _up(quaternion)
        channels |= dict(zip(ACCELERATION, (accel + GRAVITY_M_S2 * up).T, strict=True))
    if np.isfinite(gyro).any():
        channels |= dict(zip(ROTATION, gyro.T, strict=True))
    return Samples(rows[:, 0], channels)


def _up(quaternions: Floats) -> Floats:
    """The world's up in the sensor's axes; NaN where there is no orientation."""
    from scipy.spatial.transform import Rotation  # Slow to import, and few sensors need it.

    sizes = np.linalg.norm(quaternions, axis=1)
    known, up = np.isfinite(sizes) & (sizes > 0), np.full((len(quaternions), 3), np.nan)
    if known.any():
        up[known] = Rotation.from_quat(quaternions[known]).apply([0, 0, 1], inverse=True)
    return up


def shows_gravity(rows: Floats) -> bool | None:
    """Whether the calmest stretches read about 1 g. None if there are no valid readings.

    ROS wants gravity included, but some drivers remove it and nothing in the message says so.
    """
    accel = rows[np.isfinite(rows[:, 8:11]).all(axis=1), 8:11]
    if not len(accel):
        return None
    # A clock that stands still or jumps tells nothing of the rate.
    steps_s = np.diff(rows[:, 0]).clip(0, _STRETCH_S)
    rate_hz = len(steps_s) / max(steps_s.sum(), _STRETCH_S) if steps_s.any() else 0.0
    count = len(accel) // max(round(_STRETCH_S * rate_hz), _LEAST_STRETCH_ROWS)
    stretches = np.array_split(accel, max(count, 1))
    unrest = np.array([stretch.std(axis=0).max() for stretch in stretches])
    calmest = np.flatnonzero(unrest <= np.percentile(unrest, 25))
    sizes = [np.linalg.norm(stretches[index].mean(axis=0)) for index in calmest]
    return bool(np.median(sizes) > GRAVITY_FROM_M_S2)
