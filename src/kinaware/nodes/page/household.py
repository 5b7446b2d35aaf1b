"""What the carer's view and the history both need to know: the nodes' health, and the alerts."""

import time
from dataclasses import replace
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray

from kinaware import msg
from kinaware.care.alert import NOTICE, RAISED, WAITING
from kinaware.home import words
from kinaware.home.status import OK, STALE, Report
from kinaware.nodes.page.watch import UNWATCHED_PERIOD_S, sent_t
from kinaware.nodes.runtime.base import KinawareNode, to_seconds

#: Nodes report every second, so all have done so within a round.
_ROUND_S = 1.5
_STALE_S = 4.0
#: For this long after a start, what has not been heard yet is no fault.
_STARTING_S = 10.0
_MOST_REPORTS = 300
#: So many closed alerts are shown, and as many notices, for so long. The history has the rest.
_MOST_CLOSED = 2
_CLOSED_LASTS_S = 86400.0
_STORING = "storing in "


class Household:
    """Use it on the node's thread only."""

    def __init__(self, node: KinawareNode[Any]) -> None:
        #: By node: the file that it last said it stores in, or `memory`.
        self.stores: dict[str, str] = {}
        self._namespace = node.get_namespace().rstrip("/") + "/"
        self._reports: dict[str, tuple[float, Report]] = {}
        self._alerts: dict[str, dict[str, Any]] = {}
        self._polled_t = time.monotonic()
        self._unsure_until_t = self._polled_t + _STARTING_S
        self._diagnostics = node.listen(
            DiagnosticArray, "/diagnostics", self._on_health, depth=100, polled=True
        )
        node.listen(msg.Alert, "alert", self._on_alert, depth=100, latched=True)
        # So that a page which opens later knows of the nodes that have died meanwhile.
        node.every(UNWATCHED_PERIOD_S, self._poll)

    @classmethod
    def of(cls, node: Any) -> "Household":
        """The one that all views of this node share."""
        if not hasattr(node, "household"):
            node.household = cls(node)
        household: Household = node.household
        return household

    @property
    def is_unsure(self) -> bool:
        """Whether a node that seems to be missing may only not have been heard yet."""
        return time.monotonic() < self._unsure_until_t

    def reports(self) -> dict[str, Report]:
        """By name. A part that a running node no longer mentions, such as a phone, is left out."""
        self._poll()
        now = time.monotonic()
        fresh = {name for name, (heard_t, _) in self._reports.items() if now - heard_t < _STALE_S}
        running = {name.partition(":")[0] for name in fresh}
        reports = {}
        for name, (_, report) in sorted(self._reports.items()):
            if name in fresh:
                reports[name] = report
            elif name.partition(":")[0] in running:
                del self._reports[name]
            else:
                reports[name] = replace(report, level=STALE, message="has stopped reporting")
        return reports

    def alerts(self) -> list[dict[str, Any]]:
        """The open ones, and the last closed ones and notices."""
        since_t = time.time() - _CLOSED_LASTS_S
        return [each for each in self._alerts.values() if _is_open(each) or each["start"] > since_t]

    def forget_closed_alerts(self, before_t: float) -> None:
        kept = (a for a in self._alerts.values() if _is_open(a) or a["start"] >= before_t)
        self._alerts = {alert["id"]: alert for alert in kept}

    def forget_open_alert(self, alert_id: str) -> None:
        """One that is open after all comes back, since the care node repeats it."""
        if alert_id in self._alerts and _is_open(self._alerts[alert_id]):
            del self._alerts[alert_id]

    def _poll(self) -> None:
        now = time.monotonic()
        self._diagnostics.poll()
        self._polled_t = now

    def _on_alert(self, alert: msg.Alert) -> None:
        self._alerts.pop(alert.id, None)  # what changed last is forgotten last
        self._alerts[alert.id] = {
            **{name: getattr(alert, name) for name in ("id", "kind", "state", "delivered")},
            "text": words.alert_text(alert.kind, alert.text),
            "start": to_seconds(alert.start),
            "due": to_seconds(alert.due),
        }
        closed = [each for each in self._alerts.values() if not _is_open(each)]
        notices = [each for each in closed if each["state"] == NOTICE]
        ended = [each for each in closed if each["state"] != NOTICE]
        for old in notices[:-_MOST_CLOSED] + ended[:-_MOST_CLOSED]:
            del self._alerts[old["id"]]

    def _on_health(self, message: DiagnosticArray) -> None:
        # A report may have waited for many seconds, and its node may have died since.
        if (heard_t := sent_t(message.header, self._polled_t)) is None:
            heard_t, now = self._polled_t, time.monotonic()
            if now - heard_t > _STALE_S - _ROUND_S:
                self._unsure_until_t = max(self._unsure_until_t, now + _ROUND_S)
        for status in message.status:
            name = status.name.removeprefix(self._namespace)
            node, _, part = name.partition(": ")
            known = self._reports.get(name)
            if "/" in node or (not known and len(self._reports) >= _MOST_REPORTS):
                continue
            level, values = status.level[0], {each.key: each.value for each in status.values}
            has_worked = level == OK or bool(known and known[1].has_worked)
            report = Report(level, status.message, values, has_worked)
            self._reports[name] = (heard_t, report)
            if part == "store" and status.message.startswith(_STORING):
                self.stores[node] = status.message.removeprefix(_STORING)


def _is_open(alert: dict[str, Any]) -> bool:
    return alert["state"] in (WAITING, RAISED)
