"""Integrate speed along a heading."""

import math
from functools import lru_cache

from transforms3d.euler import euler2quat

from kinaware.signal.planar import wrapped

#: A longer step between speeds is a gap, in which nobody is taken to have walked.
_LONGEST_STEP_S = 0.3
_FASTEST_M_S = 50.0


@lru_cache(maxsize=1)  # most frames have the yaw of the one before
def quaternion_of(yaw_rad: float) -> tuple[float, float, float, float]:
    """In the order of ROS: x, y, z, w."""
    w, x, y, z = euler2quat(0.0, 0.0, yaw_rad).tolist()
    return x + 0.0, y + 0.0, z, w  # adding turns -0.0 into 0.0


class Camera:
    """A point on the floor and a yaw, which begin at the origin and along +x."""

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
        return quaternion_of(self.yaw_rad)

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
            self.x_m += self.speed_m_s * step_s * math.cos(self.yaw_rad)
            self.y_m += self.speed_m_s * step_s * math.sin(self.yaw_rad)

    def stop(self) -> None:
        self.speed_m_s = 0.0

    def recentre(self) -> None:
        """Back to the origin, facing along +x whichever way the person faces."""
        self.x_m = self.y_m = self.yaw_rad = 0.0
