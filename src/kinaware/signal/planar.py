"""Poses and velocities on a floor, in ROS axes: x forward, y left, yaw counter-clockwise."""

import math
from dataclasses import dataclass

from transforms3d.euler import quat2euler

Point = tuple[float, float]


def wrapped(angle_rad: float) -> float:
    """The same direction, from -pi to pi."""
    return math.remainder(angle_rad, math.tau)


def yaw_of(x: float, y: float, z: float, w: float) -> float:
    """The heading of a quaternion's x axis."""
    return float(quat2euler([w, x, y, z])[2]) if math.isfinite(x + y + z + w) else math.nan


@dataclass(frozen=True)
class Velocity:
    forward_m_s: float = 0.0
    turn_rad_s: float = 0.0

    def __bool__(self) -> bool:
        return bool(self.forward_m_s or self.turn_rad_s)


@dataclass(frozen=True)
class Pose:
    x_m: float = 0.0
    y_m: float = 0.0
    yaw_rad: float = 0.0

    @property
    def point(self) -> Point:
        return self.x_m, self.y_m

    def moved(self, distance_m: float, turn_rad: float) -> "Pose":
        heading_rad = self.yaw_rad + turn_rad / 2
        return Pose(
            self.x_m + distance_m * math.cos(heading_rad),
            self.y_m + distance_m * math.sin(heading_rad),
            wrapped(self.yaw_rad + turn_rad),
        )

    def offset(self, ahead_m: float, left_m: float) -> Point:
        cos, sin = math.cos(self.yaw_rad), math.sin(self.yaw_rad)
        return self.x_m + ahead_m * cos - left_m * sin, self.y_m + ahead_m * sin + left_m * cos

    def distance_m(self, point: Point) -> float:
        return math.dist(self.point, point)

    def bearing_rad(self, point: Point) -> float:
        """How far to turn left to face `point`."""
        return wrapped(math.atan2(point[1] - self.y_m, point[0] - self.x_m) - self.yaw_rad)
