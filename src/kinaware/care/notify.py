"""Tell a carer's phone in plain words, through any service that Apprise knows."""

import inspect
import logging
import re
import threading
from collections.abc import Iterable
from functools import partial
from typing import Any

from kinaware.care.alert import FALL, RAISED, Alert
from kinaware.care.courier import Courier
from kinaware.care.secret_url import TIMEOUT_S
from kinaware.care.wording import for_a_phone
from kinaware.errors import KinawareError

#: A notice that could not be sent for this long is no longer news.
NOTICE_LASTS_S = 86400.0
#: Reminders slow down to at most so many times `repeat_s`: while someone is down, and otherwise.
_SLOWEST_URGENT, _SLOWEST = 5, 60
#: One URL may hold commas itself, so only a separator in front of a scheme counts.
_BETWEEN_URLS = re.compile(r"[\s,;]+(?=[A-Za-z0-9]+://)")


class _Complaints(logging.Filter):
    """Swallows Apprise's log, which may hold a URL, and keeps only the cause of each failure."""

    def __init__(self) -> None:
        super().__init__()
        self.of_thread = threading.local()

    def filter(self, record: logging.LogRecord) -> bool:
        text = record.getMessage()
        if status := re.search(r"error=([1-5]\d\d)\b", text):
            self.of_thread.cause = f"answered {status[1]}"
        elif "connection error" in text.lower():
            self.of_thread.cause = "could not be reached"
        return False


_complaints = _Complaints()


def is_due(alert: Alert, service: str, repeat_s: float, now: float) -> bool:
    """A notice is told once. A raised alert is told again after a change, and at intervals."""
    told_t = alert.told_t.get(service)
    if alert.is_notice:
        is_news = alert.ended_t is not None and now - alert.ended_t < NOTICE_LASTS_S
        return told_t is None and is_news
    if alert.state != RAISED:
        return False
    if told_t is None or told_t < (alert.resolved_t or 0) <= now:
        return True
    slowest = _SLOWEST_URGENT if alert.kind == FALL and not alert.resolved else _SLOWEST
    wait_s = min(max((told_t - alert.due) / 2, repeat_s), slowest * repeat_s)
    return abs(now - told_t) >= wait_s  # also if the clock has been set back


class Service:
    """One Apprise URL. It is known by its place in the list and its scheme, as `1 (ntfy)`."""

    def __init__(self, number: int, url: str) -> None:
        self._url = url
        try:
            usable = self._plugin(url) is not None
        except ImportError:
            raise
        except Exception:  # its words may hold the URL
            usable = False
        if not usable:
            raise KinawareError(
                f"notify: URL {number} is not one that Apprise can use; write it like"
                " ntfys://HOST/TOPIC, tgram://TOKEN/CHAT or mailtos://USER:PASSWORD@HOST"
            )
        self._scheme = url.partition("://")[0].lower()
        self.name = f"{number} ({self._scheme})"
        self.courier = Courier(f"notify {self.name}")

    def exchange(self, alerts: Iterable[Alert], repeat_s: float, now: float) -> dict[str, float]:
        """Send those that are due. Gives when each was sent that has been accepted since."""
        due = [alert for alert in alerts if is_due(alert, self.name, repeat_s, now)]
        return self.courier.exchange({alert.id: partial(self.send, alert) for alert in due})

    def send(self, alert: Alert) -> str:
        """Try once, and wait. Gives why it failed, or ""."""
        import apprise

        url = self._url
        if self._scheme in ("ntfy", "ntfys") and "priority=" not in url:
            url += "&" if "?" in url else "?"
            url += "priority=low" if alert.is_notice else "priority=max"
        # A plugin is not made for several threads, so each try has its own.
        plugin = self._plugin(url)
        if "rto=" not in url:
            plugin.socket_read_timeout = TIMEOUT_S
        title, body = for_a_phone(alert, again=self.name in alert.told_t)
        kind = apprise.NotifyType.INFO if alert.is_notice else apprise.NotifyType.FAILURE
        _complaints.of_thread.cause = "did not accept the message"
        sender = apprise.Apprise(plugin, asset=plugin.asset)
        accepted = sender.notify(body, title, kind, body_format=apprise.NotifyFormat.TEXT)
        return "" if accepted else str(_complaints.of_thread.cause)

    @staticmethod
    def _plugin(url: str) -> Any:
        import apprise  # it takes a third of a second, which only its users should pay

        logging.getLogger("apprise").addFilter(_complaints)
        options: dict[str, Any] = {"async_mode": False, "image_url_mask": "", "image_url_logo": ""}
        # With a timeout of its own, Apprise 2 sends from one small pool of threads. A service that
        # hangs would fill that pool, hold up the others and keep the process from ending.
        if "service_timeout" in inspect.signature(apprise.AppriseAsset).parameters:
            options["service_timeout"] = 0
        asset = apprise.AppriseAsset(**options)
        asset.app_id = asset.app_desc = "kinaware"
        return apprise.Apprise.instantiate(url, asset=asset)


def services(urls: str) -> list[Service]:
    """From URLs that are separated by spaces or commas."""
    listed = _BETWEEN_URLS.split(urls.strip()) if urls.strip() else []
    return [Service(number, url) for number, url in enumerate(listed, 1)]
