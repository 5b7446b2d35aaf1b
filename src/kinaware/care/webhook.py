"""Post alerts to a URL until it accepts them."""

import contextlib
import http.client
import json
import queue
import threading
import time
from collections.abc import Iterable
from datetime import datetime, timezone
from urllib.parse import urlsplit

from kinaware.care.alerts import Alert
from kinaware.errors import KinawareError, one_line

_TIMEOUT_S = 10.0
_FIRST_RETRY_S, _LONGEST_RETRY_S = 1.0, 60.0


class Webhook:
    """It posts on a thread of its own, so a slow server holds nothing up."""

    def __init__(self, url: str) -> None:
        #: Why the last try failed. It never holds the URL, which may be a secret.
        self.problem = ""
        try:
            self._url = urlsplit(url)
            usable = (
                self._url.scheme in ("http", "https") and self._url.hostname and self._url.port != 0
            )
        except ValueError:
            usable = False
        if (
            not usable
            or self._url.username
            or not (url.isascii() and url.isprintable())
            or " " in url
        ):
            raise KinawareError("webhook must be an http:// or https:// URL, without a user name")
        self._wanted: dict[str, Alert] = {}
        self._accepted: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._closed = threading.Event()
        threading.Thread(target=self._run, name="webhook", daemon=True).start()

    def exchange(self, undelivered: Iterable[Alert]) -> list[str]:
        """Say which alerts are to go out. Gives the ids that have been accepted since."""
        self._wanted = {alert.id: alert for alert in undelivered}
        return [self._accepted.get() for _ in range(self._accepted.qsize())]

    def close(self) -> None:
        self._closed.set()

    def _run(self) -> None:
        #: By id: when to try next, and how long to wait after that.
        plans: dict[str, tuple[float, float]] = {}
        while not self._closed.wait(0.1):
            wanted = self._wanted
            plans = {key: plans.get(key, (0.0, _FIRST_RETRY_S)) for key in wanted}
            self.problem = self.problem if wanted else ""
            due = [key for key, (next_t, _) in plans.items() if next_t <= time.monotonic()]
            for key in sorted(due, key=lambda key: wanted[key].kind != "fall")[:1]:
                self.problem, wait_s = self._post(wanted[key]), plans[key][1]
                if not self.problem:
                    self._accepted.put(key)
                next_t = time.monotonic() + wait_s if self.problem else float("inf")
                plans[key] = (next_t, min(2 * wait_s, _LONGEST_RETRY_S))

    def _post(self, alert: Alert) -> str:
        when = datetime.fromtimestamp(alert.start, timezone.utc).isoformat(timespec="seconds")
        content = {
            "version": 1,
            "id": alert.id,
            "kind": alert.kind,
            "text": alert.text,
            "time": when,
        }
        url, headers = self._url, {"Content-Type": "application/json", "Idempotency-Key": alert.id}
        kind = http.client.HTTPSConnection if url.scheme == "https" else http.client.HTTPConnection
        try:
            with contextlib.closing(kind(url.netloc, timeout=_TIMEOUT_S)) as connection:
                target = (url.path or "/") + f"?{url.query}" * bool(url.query)
                connection.request("POST", target, json.dumps(content), headers)
                status = connection.getresponse().status
        except (OSError, ValueError, http.client.HTTPException) as error:
            return f"the webhook failed: {one_line(error)}"
        return "" if 200 <= status < 300 else f"the webhook answered {status}"
