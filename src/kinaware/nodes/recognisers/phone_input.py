"""One phone's topics as blocks of samples."""

import contextlib
import math
import struct
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from geometry_msgs.msg import TwistStamped
from sensor_msgs.msg import NavSatFix

from kinaware.nodes.recognisers.imu_input import ImuInput
from kinaware.nodes.runtime.base import KinawareNode
from kinaware.recordings.messages import gps
from kinaware.recordings.playback import IMU_TOPIC
from kinaware.signal.samples import Samples

#: Apps send a second or more at a time, and a batch may wait for a late one.
QUIET_S = 15.0
_DEPTH = 300  # five minutes of fixes, for a replay that is faster than real time


class PhoneInput:
    """Nothing wakes the node: with many phones, it is far cheaper to `take` them all in turn."""

    def __init__(self, node: KinawareNode[Any], namespace: str) -> None:
        self.imu = ImuInput(node, f"{namespace}/{IMU_TOPIC}", QUIET_S, latched=True)
        self._node = node
        self._fixes: deque[tuple[float, ...]] = deque()
        self._fixes_held: list[tuple[float, ...]] = []
        self._motion_t = -math.inf
        self._speeds: deque[tuple[float, ...]] = deque(maxlen=_DEPTH)
        self._listeners = [
            node.listen(
                kind,
                f"{namespace}/{topic}",
                partial(self._decode, decode, rows),
                depth=_DEPTH,
                raw=True,
                latched=True,
                polled=True,
            )
            for kind, topic, decode, rows in (
                (NavSatFix, gps.FIX_TOPIC, gps.decode_fix, self._fixes),
                (TwistStamped, gps.VELOCITY_TOPIC, gps.decode_velocity, self._speeds),
            )
        ]

    def take(self) -> list[Samples]:
        """The fixes, then the motion. They are read in the reverse of the order of publishing."""
        motion = self.imu.take()
        for listener in self._listeners:
            listener.poll()
        if motion is not None and len(motion):
            self._motion_t = float(motion.t[-1])
        fixes, self._fixes_held = [*self._fixes_held, *self._fixes], []
        # A fix that is ahead of the motion is not needed yet, and its speed may be on the way.
        if self._fixes and fixes[-1][0] > self._motion_t:
            self._fixes_held = [fixes.pop()]
        self._fixes.clear()
        blocks = [gps.gps_samples(fixes, self._speeds)] if fixes else []
        return blocks if motion is None else [*blocks, motion]

    def close(self) -> None:
        for listener in (self.imu.listener, *self._listeners):
            listener.close()

    def _decode(self, decode: Callable[[bytes, float], Any], rows: deque[Any], cdr: bytes) -> None:
        with contextlib.suppress(struct.error):
            rows.append(decode(cdr, self._node.now_s()))
