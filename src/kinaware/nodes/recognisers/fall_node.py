"""Falls from a worn IMU."""

import math
import os
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from std_msgs.msg import Bool

from kinaware import msg
from kinaware.care.alert import new_id
from kinaware.care.outbox import FILE_NAME, Outbox, Report
from kinaware.database import store_path
from kinaware.errors import KinawareError
from kinaware.fall import Fall, FallSettings, GotUp
from kinaware.nodes.care.fall_watch import FallWatch
from kinaware.nodes.care.protocol import RECEIPT_TOPIC, ROW_LENGTH, STATUS_TOPIC
from kinaware.nodes.recognisers.imu_input import ImuInput
from kinaware.nodes.runtime.base import ERROR, OK, WARN, Health, KinawareNode, to_stamp
from kinaware.nodes.runtime.rate import AwakeClock
from kinaware.settings import setting
from kinaware.signal.samples import ACCELERATION, Samples

_QUIET_S = 3.0
#: Under this, the impact may fall between two samples.
_GOOD_RATE_HZ = 40.0
#: Under this, so many impacts do that the sensor counts as not working.
_LEAST_RATE_HZ = 18.0
_STATUS_EVERY_S = 1.0
#: A driver has had time to start by then.
_FIRST_DATA_S = 15.0
_NO_GRAVITY = "it does not read 9.8 at rest; have its driver send m/s^2, with gravity included"


@dataclass(frozen=True)
class FallNodeSettings(FallSettings):
    store: str = setting(
        "", "SQLite file for falls that await the care node; empty for the usual one, or `memory`"
    )
    coarse: bool = setting(
        False, "The accelerometer may hold still at rest, so a lively gyro shows that it works"
    )


class FallNode(KinawareNode[FallNodeSettings]):
    """Publishes each fall and getting up, and whether the sensor is fit to notice one."""

    default_name = "fall"
    settings_type = FallNodeSettings
    live_settings = ("impact_g", "tilt_deg")

    def set_up(self) -> None:
        self._watch, self._awake = FallWatch(self.settings), AwakeClock()
        owner = f"{os.environ.get('ROS_DOMAIN_ID', '0')}{self.get_fully_qualified_name()}"
        self._outbox = Outbox(store_path(self.settings.store, FILE_NAME), owner, time.time())
        for report in self._outbox.reports:
            self._watch.was_told(report.got_up, report.t)
        self._fault, self._kept_alerts, self._wants_samples = "", "", True
        #: By the awake clock: when samples last came, and when the status last went.
        self._heard_s, self._status_s = math.inf, -math.inf
        self._said: set[str] = set()
        self._input = ImuInput(
            self, "waist/imu/data_raw", _QUIET_S, accelerometer_only=not self.settings.coarse
        )
        self._falls = self.create_publisher(msg.Fall, "fall", 100)
        self._sensor_ok = self.create_publisher(Bool, "fall/sensor_ok", 1)
        self._status = self.create_publisher(msg.FallStatus, STATUS_TOPIC, 10)
        self._receipts = self.listen(
            msg.CareReceipt, RECEIPT_TOPIC, self._on_receipt, depth=100, polled=True
        )
        self.every(0.2, self._process)

    def health(self) -> list[Health]:
        health, topic = self._input.health(_LEAST_RATE_HZ), self._input.listener.topic
        values = health.values | {"unconfirmed": len(self._outbox.reports)}
        if self._fault:
            self._say_once(f"the sensor on {topic} cannot do its job: {self._fault}")
            return [Health(ERROR, f"{topic}: {self._fault}", values)]
        if not values["samples"] and self._awake.now_s > _FIRST_DATA_S:
            self._say_once(f"no data on {topic}, so no fall can be noticed; check the sensor")
        if health.level == OK and (rate_hz := self._input.rate_hz or math.inf) < _GOOD_RATE_HZ:
            advice = "a brief impact may be missed; set the sensor to 50 Hz or more"
            self._say_once(f"{topic} is slower than {_GOOD_RATE_HZ:g} Hz, so {advice}")
            return [Health(WARN, f"only {rate_hz:.0f} samples a second; {advice}", values)]
        return [Health(health.level, health.message, values)]

    def _say_once(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            self.get_logger().warning(text)

    def _process(self) -> None:
        # DDS holds samples through a short stall, but drops those of a long one.
        stalled_s = self._awake.tick()
        self._wants_samples |= bool(stalled_s)
        if (samples := self._input.take()) is not None:
            self._heard_s = self._awake.now_s
            self._judge(samples, self._watch.push, stalled_s)
        elif self._awake.now_s - self._heard_s > _QUIET_S:
            self._heard_s = math.inf
            self._tell(self._watch.pause(), 0.0)
        self._receipts.poll()
        self._sensor_ok.publish(Bool(data=not (self._input.problem or self._fault)))
        if self._outbox.reports or self._awake.now_s - self._status_s >= _STATUS_EVERY_S:
            self._publish_status()

    def _judge(
        self, samples: Samples, how: Callable[[Samples], list[Fall | GotUp]], most_late_s: float
    ) -> None:
        try:
            self._fault = "" if set(ACCELERATION) <= samples.channels.keys() else _NO_GRAVITY
            events = [] if self._fault else how(samples)
        except KinawareError as error:
            self._fault, events = str(error), []
        self._tell(events, most_late_s)

    def _on_receipt(self, receipt: msg.CareReceipt) -> None:
        if receipt.node != self.get_fully_qualified_name():
            return
        self._kept_alerts = receipt.kept_alerts
        self._outbox.confirm(receipt.report_ids)
        if receipt.has_samples and self._wants_samples:
            self._wants_samples = False
            if len(receipt.samples) and not len(receipt.samples) % ROW_LENGTH:
                kept = self._input.as_samples(np.array(receipt.samples).reshape(-1, ROW_LENGTH))
                self._judge(kept, lambda s: self._watch.catch_up(s, receipt.judged_t), math.inf)

    def _tell(self, events: list[Fall | GotUp], most_late_s: float) -> None:
        """Events that were found late are dated back, by at most `most_late_s`."""
        reports = []
        for event in events:
            late_s = min(max(self._watch.newest_t - event.emitted, 0.0), most_late_s)
            figures = (event.confidence, event.impact_m_s2) if isinstance(event, Fall) else ()
            got_up, lag_s = isinstance(event, GotUp), event.emitted - event.t
            reports.append(Report(new_id(), time.time() - late_s, got_up, event.t, lag_s, *figures))
            self._outbox.add(reports[-1])
        if reports:  # first, so that the care node knows the messages on `fall` for the same events
            self._publish_status()
        for report in reports:
            self._falls.publish(_fall_message(report))

    def _publish_status(self) -> None:
        self._status_s = self._awake.now_s
        status = msg.FallStatus(
            node=self.get_fully_qualified_name(),
            topic=self._input.listener.topic,
            problem=self._fault or self._input.defect,
            judged_t=self._watch.newest_t,
            wants_samples=self._wants_samples,
            kept_alerts=self._kept_alerts,
        )
        status.reports = [
            msg.FallReport(
                id=report.id,
                fall=_fall_message(report),
                age_s=max(time.time() - report.noticed_t, 0.0),
                lag_s=report.lag_s,
            )
            for report in self._outbox.reports
        ]
        self._status.publish(status)


def _fall_message(report: Report) -> msg.Fall:
    message = msg.Fall(
        got_up=report.got_up, confidence=report.confidence, impact_m_s2=report.impact_m_s2
    )
    message.header.stamp = to_stamp(report.t)
    return message
