"""Post each raised alert to a URL, as JSON, until it is accepted."""

import json
from collections.abc import Iterable
from datetime import datetime, timezone
from functools import partial

from kinaware.care.alert import RAISED, Alert
from kinaware.care.courier import Courier
from kinaware.care.secret_url import SecretUrl


class Webhook:
    """Its receivers take every post for an alarm, so it gets no notices and no reminders."""

    def __init__(self, url: str) -> None:
        self._url = SecretUrl("webhook", url)
        self.courier = Courier("the webhook")

    def exchange(self, alerts: Iterable[Alert]) -> list[str]:
        """Send those that are due. Gives the ids that have been accepted since the last call."""
        due = [alert for alert in alerts if alert.state == RAISED and not alert.delivered]
        return list(self.courier.exchange({alert.id: partial(self.send, alert) for alert in due}))

    def send(self, alert: Alert) -> str:
        """Try once, and wait. Gives why it failed, or ""."""
        when = datetime.fromtimestamp(alert.start, timezone.utc).isoformat(timespec="seconds")
        content = {
            "version": 1,
            "id": alert.id,
            "kind": alert.kind,
            "text": alert.text,
            "time": when,
        }
        headers = {"Content-Type": "application/json", "Idempotency-Key": alert.id}
        return self._url.request("POST", json.dumps(content), headers)
