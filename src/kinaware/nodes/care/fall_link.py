"""The care node's end of its link with the fall nodes.

Each end keeps what the other would lose in a restart. A fall node holds its reports until they
are confirmed, and a copy of the alerts. The care node holds the sensor's last minutes.
"""

import contextlib
import math
import struct
import time
from collections import deque
from typing import Any

from sensor_msgs.msg import Imu

from kinaware import msg
from kinaware.care.alert import from_json, to_json
from kinaware.care.alerts import Alerts
from kinaware.care.sightings import Sightings
from kinaware.nodes.care.fall_watch import NEW_STREAM_S
from kinaware.nodes.care.protocol import RECEIPT_TOPIC, STATUS_TOPIC
from kinaware.nodes.runtime.base import KinawareNode, to_seconds
from kinaware.nodes.runtime.listener import DEEP, Listener
from kinaware.nodes.runtime.rate import AwakeClock
from kinaware.recordings.messages.imu import Row, decode_imu

#: Five minutes at 100 Hz.
_MOST_ROWS = 30_000
#: Samples from this long before the first missed one go along, to show who was down already.
_CONTEXT_S = 90.0
_MOST_FALL_NODES = 20
#: A fall node sends its status every second, so an older one is no longer true.
_FRESH_S = 5.0
_MOST_PROBLEM_LETTERS = 300


class _Peer:
    """One fall node."""

    def __init__(self) -> None:
        self.status, self.heard_s = msg.FallStatus(), -math.inf
        self.rows: deque[Row] = deque(maxlen=_MOST_ROWS)
        self.judged_t = math.nan
        self.listener: Listener | None = None

    def keep(self, cdr: bytes) -> None:
        with contextlib.suppress(struct.error):
            row = decode_imu(cdr, 0.0)
            if self.rows and row[0] < self.rows[-1][0] - NEW_STREAM_S:
                self.rows.clear()
                self.judged_t = math.nan
            if row[0]:  # without stamps, there is no telling which of them were judged
                self.rows.append(row)

    def missed_samples(self) -> list[float]:
        rows = (row for row in self.rows if not row[0] < self.judged_t - _CONTEXT_S)
        return [value for row in rows for value in row]


class FallLink:
    """Nothing happens between the calls of `take` and `answer`, so the care node sets the order."""

    def __init__(self, node: KinawareNode[Any], alerts: Alerts, awake: AwakeClock) -> None:
        #: When the person last called, by the wall clock.
        self.called_t = -math.inf
        self._node, self._alerts, self._awake = node, alerts, awake
        self._sightings = Sightings()
        self._peers: dict[str, _Peer] = {}
        #: By fall node: the newest status that has not been dealt with.
        self._fresh: dict[str, msg.FallStatus] = {}
        self._messages: list[msg.Fall] = []
        self._receipts = node.create_publisher(msg.CareReceipt, RECEIPT_TOPIC, 10)
        self._listeners = [
            node.listen(msg.Fall, "fall", self._messages.append, depth=100, polled=True),
            node.listen(msg.FallStatus, STATUS_TOPIC, self._on_status, depth=100, polled=True),
        ]

    @property
    def is_heard(self) -> bool:
        return bool(self._peers)

    @property
    def problem(self) -> str:
        """Why the sensor is of no use, if a fall node knows more than that it is silent."""
        now_s = self._awake.now_s
        problems = (p.status.problem for p in self._peers.values() if now_s - p.heard_s < _FRESH_S)
        problem = next(filter(None, problems), "")
        return problem[:_MOST_PROBLEM_LETTERS] if problem.isprintable() else ""

    def take(self, deaf_since_t: float) -> None:
        """Pass on what has come. The last call was at `deaf_since_t`, by the wall clock."""
        for listener in self._listeners:
            listener.poll()
        now = time.time()
        for status in self._fresh.values():
            self._take_status(status, now)
        for fall in self._messages:
            stamp_t = to_seconds(fall.header.stamp)
            if self._sightings.is_new_message(fall.got_up, stamp_t, self._awake.now_s):
                # A stamp may be of any clock. It is believed if it lies within this node's stall.
                noticed_t = stamp_t if deaf_since_t < stamp_t < now else now
                (self._alerts.got_up if fall.got_up else self._alerts.fall)(noticed_t)
        self._messages.clear()

    def answer(self, alerts_changed: bool) -> None:
        """Confirm the reports, which is safe once their alerts are stored."""
        fresh, self._fresh = self._fresh, {}
        for name, peer in self._peers.items():
            if name not in fresh and not alerts_changed:
                continue
            receipt = msg.CareReceipt(node=name, kept_alerts=to_json(self._alerts.all()))
            receipt.report_ids = [report.id for report in peer.status.reports]
            if name in fresh and peer.status.wants_samples:
                receipt.has_samples, receipt.judged_t = True, peer.judged_t
                receipt.samples = peer.missed_samples()
            elif not peer.status.reports and receipt.kept_alerts == peer.status.kept_alerts:
                continue
            self._receipts.publish(receipt)

    def keep_samples(self) -> None:
        for peer in self._peers.values():
            if peer.listener:
                peer.listener.poll()

    def _on_status(self, status: msg.FallStatus) -> None:
        if status.node not in self._peers:
            if len(self._peers) >= _MOST_FALL_NODES:
                return
            self._peers[status.node] = _Peer()
            kept = from_json(status.kept_alerts)
            self._alerts.restore(alert for alert in kept if not self._alerts.knows(alert.id))
        self._fresh[status.node] = status
        if not status.wants_samples:
            self._peers[status.node].judged_t = status.judged_t

    def _take_status(self, status: msg.FallStatus, now: float) -> None:
        peer = self._peers[status.node]
        if peer.listener and peer.listener.topic != status.topic:
            peer.listener.close()
            peer = self._peers[status.node] = _Peer()
        peer.status, peer.heard_s = status, self._awake.now_s
        if peer.listener:
            peer.listener.poll()
        # Not before samples flow: a player that waits for its subscribers would count this one.
        elif math.isfinite(status.judged_t):
            with contextlib.suppress(RuntimeError, ValueError):  # no topic has such a name
                peer.listener = self._node.listen(
                    Imu, status.topic, peer.keep, depth=DEEP, raw=True, polled=True
                )
        for report in status.reports:
            self._take_report(report, now)

    def _take_report(self, report: msg.FallReport, now: float) -> None:
        got_up, stamp_t = report.fall.got_up, to_seconds(report.fall.header.stamp)
        if not self._sightings.is_new_report(report.id, got_up, stamp_t, self._awake.now_s):
            return
        # An age needs no common clock.
        noticed_t = now - report.age_s if 0 <= report.age_s < now else now
        if got_up:
            self._alerts.got_up(noticed_t)
            return
        self._alerts.fall(noticed_t, report.id)
        if self.called_t > noticed_t - report.lag_s:  # they called before the fall was noticed
            self._alerts.call_for_help(now)
