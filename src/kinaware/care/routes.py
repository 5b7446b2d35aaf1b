"""The ways in which word leaves the house: the webhook, the carer's phone and the heartbeat."""

import os
import time
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from kinaware.care.alerts import Alerts
from kinaware.care.courier import Courier
from kinaware.care.heartbeat import Heartbeat
from kinaware.care.notify import services
from kinaware.care.webhook import Webhook
from kinaware.errors import KinawareError
from kinaware.settings import Settings, setting

#: The settings that are secrets, each with the environment variable that may hold it.
VARIABLES = {name: f"KINAWARE_{name.upper()}" for name in ("webhook", "notify", "heartbeat")}
#: At the end, what is on its way has this long to arrive, lest it be sent again after a restart.
_LAST_WAIT_S = 0.5

_RouteSettings = TypeVar("_RouteSettings", bound="RouteSettings")


@dataclass(frozen=True)
class RouteSettings(Settings):
    webhook: str = setting("", "URL to post alerts to")
    notify: str = setting("", "Apprise URLs that get alerts and notices, separated by spaces")
    repeat_s: float = setting(60.0, "The first reminder comes after this long", (1.0, 86400.0))
    heartbeat: str = setting("", "URL that is fetched for as long as falls would be noticed")
    heartbeat_s: float = setting(60.0, "How often it is fetched", (1.0, 86400.0))

    def __post_init__(self) -> None:
        notify: object = self.notify
        if isinstance(notify, list) and all(isinstance(url, str) for url in notify):
            object.__setattr__(self, "notify", " ".join(notify))
        for name in VARIABLES:  # the usual refusal would show the value
            if not isinstance(getattr(self, name), str):
                raise KinawareError(f"{name} must be text")
        super().__post_init__()

    def from_environment(self: _RouteSettings) -> _RouteSettings:
        """These settings, with each URL that is empty taken from its environment variable."""
        urls: dict[str, Any] = {
            name: getattr(self, name) or os.environ.get(variable, "").strip()
            for name, variable in VARIABLES.items()
        }
        return replace(self, **urls)


class Routes:
    """A bad URL is refused when this is made. After that, nothing here raises or waits."""

    def __init__(self, settings: RouteSettings) -> None:
        self._repeat_s = settings.repeat_s
        self.webhook = Webhook(settings.webhook) if settings.webhook else None
        self.services = services(settings.notify)
        self.heartbeat = (
            Heartbeat(settings.heartbeat, settings.heartbeat_s) if settings.heartbeat else None
        )

    @property
    def couriers(self) -> list[Courier]:
        return [each.courier for each in (self.webhook, *self.services, self.heartbeat) if each]

    def step(self, alerts: Alerts, now: float, healthy: bool) -> None:
        """Send what is due, and note in `alerts` what has arrived."""
        for alert_id in self.webhook.exchange(alerts.all()) if self.webhook else []:
            alerts.delivered(alert_id)
        for service in self.services:
            for alert_id, sent_t in service.exchange(alerts.all(), self._repeat_s, now).items():
                alerts.told(alert_id, service.name, sent_t)
        if self.heartbeat:
            self.heartbeat.step(healthy)

    def close(self, alerts: Alerts) -> None:
        """Note what was on its way and arrives in time. Nothing more is sent."""
        deadline = time.monotonic() + _LAST_WAIT_S
        for courier in self.couriers:
            courier.wait(deadline)
        for alert_id in self.webhook.courier.exchange({}) if self.webhook else []:
            alerts.delivered(alert_id)
        for service in self.services:
            for alert_id, sent_t in service.courier.exchange({}).items():
                alerts.told(alert_id, service.name, sent_t)
