"""Alerts as ROS messages."""

from kinaware import msg
from kinaware.care.alert import Alert
from kinaware.nodes.runtime.base import to_stamp


def alert_message(alert: Alert) -> msg.Alert:
    return msg.Alert(
        id=alert.id,
        kind=alert.kind,
        text=alert.text,
        state=alert.state,
        start=to_stamp(alert.start),
        due=to_stamp(alert.due),
        delivered=alert.delivered,
    )


def record_message(alert: Alert) -> msg.AlertRecord:
    return msg.AlertRecord(
        alert=alert_message(alert),
        subject=alert.subject,
        raised_by=alert.raised_by,
        resolved=alert.resolved,
        resolved_at=to_stamp(alert.resolved_t or 0.0),
        ended_by=alert.ended_by,
        ended_at=to_stamp(alert.ended_t or 0.0),
        notified_at=to_stamp(max(alert.told_t.values(), default=0.0)),
    )
