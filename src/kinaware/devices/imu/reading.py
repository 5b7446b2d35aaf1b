"""One sample of an inertial sensor, and how to turn it to the way that the sensor is worn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from kinaware.errors import KinawareError

Vector = tuple[float, float, float]


@dataclass(frozen=True)
class ImuReading:
    accel_m_s2: Vector
    gyro_rad_s: Vector | None = None
    field_tesla: Vector | None = None
    #: x, y, z, w.
    orientation: tuple[float, float, float, float] | None = None
    #: Seconds since the previous reading by the device's clock, if it has one.
    step_s: float | None = None
    #: How many samples were seen to be damaged just before this one.
    lost_before: int = 0


def scaled(values: Sequence[float], factor: float) -> Vector:
    return values[0] * factor, values[1] * factor, values[2] * factor


class Mounting:
    """`axes` names the sensor's axes that point forward, left and up, such as "-y,x,z"."""

    def __init__(self, axes: str) -> None:
        names = [name.strip().lower() for name in axes.split(",")]
        if sorted(name.lstrip("+-") for name in names) != ["x", "y", "z"]:
            raise KinawareError(f"axes must name x, y and z once each, as in -y,x,z: {axes!r}")
        self._picks = [("xyz".index(name[-1]), -1 if name[0] == "-" else 1) for name in names]
        matrix = np.array([sign * np.eye(3)[axis] for axis, sign in self._picks])
        if np.linalg.det(matrix) < 0:
            raise KinawareError(f"axes {axes!r} is a mirror image; change the sign of one axis")
        self._turn = None
        if not (matrix == np.eye(3)).all():
            from scipy.spatial.transform import Rotation

            self._rotation, self._turn = Rotation, Rotation.from_matrix(matrix.T)

    def apply(self, reading: ImuReading) -> ImuReading:
        if self._turn is None:
            return reading
        orientation = reading.orientation and tuple(
            (self._rotation.from_quat(reading.orientation) * self._turn).as_quat().tolist()
        )
        return replace(
            reading,
            accel_m_s2=self._turned(reading.accel_m_s2),
            gyro_rad_s=reading.gyro_rad_s and self._turned(reading.gyro_rad_s),
            field_tesla=reading.field_tesla and self._turned(reading.field_tesla),
            orientation=orientation,
        )

    def _turned(self, vector: Vector) -> Vector:
        return scaled([sign * vector[axis] for axis, sign in self._picks], 1.0)
