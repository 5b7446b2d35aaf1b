"""The tree of frames that tf describes, at its newest. PyPI has no tf2_ros."""

import math
from collections.abc import Sequence

import numpy as np
from transforms3d.affines import compose
from transforms3d.euler import euler2mat, mat2euler
from transforms3d.quaternions import quat2mat

from kinaware.signal.planar import Pose
from kinaware.signal.samples import Floats

#: A localiser repeats its transform many times a second. One this old is no longer believed.
_EXPIRY_S = 5.0


class Frames:
    """Times are wall seconds, at which a transform was heard."""

    def __init__(self) -> None:
        #: By child frame: its parent, the matrix from child to parent, and when that expires.
        self._links: dict[str, tuple[str, Floats, float]] = {}

    def hear(
        self,
        parent: str,
        child: str,
        translation_m: Sequence[float],
        rotation_xyzw: Sequence[float],
        now: float | None,
    ) -> None:
        """`now` is None for a static transform. One that is not valid is dropped."""
        x, y, z, w = rotation_xyzw
        if math.isfinite(sum(translation_m)) and abs(math.hypot(x, y, z, w) - 1) < 0.1:
            matrix = compose(translation_m, quat2mat([w, x, y, z]), np.ones(3))
            until_t = math.inf if now is None else now + _EXPIRY_S
            self._links[child.lstrip("/")] = (parent.lstrip("/"), matrix, until_t)

    def convert(
        self, pose: Pose, source: str, target: str, now: float, height_m: float = 0.0
    ) -> Pose | None:
        """`pose`, which is in `source`, as seen from above in `target`. None if they are apart."""
        from_source, from_target = self._ancestors(source, now), self._ancestors(target, now)
        shared = next((frame for frame in from_source if frame in from_target), None)
        if shared is None:
            return None
        given = compose([pose.x_m, pose.y_m, height_m], euler2mat(0, 0, pose.yaw_rad), np.ones(3))
        matrix = np.linalg.inv(from_target[shared]) @ from_source[shared] @ given
        return Pose(float(matrix[0, 3]), float(matrix[1, 3]), mat2euler(matrix[:3, :3])[2])

    def _ancestors(self, frame: str, now: float) -> dict[str, Floats]:
        """The frame and those above it, nearest first, each with the matrix from `frame` to it."""
        frame, matrix = frame.lstrip("/"), np.eye(4)
        found: dict[str, Floats] = {}
        while frame not in found:  # A loop in the tree ends here too.
            found[frame] = matrix
            if frame in self._links and now < self._links[frame][2]:
                frame, step, _ = self._links[frame]
                matrix = step @ matrix
        return found
