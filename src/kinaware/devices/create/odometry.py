"""Where a Create is, from its sensor frames."""

import math
from collections import deque

from kinaware.devices.create.protocol import FRAME_PERIOD_S, CreateModel, Frame
from kinaware.signal.planar import Pose, Velocity

_METRES_PER_TICK = math.pi * 0.072 / 508.8
#: More than a wheel can turn before silence restarts the session; so the counter was reset.
_MOST_TICKS = 1000
_COAST_FRAMES = 20
_VELOCITY_FRAMES = 6
#: These are cautious guesses for a hard floor, and not measurements: a metre of driving errs by
#: 2 cm and 0.02 rad, and a radian of turning by 0.03 rad.
_SLIP_M2_PER_M, _DRIFT_RAD2_PER_M, _SLIP_RAD2_PER_RAD = 0.02**2, 0.02**2, 0.03**2
#: The length of a typical straight stretch, over which one error of heading acts.
_HEADING_LEVER_M = 2.0
#: A filter cannot use a variance of zero.
_FIRST_VARIANCE = 1e-4


class Odometer:
    """Time is counted in frames, because they arrive in bursts but are made every 15 ms."""

    def __init__(self, model: CreateModel) -> None:
        self.pose = Pose()
        #: The variance of x and of y, in m², and that of the heading, in rad².
        self.variances = (_FIRST_VARIANCE, _FIRST_VARIANCE)
        self._model = model
        self._steps: deque[tuple[float, float, int]] = deque(maxlen=_VELOCITY_FRAMES)
        self.restart()

    def restart(self) -> None:
        """Keep the pose but forget the counters, which a robot that was off has lost."""
        self._wheels = {"left": _Encoder(), "right": _Encoder()}
        self._steps.clear()

    @property
    def velocity(self) -> Velocity:
        if not self._steps:
            return Velocity()
        distance_m, turn_rad, frames = map(sum, zip(*self._steps, strict=True))
        return Velocity(distance_m / frames / FRAME_PERIOD_S, turn_rad / frames / FRAME_PERIOD_S)

    def update(self, frame: Frame, docking: bool = False) -> None:
        """While docking the robot drives itself, and need not report a requested speed."""
        values, frames = frame.values, 1 + min(frame.lost_before, 30)
        if self._model.generation == 1:
            # What a lost frame counted is gone for good, so assume that it was like this one.
            distance_m, turn_rad = (frames * part for part in self._from_increments(values))
        else:
            left_m, right_m = (
                wheel.advance_m(values[f"{side}_ticks"], values[f"requested_{side}_mm_s"], docking)
                for side, wheel in self._wheels.items()
            )
            distance_m = (left_m + right_m) / 2
            turn_rad = (right_m - left_m) / self._model.wheel_base_m
        self.pose = self.pose.moved(distance_m, turn_rad)
        self._steps.append((distance_m, turn_rad, frames))
        self._add_uncertainty(abs(distance_m), abs(turn_rad))

    def _add_uncertainty(self, distance_m: float, turn_rad: float) -> None:
        """Slips are independent, so their variances add up along the way."""
        position_m2, heading_rad2 = self.variances
        # Driving with a wrong heading also moves the robot sideways.
        position_m2 += (_SLIP_M2_PER_M + heading_rad2 * _HEADING_LEVER_M) * distance_m
        heading_rad2 += _DRIFT_RAD2_PER_M * distance_m + _SLIP_RAD2_PER_RAD * turn_rad
        self.variances = (position_m2, min(heading_rad2, math.pi**2))

    def _from_increments(self, values: dict[str, int]) -> tuple[float, float]:
        right_mm, left_mm = (
            values[f"requested_{side}_mm_s"] * FRAME_PERIOD_S for side in ("right", "left")
        )
        expected_deg = math.degrees((right_mm - left_mm) / 1000 / self._model.wheel_base_m)
        if not self._steps:  # the first frame holds all that happened since the last reader left
            return 0.0, 0.0
        distance_mm = _with_fraction(values["distance_mm"], (right_mm + left_mm) / 2)
        return distance_mm / 1000, math.radians(_with_fraction(values["angle_deg"], expected_deg))


def _with_fraction(whole: int, expected: float) -> float:
    """A Create 1 drops the fraction of each reading, so that slow turns read as nothing.

    The requested speed supplies the fraction, as far as the whole part allows.
    """
    return min(max(expected, whole - (whole <= 0)), whole + (whole >= 0))


class _Encoder:
    """It cannot sense direction: it counts the commanded way, and up if there is no command."""

    def __init__(self) -> None:
        self._ticks: int | None = None
        self._direction = 0
        self._idle_frames = 0

    def advance_m(self, ticks: int, requested_mm_s: int, docking: bool) -> float:
        before, self._ticks = self._ticks, ticks
        change = 0 if before is None else (ticks - before + 32768) % 65536 - 32768
        if requested_mm_s:
            self._direction, self._idle_frames = (1 if requested_mm_s > 0 else -1), 0
        elif (
            not docking
        ):  # coasting goes on the same way; being pushed could be either, so it is left out
            self._idle_frames += 1
            change = abs(change) * self._direction * (self._idle_frames <= _COAST_FRAMES)
        return change * _METRES_PER_TICK if abs(change) <= _MOST_TICKS else 0.0
