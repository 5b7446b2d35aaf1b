"""Fetch a URL at intervals, so that an outside service notices when that stops."""

import math
import time

from kinaware.care.courier import Courier
from kinaware.care.secret_url import SecretUrl


class Heartbeat:
    """It has no timer of its own: if whoever calls `step` hangs, the beats stop too."""

    def __init__(self, url: str, period_s: float = 60.0) -> None:
        self._url, self._period_s = SecretUrl("heartbeat", url), period_s
        self._beat_t = -math.inf
        self.courier = Courier("the heartbeat URL")

    def step(self, healthy: bool) -> None:
        is_due = healthy and time.monotonic() - self._beat_t >= self._period_s
        if self.courier.exchange({"beat": self.send} if is_due else {}):
            self._beat_t = time.monotonic()

    def send(self) -> str:
        """Try once, and wait. Gives why it failed, or ""."""
        return self._url.request("GET")
