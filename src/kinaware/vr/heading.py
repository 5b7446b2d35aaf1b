"""Which way the walker faces, from a gyro."""

import math

import numpy as np

from kinaware.signal.rails import LOWEST_RAIL_M_S2, LOWEST_RAIL_RAD_S, RailWatch
from kinaware.signal.samples import Floats

_WINDOW_S = 0.5
_MAX_GAP_S = 0.3
#: A window is rest if gyro and accelerometer deviate less than this, in rad/s and m/s².
_STILL = np.array([0.02] * 3 + [0.3] * 3)
#: The first bias may be this large. Later ones may differ only a little: more is a steady turn.
_FIRST_BIAS_RAD_S, _BIAS_CHANGE_RAD_S = 0.35, 0.03
#: Turning too even to be a person's, for this many windows, was a wrong bias after all.
_STEADY_WINDOWS = 20
_DEAD_BAND_RAD_S = 0.04
#: A trunk cannot gain this much between two samples, so a gyro that leaps to its limit is stuck.
_LEAP_RAD_S = 2.0
#: A quick turn clips a gyro too, but for less than this.
_LONGEST_CLIP_S = 0.5


class GyroHeading:
    """Integrates the rate of turn about gravity, so the IMU may be worn at any angle.

    It stands still until the wearer has, for half a second, and the gyro's bias is known.
    """

    def __init__(self) -> None:
        self.yaw_rad = 0.0
        self._bias: Floats | None = None
        self._up: Floats | None = None
        self._last_t = self._window_t = -math.inf
        self._window: list[Floats] = []
        self._at_rest, self._steady_windows = False, 0
        #: Whether an axis of the gyro is stuck at its limit. The heading is held meanwhile.
        self.stuck = False
        self._rails = RailWatch(LOWEST_RAIL_RAD_S, _LONGEST_CLIP_S)
        self._last_gyro_rad_s: Floats = np.zeros(3)
        self._leapt = np.zeros(3, bool)

    @property
    def ready(self) -> bool:
        return self._bias is not None

    def push(self, t: float, gyro_rad_s: Floats, accel_m_s2: Floats) -> None:
        reading = np.concatenate([gyro_rad_s, accel_m_s2])
        if not (np.abs(reading) < 1e4).all() or t == self._last_t:
            return
        step_s, self._last_t = t - self._last_t, t
        self.stuck = self._is_stuck(t, reading[:3])
        if self.stuck:
            return
        if self._up is None or not 0 < step_s < _MAX_GAP_S:
            self._up, self._window, self._window_t = reading[3:], [], t
            return
        self._watch_for_rest(t, reading)
        if self._bias is None:
            self._up = reading[3:]
            return
        turning = reading[:3] - self._bias
        # The gyro carries "up" through quick tilts, and gravity corrects it within a second or two.
        self._up = self._up - np.cross(turning, self._up) * step_s
        if np.abs(reading[3:]).max() < LOWEST_RAIL_M_S2:
            self._up += (reading[3:] - self._up) * step_s
        rate_rad_s = float(turning @ self._up) / (float(np.linalg.norm(self._up)) + 1e-9)
        if not self._at_rest or abs(rate_rad_s) > _DEAD_BAND_RAD_S:
            self.yaw_rad += rate_rad_s * step_s

    def _is_stuck(self, t: float, gyro_rad_s: Floats) -> bool:
        change_rad_s, self._last_gyro_rad_s = np.abs(gyro_rad_s - self._last_gyro_rad_s), gyro_rad_s
        leapt = (change_rad_s > _LEAP_RAD_S) | (self._leapt & (change_rad_s == 0))
        self._leapt = leapt & (np.abs(gyro_rad_s) >= LOWEST_RAIL_RAD_S)
        return bool(self._rails.stuck(np.array([t]), gyro_rad_s[None])[0] or self._leapt.any())

    def _watch_for_rest(self, t: float, reading: Floats) -> None:
        self._window.append(reading)
        if t - self._window_t < _WINDOW_S:
            return
        window, self._window, self._window_t = np.array(self._window), [], t
        mean, steady = window.mean(axis=0)[:3], bool((window.std(axis=0) < _STILL).all())
        self._steady_windows = self._steady_windows + 1 if steady else 0
        if self._bias is not None and np.abs(mean - self._bias).max() < _BIAS_CHANGE_RAD_S:
            self._at_rest = steady
            self._bias = self._bias + 0.2 * steady * (mean - self._bias)
            return
        believable = self._bias is None or self._steady_windows > _STEADY_WINDOWS
        self._at_rest = steady and believable and bool(np.abs(mean).max() < _FIRST_BIAS_RAD_S)
        if self._at_rest:
            self._bias = mean
