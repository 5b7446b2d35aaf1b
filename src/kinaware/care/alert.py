"""One alert or notice. Its state is in its fields; `text` only tells of them."""

import json
import math
import uuid
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

#: States. A notice needs no answer, so it has one state only.
WAITING, RAISED, CANCELLED, ACKNOWLEDGED = "waiting", "raised", "cancelled", "acknowledged"
NOTICE = "notice"
#: Kinds of alert. A notice may have any other kind.
FALL, SENSOR_SILENT, NOT_UNDERSTOOD, TEST = "fall", "sensor_silent", "not_understood", "test"
#: What raised an alert.
COUNTDOWN, CALL, AT_ONCE = "countdown", "call", "at_once"
#: Who or what ended one.
GOT_UP, BUTTON, GESTURE, SERVICE = "got_up", "button", "gesture", "service"
CARER, NEWER_ALERT = "carer", "newer_alert"


@dataclass(frozen=True)
class Alert:
    """Times are seconds since 1970. Release 0.1 did not record `resolved_t` and `ended_t`."""

    id: str
    kind: str
    text: str
    state: str
    start: float
    #: When it is, or was, raised.
    due: float
    #: The webhook has accepted it.
    delivered: bool = False
    #: The sensor, or what else it is about.
    subject: str = ""
    #: Why a sensor that is not silent is of no use.
    detail: str = ""
    raised_by: str = ""
    #: The person is up, or the sensor works again.
    resolved: bool = False
    resolved_t: float | None = None
    ended_by: str = ""
    ended_t: float | None = None
    #: When each service of `notify` last accepted it, by the service's name.
    told_t: dict[str, float] = field(default_factory=dict, hash=False)

    @property
    def is_open(self) -> bool:
        return self.state in (WAITING, RAISED)

    @property
    def is_notice(self) -> bool:
        """Whether the carer is told quietly, and once. A fall that ended well is such a notice."""
        return self.state == NOTICE or (self.kind == FALL and self.state == CANCELLED)


def new_id() -> str:
    return uuid.uuid4().hex[:12]


def to_json(alerts: Iterable[Alert]) -> str:
    return json.dumps([vars(alert) for alert in alerts])


def from_json(text: str) -> list[Alert]:
    """The text comes from another process, so whatever is not a sound alert is left out."""
    try:
        alerts = [Alert(**fields) for fields in json.loads(text)]
    except (ValueError, TypeError, RecursionError):
        return []
    return [alert for alert in alerts if _is_sound(alert)]


def _is_sound(alert: Alert) -> bool:
    if not isinstance(alert.told_t, dict):
        return False
    texts = (alert.id, alert.kind, alert.text, alert.state)
    texts_added = (alert.subject, alert.detail, alert.raised_by, alert.ended_by)
    times = (alert.start, alert.due, alert.resolved_t or 0, alert.ended_t or 0)
    return (
        all(isinstance(text, str) and text.isprintable() for text in texts + texts_added)
        and all(isinstance(flag, bool) for flag in (alert.delivered, alert.resolved))
        and all(map(_is_time, (*times, *alert.told_t.values())))
    )


def _is_time(value: Any) -> bool:
    """One that a ROS stamp can hold."""
    return isinstance(value, int | float) and 0 <= value < math.pow(2, 31)
