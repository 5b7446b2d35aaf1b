"""An `Imu` topic as blocks of samples, with an opinion on whether the sensor works."""

import contextlib
import math
import struct
import time
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from sensor_msgs.msg import Imu

from kinaware.nodes.runtime.base import ERROR, OK, WARN, Health, KinawareNode
from kinaware.nodes.runtime.listener import DEEP
from kinaware.nodes.runtime.rate import RateMeter
from kinaware.recordings.messages.imu import Row, decode_imu, imu_samples, shows_gravity
from kinaware.signal.lateness import Lateness
from kinaware.signal.samples import Samples

#: A worn sensor always shows some noise, so the very same values for this long mean a fault.
FROZEN_S = 5.0
_STILL_M_S2 = 0.4
_GRAVITY_CHECK_S = 1.0


class ImuInput:
    """`has_gravity` is believed until a still moment shows otherwise.

    Samples wait in DDS until `take`, which is cheap. With `on_samples`, that is called as soon as
    there are any, or `gather_s` later. `drop_late` is for what moves something: after a cut link,
    old commands must not be obeyed.
    """

    def __init__(
        self,
        node: KinawareNode[Any],
        topic: str,
        timeout_s: float,
        has_gravity: bool = True,
        on_samples: Callable[[], None] | None = None,
        gather_s: float = 0.0,
        latched: bool = False,
        drop_late: bool = False,
    ) -> None:
        self._node, self._timeout_s, self._has_gravity = node, timeout_s, has_gravity
        self._polled, self._stamp_t = on_samples is None, math.nan
        self._lateness = Lateness() if drop_late else None
        self._rows: list[Row] = []
        self._recent: deque[Row] = deque(maxlen=60)
        self._values: list[float] = []
        self._heard_t = self._valid_t = self._changed_t = self._checked_t = -math.inf
        self._rate = RateMeter()
        self.listener = node.listen(
            Imu,
            topic,
            self._receive,
            depth=DEEP,
            raw=True,
            latched=latched,
            gather_s=gather_s,
            on_gathered=on_samples,
            polled=self._polled,
        )

    @property
    def problem(self) -> str:
        """Empty while valid, changing samples keep coming."""
        now = time.monotonic()
        if now - self._heard_t > self._timeout_s:
            return f"no data on {self.listener.topic}"
        if now - self._valid_t > self._timeout_s:
            return f"invalid values or stamps on {self.listener.topic}"
        return f"frozen data on {self.listener.topic}" if now - self._changed_t > FROZEN_S else ""

    def health(self, least_rate_hz: float) -> Health:
        rate_hz = self._rate.read_hz()
        values: dict[str, object] = {"rate_hz": round(rate_hz, 1), "samples": self._rate.total}
        if self.problem:
            return Health(ERROR, self.problem, values)
        if rate_hz < least_rate_hz:
            return Health(WARN, f"only {rate_hz:.0f} samples a second", values)
        return Health(OK, "receiving", values)

    def take(self) -> Samples | None:
        """What has arrived since the last call."""
        if self._polled:
            self.listener.poll()
        if not self._rows:
            return None
        rows, self._rows, now = np.array(self._rows), [], time.monotonic()
        self._rate.count(len(rows))
        if self._lateness and not len(rows := rows[~self._lateness.is_late(rows[:, 0], now)]):
            return None
        self._heard_t = now
        valid = (np.abs(rows[:, 8:11]) < 1e6).all(axis=1) & ~np.isinf(rows[:, 5:8]).any(axis=1)
        # Samples whose stamp stands still are dropped as repeats, so they are as good as none.
        if valid.any() and rows[-1, 0] != self._stamp_t:
            self._valid_t, self._stamp_t = now, rows[-1, 0]
            for values in np.nan_to_num(rows[valid, 5:][[0, -1]]).tolist():
                if values != self._values:
                    self._values, self._changed_t = values, now
        if now - self._checked_t > _GRAVITY_CHECK_S and len(self._recent) == self._recent.maxlen:
            self._checked_t = now
            self._check_gravity()
        return imu_samples(rows, self._has_gravity)

    def _receive(self, cdr: bytes) -> None:
        with contextlib.suppress(struct.error):
            row = decode_imu(cdr, 0.0)
            row = row if row[0] else (self._node.now_s(), *row[1:])
            self._rows.append(row)
            self._recent.append(row)

    def _check_gravity(self) -> None:
        rows = np.array(self._recent)
        # All zeros is a dead sensor, and not one that has gravity removed.
        seen = shows_gravity(rows, _STILL_M_S2) if rows[:, 8:11].all() else None
        if seen is not None and seen != self._has_gravity:
            self._has_gravity = seen
            has = "includes gravity" if seen else "has gravity removed"
            self._node.get_logger().info(f"{self.listener.topic} {has}")


def pair_health(inputs: Mapping[str, ImuInput], least_rate_hz: float) -> list[Health]:
    """One side will do, so while it works the other's fault is only a warning."""
    sides = [replace(each.health(least_rate_hz), part=side) for side, each in inputs.items()]
    one_works = any(each.level == OK for each in sides)
    return [replace(h, level=WARN) if one_works and h.level == ERROR else h for h in sides]
