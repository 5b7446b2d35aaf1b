"""An `Imu` topic as blocks of samples, with an opinion on whether the sensor works."""

import contextlib
import math
import struct
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
from sensor_msgs.msg import Imu

from kinaware.nodes.recognisers.gravity_watch import GravityWatch
from kinaware.nodes.recognisers.imu_fitness import LARGEST_VALUE, ImuFitness
from kinaware.nodes.runtime.base import ERROR, OK, WARN, Health, KinawareNode
from kinaware.nodes.runtime.listener import DEEP
from kinaware.nodes.runtime.rate import RateMeter
from kinaware.recordings.messages.imu import Row, decode_imu, imu_samples
from kinaware.signal.lateness import Lateness
from kinaware.signal.samples import Floats, Samples

#: A worn sensor always shows some noise, so the very same values for this long mean a fault.
FROZEN_S = 5.0
_GRAVITY_CHECK_S = 1.0
#: A problem is logged when it has lasted this long, and again at these intervals.
_LOG_AFTER_S, _LOG_AGAIN_S = 3.0, 600.0
#: Samples without stamps that arrive together cover the time since the last, up to this long.
_LONGEST_BURST_S = 1.5
#: Where that time is not known, they are taken to come at 50 Hz.
_USUAL_PERIOD_S = 0.02
_CURES = {
    "no data": "check the sensor's power, its link and its driver",
    "invalid values or stamps": "its driver must send numbers, and a new stamp with each sample",
    "frozen data": "restart the sensor",
}


