"""Integrate speed along a heading."""

import math

from kinaware.signal.planar import Pose, wrapped

#: A longer step between speeds is a gap, in which nobody is taken to have walked.
_LONGEST_STEP_S = 0.3
_FASTEST_M_S = 50.0


class Camera:
    def __init__(self) -> None:
        self.enabled = True
        self.speed_m_s = 0.0
        self.x_m = self.y_m = 0.0
        #: Not wrapped, so that the quaternion does not flip its sign at 180 degrees.
        self.yaw_rad = 0.0
        self._heading_rad: float | None = None
        self._last_t = -math.inf

    @property
    def orientation(self) -> tuple[float, float, float, float]:
        return 0.0, 0.0, math.sin(self.yaw_rad / 2), math.cos(self.yaw_rad / 2)

    def face(self, heading_rad: float) -> None:
        """The first heading counts as straight ahead; the camera turns as it changes."""
        if math.isfinite(heading_rad):
            if self._heading_rad is not None and self.enabled:
                self.yaw_rad += wrapped(heading_rad - self._heading_rad)
            self._heading_rad = heading_rad

    def walk(self, t: float, speed_m_s: float) -> None:
        """`t` is the stamp of the speed, so a replay at any rate covers the same distance.

        A negative speed walks backward, without turning the view.
        """
        step_s, self._last_t = t - self._last_t, t
        self.speed_m_s = speed_m_s if self.enabled and abs(speed_m_s) <= _FASTEST_M_S else 0.0
        if 0 < step_s < _LONGEST_STEP_S:
            moved = Pose(self.x_m, self.y_m, self.yaw_rad).moved(self.speed_m_s * step_s, 0)
            self.x_m, self.y_m = moved.point

    def stop(self) -> None:
        self.speed_m_s = 0.0

    def recentre(self) -> None:
        """Back to the origin, facing along +x whichever way the person faces."""
        self.x_m = self.y_m = self.yaw_rad = 0.0
