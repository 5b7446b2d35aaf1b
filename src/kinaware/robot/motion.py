"""Closed-loop moves on odometry, within limits of speed and acceleration."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from kinaware.settings import Settings, setting
from kinaware.signal.planar import Point, Pose, Velocity

_ARRIVED_M = 0.04
_FACING_RAD = 0.06
#: Further off course than this, the robot turns on the spot.
_DRIVE_WITHIN_RAD = 0.5
#: A Create 2 regulates its wheels in steps of 28.5 mm/s; asked for less, it stands still.
_LEAST_SPEED_M_S = 0.04
_LEAST_TURN_RAD_S = 0.25


@dataclass(frozen=True)
class Limits(Settings):
    max_speed_m_s: float = setting(0.3, "Top speed", (0.05, 2.0))
    max_turn_rad_s: float = setting(1.5, "Top rate of turn", (0.3, 6.0))
    max_acceleration_m_s2: float = setting(0.5, "Limit for speeding up and braking", (0.05, 5.0))
    max_turn_acceleration_rad_s2: float = setting(3.0, "The same for turning", (0.3, 30.0))

    def ramped(self, current: Velocity, wanted: Velocity, elapsed_s: float) -> Velocity:
        """As near to `wanted` as the robot may get in `elapsed_s`."""
        forward = self.max_acceleration_m_s2 * elapsed_s
        turn = self.max_turn_acceleration_rad_s2 * elapsed_s
        return Velocity(
            _within(wanted.forward_m_s, current.forward_m_s, forward),
            _within(wanted.turn_rad_s, current.turn_rad_s, turn),
        )


def _within(value: float, centre: float, reach: float) -> float:
    return min(max(value, centre - reach), centre + reach)


class Moves:
    """Each move yields the velocity that it wants, once a control period, until it is done."""

    def __init__(self, limits: Limits, pose: Callable[[], Pose]) -> None:
        self._limits, self._pose = limits, pose

    def go_to(self, goal: Callable[[], tuple[Point, float]]) -> Iterator[Velocity]:
        """`goal` gives the point, which may move, and how far short of it to stop."""
        limits = self._limits
        while True:
            pose, (point, short_m) = self._pose(), goal()
            remaining_m, bearing_rad = pose.distance_m(point) - short_m, pose.bearing_rad(point)
            if remaining_m < _ARRIVED_M:
                return
            if abs(bearing_rad) > _DRIVE_WITHIN_RAD:
                yield Velocity(0.0, self._turn_rad_s(bearing_rad))
                continue
            # Planning to brake at half the limit leaves room for the delay of the odometry.
            braking_m_s = min(
                math.sqrt(limits.max_acceleration_m_s2 * remaining_m), 2 * remaining_m
            )
            speed_m_s = min(limits.max_speed_m_s, max(braking_m_s, _LEAST_SPEED_M_S))
            yield Velocity(speed_m_s * math.cos(bearing_rad), self._turn_rad_s(bearing_rad))

    def face(self, point: Point) -> Iterator[Velocity]:
        if self._pose().distance_m(point) < 4 * _ARRIVED_M:  # no direction to speak of
            return
        while abs(bearing_rad := self._pose().bearing_rad(point)) > _FACING_RAD:
            rate_rad_s = max(abs(self._turn_rad_s(bearing_rad)), _LEAST_TURN_RAD_S)
            yield Velocity(0.0, math.copysign(rate_rad_s, bearing_rad))

    def back_off(self, distance_m: float) -> Iterator[Velocity]:
        origin = self._pose().point
        while self._pose().distance_m(origin) < distance_m:
            yield Velocity(-min(0.1, self._limits.max_speed_m_s), 0.0)

    def _turn_rad_s(self, bearing_rad: float) -> float:
        limits, error_rad = self._limits, abs(bearing_rad)
        braking_rad_s = math.sqrt(limits.max_turn_acceleration_rad_s2 * error_rad)
        return math.copysign(
            min(2.5 * error_rad, braking_rad_s, limits.max_turn_rad_s), bearing_rad
        )