class ImuInput:
    """`has_gravity` is believed until a still moment shows otherwise.

    Samples wait in DDS until `take`, which is cheap. With `on_samples`, that is called as soon as
    there are any, or `gather_s` later. `drop_late` is for what moves something: after a cut link,
    old commands must not be obeyed. With `accelerometer_only`, a lively gyro does not hide that
    the accelerometer is frozen.

    Call `health` about once a second. It holds the samples to the rate that it is given, and logs
    the cause and the cure of a problem that lasts.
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
        accelerometer_only: bool = False,
    ) -> None:
        self._node, self._timeout_s, self._has_gravity = node, timeout_s, has_gravity
        self._polled, self._stamp_t = on_samples is None, math.nan
        self._lateness = Lateness() if drop_late else None
        self._watched = slice(8 if accelerometer_only else 5, None)
        self._rows: list[Row] = []
        self._gravity = GravityWatch()
        self._values: list[float] = []
        self._heard_t = self._valid_t = self._changed_t = self._checked_t = -math.inf
        self._rate, self._fitness = RateMeter(), ImuFitness()
        self._unfit, self._judged_t = "", -math.inf
        #: The newest stamp when the values last changed, and the time of the last `take` with rows.
        self._changed_stamp_t = self._taken_ros_t = -math.inf
        #: Since when there has been a problem, and when that was last logged.
        self._troubled_t, self._logged_t = math.inf, -math.inf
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
        """Empty while valid, changing samples keep coming, and enough of them."""
        if fault := self._plain_fault():
            return f"{fault} on {self.listener.topic}"
        return f"{self.listener.topic}: {self._unfit}" if self._unfit else ""

    @property
    def defect(self) -> str:
        """What is wrong with a sensor that does send, without its topic. Empty if it is silent."""
        fault = self._plain_fault()
        if fault == "no data":
            return ""
        return f"it sends {fault}; {_CURES[fault]}" if fault else self._unfit

    @property
    def rate_hz(self) -> float | None:
        """Usable samples a second, by their stamps, as of the last `health`."""
        return self._fitness.rate_hz

    def health(self, least_rate_hz: float) -> Health:
        """With a `least_rate_hz` of 0, any samples will do, and nothing is logged."""
        if least_rate_hz:
            self._judge(least_rate_hz)
            self._log_problem()
        arriving_hz = round(self._rate.read_hz(), 1)
        values: dict[str, object] = {"rate_hz": arriving_hz, "samples": self._rate.total}
        if self.rate_hz is not None:
            values["usable_hz"] = round(self.rate_hz, 1)
        problem = self.problem
        return Health(ERROR, problem, values) if problem else Health(OK, "receiving", values)

    def _plain_fault(self) -> str:
        now = time.monotonic()
        if now - self._heard_t > self._timeout_s:
            return "no data"
        # A cause that the fitness has found is more exact: stamps may move, but too seldom.
        if now - self._valid_t > self._timeout_s and not self._unfit:
            return "invalid values or stamps"
        # In a slow-motion replay, seconds of waiting are only a moment of the recording.
        stamps_agree = abs(self._stamp_t - self._changed_stamp_t) > FROZEN_S / 2
        return "frozen data" if now - self._changed_t > FROZEN_S and stamps_agree else ""

    def _judge(self, least_rate_hz: float) -> None:
        if self._heard_t > self._judged_t:
            self._judged_t = time.monotonic()
            self._unfit = self._fitness.judge(least_rate_hz)

    def _log_problem(self) -> None:
        """A sensor that was never heard is left out: many systems run with one leg or none."""
        now, log, topic = time.monotonic(), self._node.get_logger(), self.listener.topic
        fault = self._plain_fault()
        # The pauses of a bursty link or a slow-motion replay are no silence to speak of.
        pause = fault == "no data" and now - self._heard_t < _LOG_AFTER_S
        if not self._rate.total or (pause and not self._unfit):
            self._troubled_t = math.inf
        elif not fault and not self._unfit:
            if math.isfinite(self._logged_t):
                log.info(f"{topic} works again")
            self._troubled_t, self._logged_t = math.inf, -math.inf
        else:
            self._troubled_t = min(self._troubled_t, now)
            if now - self._troubled_t >= _LOG_AFTER_S and now - self._logged_t > _LOG_AGAIN_S:
                self._logged_t = now
                if fault and not pause:
                    log.warning(f"{fault} on {topic}; {_CURES[fault]}")
                else:
                    log.error(f"the sensor on {topic} cannot do its job: {self._unfit}")

    def take(self) -> Samples | None:
        """What has arrived since the last call."""
        if self._polled:
            self.listener.poll()
        if not self._rows:
            return None
        taken, self._rows, now = self._rows, [], time.monotonic()
        rows = np.array(taken)
        self._rate.count(len(rows))
        # NumPy's fixed cost would be most of the work here, where a block is often one sample.
        if not all(row[0] for row in taken):
            self._stamp_the_unstamped(rows)
        self._fitness.add(rows)
        self._gravity.add(rows[:, 0].tolist(), taken)
        if self._lateness and any(late := self._lateness.is_late(rows[:, 0], now).tolist()):
            taken, rows = list(compress(taken, np.logical_not(late))), rows[np.logical_not(late)]
            if not taken:
                return None
        self._heard_t = now
        self._watch_values(taken, float(rows[-1, 0]), now)
        if now - self._checked_t > _GRAVITY_CHECK_S and self._gravity.is_ready:
            self._checked_t = now
            self._check_gravity()
        return self.as_samples(rows)

    def as_samples(self, rows: Floats) -> Samples:
        """Rows of `decode_imu` that came from this topic, perhaps by another way."""
        return imu_samples(rows, self._has_gravity)

    def _watch_values(self, rows: list[Row], stamp_t: float, now: float) -> None:
        """Note when valid samples last came, and when their values last changed."""
        first = next(filter(self._is_valid, rows), None)
        # Samples whose stamp stands still are dropped as repeats, so they are as good as none.
        if first is None or stamp_t == self._stamp_t:
            return
        self._valid_t, self._stamp_t = now, stamp_t
        for row in (first, next(filter(self._is_valid, reversed(rows)))):
            values = [0.0 if math.isnan(value) else value for value in row[self._watched]]
            if values != self._values:
                self._values, self._changed_t, self._changed_stamp_t = values, now, stamp_t

    def _is_valid(self, row: Row) -> bool:
        """A gyro may be missing, which is NaN, but an accelerometer may not.

        One that includes gravity reads nothing but zeros only when it is dead.
        """
        accel = row[8:11]
        is_dead = self._has_gravity and not any(accel)
        accel_is_valid = not is_dead and all(abs(value) < LARGEST_VALUE for value in accel)
        return accel_is_valid and not any(map(math.isinf, row[5:8]))

    def _receive(self, cdr: bytes) -> None:
        with contextlib.suppress(struct.error):
            self._rows.append(decode_imu(cdr, 0.0))

    def _stamp_the_unstamped(self, rows: Floats) -> None:
        """Spread them over the time in which they came. In a bunch they would count as one."""
        if count := np.count_nonzero(unstamped := rows[:, 0] == 0):
            now_t = self._node.now_s()
            span_s = min(max(now_t - self._taken_ros_t, 0.0), _LONGEST_BURST_S)
            if span_s == _LONGEST_BURST_S:  # the first, or after a silence
                span_s = min(span_s, count * _USUAL_PERIOD_S)
            rows[unstamped, 0] = np.linspace(now_t - span_s, now_t, count + 1)[1:]
            self._taken_ros_t = now_t

    def _check_gravity(self) -> None:
        seen = self._gravity.verdict()
        if seen is not None and seen != self._has_gravity:
            self._has_gravity = seen
            has = "includes gravity" if seen else "has gravity removed"
            self._node.get_logger().info(f"{self.listener.topic} {has}")


def pair_health(inputs: Mapping[str, ImuInput], least_rate_hz: float) -> list[Health]:
    """One side will do, so while it works the other's fault is only a warning."""
    sides = [replace(each.health(least_rate_hz), part=side) for side, each in inputs.items()]
    one_works = any(each.level == OK for each in sides)
    return [replace(h, level=WARN) if one_works and h.level == ERROR else h for h in sides]
