"""Alerts for a carer."""

import time
from dataclasses import dataclass
from functools import partial

from sensor_msgs.msg import Joy
from std_msgs.msg import Bool, Empty
from std_srvs.srv import Trigger

from kinaware import msg
from kinaware.care.alerts import RAISED, Alert, Alerts, CareSettings
from kinaware.care.store import FILE_NAME, AlertStore
from kinaware.care.webhook import Webhook
from kinaware.database import store_path
from kinaware.errors import KinawareError
from kinaware.nodes.runtime.base import ERROR, OK, WARN, Health, KinawareNode, latched, to_stamp
from kinaware.nodes.stores.backlog import Backlog
from kinaware.settings import refuse_unknown, setting
from kinaware.srv import AcknowledgeAlert

_SENSORS = {"waist": "fall/sensor_ok", "hand": "gesture/sensor_alive"}
#: Open alerts are sent again this often, for a page that has started late.
_REPEAT_S = 5.0


@dataclass(frozen=True)
class CareNodeSettings(CareSettings):
    webhook: str = setting("", "URL to post alerts to")
    store: str = setting("", "SQLite file; empty for the usual one, or `memory`")
    cancel_gesture: str = setting("away", "The gesture that says all is well")
    worn: str = setting("waist,hand", "The sensors whose silence is reported")


class CareNode(KinawareNode[CareNodeSettings]):
    """Raises alerts for falls, silent sensors and unanswered calls, and sees that they arrive."""

    default_name = "care"
    settings_type = CareNodeSettings
    closing_wave = 2
    _backlog: Backlog[Alert] | None = None
    _webhook: Webhook | None = None
    _store: AlertStore | None = None

    def set_up(self) -> None:
        settings = self.settings
        worn = [name.strip() for name in settings.worn.split(",") if name.strip()]
        refuse_unknown(worn, _SENSORS, "worn sensor")
        self._webhook = Webhook(settings.webhook) if settings.webhook else None
        self._path, self._unopened = store_path(settings.store, FILE_NAME), ""
        try:
            self._alerts = Alerts(settings, self._opened().pending())
        except KinawareError as error:  # a fall must be told, store or no store
            self._alerts, self._unopened = Alerts(settings), f"{error}; alerts are not kept"
            self.get_logger().error(self._unopened)
        self._backlog = Backlog(self, lambda alerts: self._opened().save(alerts))
        self._output = self.create_publisher(msg.Alert, "alert", latched(100))
        self._emergency = self.create_publisher(Bool, "care/emergency", 1)
        self._working_t = dict.fromkeys(worn, time.monotonic())
        self._pressed: dict[str, set[int]] = {}
        for name in worn:
            self.every(
                0.5,
                self.listen(
                    Bool, _SENSORS[name], partial(self._on_sensor, name), depth=10, polled=True
                ).poll,
            )
        self.listen(msg.Fall, "fall", self._on_fall)
        self.listen(msg.Gesture, "gesture", self._on_gesture)
        self.listen(Empty, "attention", lambda _: self._alerts.called(time.time()))
        for topic in ("joy", "create/buttons"):
            self.listen(Joy, topic, partial(self._on_buttons, topic))
        self.create_service(Trigger, "~/cancel", self._on_cancel)
        self.create_service(AcknowledgeAlert, "~/acknowledge", self._on_acknowledge)
        self.every(0.1, self._step)
        self.every(_REPEAT_S, self._repeat)

    def close(self) -> None:
        if self._webhook is not None:
            self._webhook.close()
        if self._backlog is not None:
            for alert in self._alerts.take_changes():
                self._backlog.add(alert)
            self._backlog.flush()
        if self._store is not None:
            self._store.close()

    def health(self) -> list[Health]:
        assert self._backlog is not None
        count, problem = len(self._alerts.open), self._webhook.problem if self._webhook else ""
        level = ERROR if problem else WARN if count else OK
        unopened = Health(ERROR, self._unopened, part="store")
        return [
            Health(level, problem or f"open alerts: {count}"),
            self._backlog.health(self._store.name) if self._store else unopened,
        ]

    def _opened(self) -> AlertStore:
        self._store = self._store or AlertStore(self._path)
        return self._store

    def _on_sensor(self, name: str, working: Bool) -> None:
        if working.data:
            self._working_t[name] = time.monotonic()

    def _on_fall(self, fall: msg.Fall) -> None:
        if fall.got_up:
            self._alerts.got_up()
        else:
            self._alerts.fall(time.time())
        self._step()

    def _on_gesture(self, gesture: msg.Gesture) -> None:
        self._alerts.understood()
        if gesture.label == self.settings.cancel_gesture and not gesture.cut_short:
            self._alerts.cancel("The person cancelled by gesture.")

    def _on_buttons(self, topic: str, joy: Joy) -> None:
        """Only a fresh press: someone may be lying on a button."""
        before = self._pressed.get(topic, set())
        self._pressed[topic] = {number for number, down in enumerate(joy.buttons) if down}
        if self._pressed[topic] - before:
            self._alerts.cancel("The person cancelled by button.")

    def _on_cancel(self, request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success = self._alerts.cancel("The person cancelled by button.")
        response.message = "cancelled" if response.success else "no alert is waiting"
        return response

    def _on_acknowledge(
        self, request: AcknowledgeAlert.Request, response: AcknowledgeAlert.Response
    ) -> AcknowledgeAlert.Response:
        response.success = self._alerts.acknowledge(request.id)
        response.message = "" if response.success else "no open alert has that id"
        return response

    def _step(self) -> None:
        assert self._backlog is not None
        for name, working_t in self._working_t.items():
            self._alerts.sensor(name, time.monotonic() - working_t, time.time())
        self._alerts.step(time.time())
        if self._webhook is not None:
            due = [a for a in self._alerts.open.values() if a.state == RAISED and not a.delivered]
            for alert_id in self._webhook.exchange(due):
                self._alerts.delivered(alert_id)
        self._emergency.publish(Bool(data=self._alerts.emergency))
        # A store that fails must not keep an alert from going out, so this never raises.
        for alert in self._alerts.take_changes():
            self._backlog.add(alert)
            self._publish(alert)
            self.get_logger().info(f"{alert.state}{', delivered' * alert.delivered}: {alert.text}")

    def _repeat(self) -> None:
        for alert in self._alerts.open.values():
            self._publish(alert)

    def _publish(self, alert: Alert) -> None:
        times = {"start": to_stamp(alert.start), "due": to_stamp(alert.due)}
        self._output.publish(msg.Alert(**vars(alert) | times))
