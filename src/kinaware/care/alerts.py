"""What becomes an alert, and when. It does no I/O; times are seconds since 1970."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from kinaware.care.alert import (
    ACKNOWLEDGED,
    AT_ONCE,
    CALL,
    CANCELLED,
    CARER,
    COUNTDOWN,
    FALL,
    GOT_UP,
    NEWER_ALERT,
    NOT_UNDERSTOOD,
    NOTICE,
    RAISED,
    SENSOR_SILENT,
    WAITING,
    Alert,
    new_id,
)
from kinaware.care.wording import describe
from kinaware.settings import Settings, setting

#: A call that no gesture has followed within this time was not understood.
_ANSWER_S = 6.0
#: So many closed alerts stay in memory: far more notices than could be waiting to be sent.
MOST_CLOSED = 50
#: The wall clock may be corrected by this much without counting as set back.
_CLOCK_SLACK_S = 1.0


@dataclass(frozen=True)
class CareSettings(Settings):
    cancel_s: float = setting(30.0, "How long the person has to cancel, or to get up", (0.0, 600.0))
    silent_s: float = setting(
        30.0, "Report a worn sensor that is silent or of no use for this long", (1.0, 86400.0)
    )
    calls: int = setting(3, "Report so many calls without an understood gesture", (2, 100))
    calls_within_s: float = setting(120.0, "If they come within this time", (10.0, 3600.0))


class Alerts:
    """The open alerts, and the last closed ones.

    Parameters
    ----------
    settings
        The times and counts.
    pending
        Alerts from before a restart, oldest first.
    is_stored
        Whether an id is that of an alert which is too old to be in memory.
    """

    def __init__(
        self,
        settings: CareSettings,
        pending: Iterable[Alert] = (),
        is_stored: Callable[[str], bool] = lambda alert_id: False,
    ) -> None:
        #: Those that are waiting or raised, by id.
        self.open: dict[str, Alert] = {}
        #: The last of the others, by id.
        self.closed: dict[str, Alert] = {}
        self._settings, self._is_stored = settings, is_stored
        self._changed: list[Alert] = []
        self._calls_t: list[float] = []
        #: By sensor: the id of the alert about its present silence.
        self._silences: dict[str, str] = {}
        self.restore(pending)

    @property
    def emergency(self) -> bool:
        """Someone may be on the floor, and nobody has taken that over."""
        return any(each.kind == FALL and not each.resolved for each in self.open.values())

    @property
    def counting_down(self) -> bool:
        return bool(self._waiting())

    def all(self) -> list[Alert]:
        return [*self.closed.values(), *self.open.values()]

    def take_changes(self) -> list[Alert]:
        changed, self._changed = self._changed, []
        return changed

    def knows(self, alert_id: str) -> bool:
        return self._get(alert_id) is not None or self._is_stored(alert_id)

    def restore(self, alerts: Iterable[Alert]) -> None:
        """Take over alerts from before a restart. Those that are here already are left alone."""
        for alert in alerts:
            if self._get(alert.id):
                continue
            self._keep(alert)
            if alert.is_open:
                self._changed.append(alert)
            if alert.kind == SENSOR_SILENT and not alert.resolved:
                self._silences[alert.subject] = alert.id

    def fall(self, noticed_t: float, alert_id: str = "") -> None:
        """The countdown runs from `noticed_t`, however late the news has come."""
        if alert_id and self.knows(alert_id):
            return
        if any(each.state == WAITING or noticed_t < each.due for each in self._falls_down()):
            return  # it came during a countdown, which stands for both falls
        due = noticed_t + self._settings.cancel_s
        self._put(Alert(alert_id or new_id(), FALL, "", WAITING, noticed_t, due))

    def got_up(self, noticed_t: float) -> None:
        """In time, this cancels the alert. Later, it only adds to what the carer is told."""
        for alert in self._falls_down():
            if noticed_t < alert.start:  # old news, of an earlier fall
                continue
            up = replace(alert, resolved=True, resolved_t=noticed_t)
            if alert.state != WAITING:
                self._put(up)
            elif noticed_t < alert.due:
                self._put(replace(up, state=CANCELLED, ended_by=GOT_UP, ended_t=noticed_t))
            else:
                self._put(replace(up, state=RAISED, raised_by=COUNTDOWN))

    def cancel(self, by: str, now: float) -> bool:
        """Only during the countdown: from then on, the carer decides. Gives whether one was."""
        waiting = [alert for alert in self._waiting() if alert.start <= now < alert.due]
        for alert in waiting:
            self._put(replace(alert, state=CANCELLED, ended_by=by, ended_t=now))
        return bool(waiting)

    def call_for_help(self, now: float) -> None:
        """Raise what is waiting, at once."""
        for alert in self._waiting():
            self._put(replace(alert, state=RAISED, raised_by=CALL, due=min(alert.due, now)))

    def called(self, now: float) -> None:
        """After a fall, a call asks for help. At other times, a gesture should follow it."""
        if self.emergency:
            self.call_for_help(now)
            return
        recent_t = [t for t in self._calls_t if now - t <= self._settings.calls_within_s]
        self._calls_t = [*recent_t, now]

    def understood(self) -> None:
        self._calls_t = []

    def acknowledge(self, alert_id: str, now: float) -> bool:
        if alert := self.open.get(alert_id):
            self._put(replace(alert, state=ACKNOWLEDGED, ended_by=CARER, ended_t=now))
        return alert is not None

    def delivered(self, alert_id: str) -> None:
        """The webhook has accepted it."""
        if alert := self._get(alert_id):
            self._put(replace(alert, delivered=True))

    def told(self, alert_id: str, service: str, sent_t: float) -> None:
        """A service of `notify` has accepted it."""
        if alert := self._get(alert_id):
            self._put(replace(alert, told_t=alert.told_t | {service: sent_t}))

    def notice(self, kind: str, subject: str, occasion: str, text: str, now: float) -> None:
        """Tell the carer something quietly, and only once for each kind, subject and occasion.

        For a low battery, `subject` would be the sensor, and `occasion` when it was last charged.
        """
        alert_id = hashlib.sha256(repr((kind, subject, occasion)).encode()).hexdigest()[:12]
        if not self.knows(alert_id):
            text = "".join(letter if letter.isprintable() else " " for letter in text)
            self._put(Alert(alert_id, kind, text, NOTICE, now, now, subject=subject, ended_t=now))

    def sensor_silent(self, name: str, silent_s: float, now: float, detail: str = "") -> None:
        """Each silence is an alert of its own, which replaces that about the one before."""
        if silent_s < self._settings.silent_s or name in self._silences:
            return
        for earlier in list(self.open.values()):
            if (earlier.kind, earlier.subject) == (SENSOR_SILENT, name):
                self._put(replace(earlier, state=CANCELLED, ended_by=NEWER_ALERT, ended_t=now))
        self._silences[name] = self._raise(SENSOR_SILENT, now, name, detail)

    def sensor_works(self, name: str, now: float) -> None:
        if alert := self._get(self._silences.pop(name, "")):
            self._put(replace(alert, resolved=True, resolved_t=now))

    def step(self, now: float) -> None:
        for alert in self._waiting():
            # A clock that has been set back must not hold an alert up.
            if not alert.start - _CLOCK_SLACK_S < now < alert.due:
                self._put(replace(alert, state=RAISED, raised_by=COUNTDOWN))
        calls_t, wanted = self._calls_t, self._settings.calls
        if len(calls_t) < wanted:
            return
        # The last call has its chance of a gesture too.
        if now - calls_t[-1] > _ANSWER_S or len(calls_t) > wanted:
            self._calls_t = []
            if all(alert.kind != NOT_UNDERSTOOD for alert in self.open.values()):
                self._raise(NOT_UNDERSTOOD, now)

    def _get(self, alert_id: str) -> Alert | None:
        return self.open.get(alert_id) or self.closed.get(alert_id)

    def _waiting(self) -> list[Alert]:
        return [alert for alert in self.open.values() if alert.state == WAITING]

    def _falls_down(self) -> list[Alert]:
        return [each for each in self.open.values() if each.kind == FALL and not each.resolved]

    def _raise(self, kind: str, now: float, subject: str = "", detail: str = "") -> str:
        alert = Alert(new_id(), kind, "", RAISED, now, now, False, subject, detail, AT_ONCE)
        self._put(alert)
        return alert.id

    def _put(self, alert: Alert) -> None:
        alert = replace(alert, text=describe(alert))
        self._keep(alert)
        self._changed.append(alert)

    def _keep(self, alert: Alert) -> None:
        if alert.is_open:
            self.open[alert.id] = alert
            return
        self.open.pop(alert.id, None)
        self.closed[alert.id] = alert
        if len(self.closed) > MOST_CLOSED:
            del self.closed[next(iter(self.closed))]
