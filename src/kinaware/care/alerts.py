"""What becomes an alert, and when. It does no I/O; `now` is seconds since 1970."""

import uuid
from collections.abc import Iterable
from dataclasses import dataclass, replace

from kinaware.settings import Settings, setting

WAITING, RAISED, CANCELLED, ACKNOWLEDGED = "waiting", "raised", "cancelled", "acknowledged"
#: A call that no gesture has followed within this time was not understood.
_ANSWER_S = 6.0
_GOT_UP, _SENSOR_BACK = "The person has got up.", "It is back."


@dataclass(frozen=True)
class CareSettings(Settings):
    cancel_s: float = setting(30.0, "How long the person has to cancel, or to get up", (0.0, 600.0))
    silent_s: float = setting(
        30.0, "Report a worn sensor that is silent for this long", (1.0, 86400.0)
    )
    calls: int = setting(3, "Report so many calls without an understood gesture", (2, 100))
    calls_within_s: float = setting(120.0, "If they come within this time", (10.0, 3600.0))


@dataclass(frozen=True)
class Alert:
    id: str
    kind: str
    text: str
    state: str
    start: float
    due: float
    delivered: bool = False


class Alerts:
    def __init__(self, settings: CareSettings, pending: Iterable[Alert] = ()) -> None:
        #: Those that are waiting or raised, by id.
        self.open = {alert.id: alert for alert in pending}
        self._settings = settings
        self._changed = list(self.open.values())
        self._calls_t: list[float] = []
        self._silent: set[str] = set()

    @property
    def emergency(self) -> bool:
        """Someone may be on the floor, and nobody has taken that over."""
        return any(each.kind == "fall" and _GOT_UP not in each.text for each in self.open.values())

    def take_changes(self) -> list[Alert]:
        changed, self._changed = self._changed, []
        return changed

    def fall(self, now: float) -> None:
        if not any(alert.state == WAITING for alert in self.open.values()):
            self._add("fall", "A fall was noticed.", WAITING, now, now + self._settings.cancel_s)

    def cancel(self, how: str) -> bool:
        """Only until it is raised: from then on, the carer decides. Gives whether one was."""
        waiting = [alert for alert in self.open.values() if alert.state == WAITING]
        for alert in waiting:
            self._put(replace(alert, state=CANCELLED, text=f"{alert.text} {how}"))
        return bool(waiting)

    def got_up(self) -> None:
        self.cancel(_GOT_UP)
        for alert in list(self.open.values()):
            if alert.kind == "fall" and _GOT_UP not in alert.text:
                self._put(replace(alert, text=f"{alert.text} {_GOT_UP}"))

    def acknowledge(self, alert_id: str) -> bool:
        if alert := self.open.get(alert_id):
            self._put(replace(alert, state=ACKNOWLEDGED))
        return alert is not None

    def delivered(self, alert_id: str) -> None:
        if alert := self.open.get(alert_id):
            self._put(replace(alert, delivered=True))

    def called(self, now: float) -> None:
        self._calls_t = [t for t in self._calls_t if now - t <= self._settings.calls_within_s] + [
            now
        ]

    def understood(self) -> None:
        self._calls_t = []

    def sensor(self, name: str, silent_s: float, now: float) -> None:
        """One alert for each silence, and no second one while that is open."""
        text = f"The {name} sensor has gone silent."
        silent = silent_s >= self._settings.silent_s
        if silent == (name in self._silent):
            return
        self._silent ^= {name}
        if alert := next((a for a in self.open.values() if a.text.startswith(text)), None):
            self._put(replace(alert, text=text if silent else f"{text} {_SENSOR_BACK}"))
        elif silent:
            self._add("sensor_silent", text, RAISED, now, now)

    def step(self, now: float) -> None:
        for alert in list(self.open.values()):
            # A clock that has been set back must not hold an alert up.
            if alert.state == WAITING and not alert.start - 1 < now < alert.due:
                self._put(replace(alert, state=RAISED, text=f"{alert.text} Nobody has cancelled."))
        calls_t, wanted = self._calls_t, self._settings.calls
        if len(calls_t) < wanted:
            return
        # The last call has its chance of a gesture too.
        if now - calls_t[-1] > _ANSWER_S or len(calls_t) > wanted:
            self._calls_t = []
            if all(alert.kind != "not_understood" for alert in self.open.values()):
                text = "The person keeps calling, and is not understood."
                self._add("not_understood", text, RAISED, now, now)

    def _add(self, kind: str, text: str, state: str, start: float, due: float) -> None:
        self._put(Alert(uuid.uuid4().hex[:12], kind, text, state, start, due))

    def _put(self, alert: Alert) -> None:
        self.open[alert.id] = alert
        if alert.state in (CANCELLED, ACKNOWLEDGED):
            del self.open[alert.id]
        self._changed.append(alert)
