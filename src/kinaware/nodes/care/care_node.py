"""Alerts for a carer."""

import contextlib
import math
import time
from dataclasses import dataclass
from functools import partial

from sensor_msgs.msg import BatteryState, Joy
from std_msgs.msg import Bool, Empty
from std_srvs.srv import Trigger

from kinaware import msg
from kinaware.care import buttons, wording
from kinaware.care.alert import BUTTON, GESTURE, SERVICE, Alert
from kinaware.care.alerts import Alerts, CareSettings
from kinaware.care.batteries import Batteries
from kinaware.care.notify import NOTICE_LASTS_S
from kinaware.care.routes import VARIABLES, Routes, RouteSettings
from kinaware.care.store import FILE_NAME, AlertStore
from kinaware.database import store_path
from kinaware.errors import KinawareError
from kinaware.nodes.care.alert_messages import alert_message, record_message
from kinaware.nodes.care.fall_link import FallLink
from kinaware.nodes.runtime.base import ERROR, OK, WARN, Health, KinawareNode, latched, to_seconds
from kinaware.nodes.runtime.rate import AwakeClock
from kinaware.nodes.stores.backlog import Backlog
from kinaware.settings import refuse_unknown, setting
from kinaware.srv import AcknowledgeAlert, QueryAlerts

_SENSORS = {"waist": "fall/sensor_ok", "hand": "gesture/sensor_alive"}
#: By the sensor's name in a notice.
_BATTERIES = {
    "hand": "imu/battery",
    "waist": "waist/imu/battery",
    "left_thigh": "left/imu/battery",
    "right_thigh": "right/imu/battery",
    "left_foot": "left_foot/imu/battery",
    "right_foot": "right_foot/imu/battery",
}
_BATTERY_PERIOD_S = 3.0
#: Open alerts are sent again this often, for a page that has started late.
_REPEAT_S = 5.0
#: After a start, a fall node may know that the person has got up, or what was told already.
#: So nothing is raised or sent until one has been heard, or for this long.
_MEETING_S = 3.0
#: After a stall, the time for DDS to deliver what was held up.
_CATCHING_UP_S = 0.5
#: A driver sends the button first and its call after it, so a cancel waits this long for a call.
_CANCEL_WAIT_S = 0.25
#: The heartbeat stops when the waist sensor has not been reported well for this long.
_HEALTHY_S = 3.0
_MOST_QUERIED = 1000


@dataclass(frozen=True)
class CareNodeSettings(RouteSettings, CareSettings):
    store: str = setting("", "SQLite file; empty for the usual one, or `memory`")
    cancel_gesture: str = setting("cancel", "The gesture that says all is well; empty for none")
    cancel_buttons: str = setting("home,dock", "The buttons that say all is well, or `any`")
    call_buttons: str = setting("a", "The buttons that raise a waiting alert at once")
    worn: str = setting("waist,hand", "The sensors whose silence is reported")
    low_battery_pct: int = setting(20, "Tell of a worn sensor's battery at this charge", (5, 70))
    rehearsal: bool = setting(False, "Tell nobody, whatever URLs are set")


class CareNode(KinawareNode[CareNodeSettings]):
    """Raises alerts for falls, silent sensors and unanswered calls, and sees that they arrive."""

    default_name = "care"
    settings_type = CareNodeSettings
    live_settings = ("cancel_s", "silent_s", "calls", "calls_within_s", "cancel_gesture")
    closing_wave = 2
    _backlog: Backlog[Alert] | None = None
    _store: AlertStore | None = None

    def set_up(self) -> None:
        settings = self.settings
        worn = [name.strip() for name in settings.worn.split(",") if name.strip()]
        refuse_unknown(worn, _SENSORS, "worn sensor")
        self._buttons = buttons.Buttons(settings.call_buttons, settings.cancel_buttons)
        self._path, self._unopened = store_path(settings.store, FILE_NAME), ""
        self._routes = Routes(self._route_settings())
        self._alerts, self._awake = Alerts(settings, is_stored=self._is_stored), AwakeClock()
        self._batteries = Batteries(self._alerts, settings.low_battery_pct / 100)
        self._try_store()
        self._backlog = Backlog(self, lambda alerts: self._opened().save(alerts))
        self._output = self.create_publisher(msg.Alert, "alert", latched(100))
        self._emergency = self.create_publisher(Bool, "care/emergency", 1)
        self._falls = FallLink(self, self._alerts, self._awake)
        #: By the awake clock: when each sensor last worked, and until when a stall is caught up.
        self._working_s, self._resume_s = dict.fromkeys(worn, -math.inf), 0.0
        #: By the wall clock: since when falls have waited, if the node was stalled.
        self._deaf_since_t = math.inf
        self._called = False
        #: A cancel that waits for a call: by what, and when by the wall clock and the awake one.
        self._cancel: tuple[str, float, float] | None = None
        self._shown: dict[str, tuple[str, str, bool]] = {}
        self._listen(worn)
        self.create_service(Trigger, "~/cancel", self._on_cancel)
        self.create_service(AcknowledgeAlert, "~/acknowledge", self._on_acknowledge)
        self.create_service(QueryAlerts, "~/history", self._on_history)
        self.every(0.1, self._step)
        self.every(0.5, self._falls.keep_samples)
        self.every(_REPEAT_S, self._repeat)
        self.every(_BATTERY_PERIOD_S, self._read_batteries)

    def close(self) -> None:
        if self._backlog is not None:
            self._routes.close(self._alerts)
            for alert in self._alerts.take_changes():
                self._backlog.add(alert)
            self._backlog.flush()
        if self._store is not None:
            self._store.close()

    def health(self) -> list[Health]:
        assert self._backlog is not None
        count = len(self._alerts.open)
        problem = "; ".join(each.problem for each in self._routes.couriers if each.problem)
        level = ERROR if problem else WARN if count else OK
        unopened = Health(ERROR, self._unopened, part="store")
        return [
            Health(level, problem or f"open alerts: {count}"),
            self._backlog.health(self._store.name) if self._store else unopened,
        ]

    def _route_settings(self) -> RouteSettings:
        """Demos keep their alerts in memory, and must not alarm a carer through a stray export."""
        if self.settings.rehearsal:
            if any(getattr(self.settings, name) for name in VARIABLES):
                self.get_logger().warning(
                    "nobody is told of a simulation, unless source:=sim is given"
                )
            return RouteSettings()
        with_environment = self.settings.from_environment()
        if self._path is not None:
            return with_environment
        for name, variable in VARIABLES.items():
            if getattr(with_environment, name) != getattr(self.settings, name):
                self.get_logger().warning(
                    f"{variable} is not used, since store:=memory marks a rehearsal; give {name}:="
                )
        return self.settings

    def _listen(self, worn: list[str]) -> None:
        """These are polled, so that `_step` sets the order, also of what a stall has held up."""
        listen = partial(self.listen, polled=True, depth=100)
        self._answers = [
            listen(Empty, "attention", self._on_call),
            listen(msg.Gesture, "gesture", self._on_gesture),
            *(listen(Joy, topic, partial(self._on_buttons, topic)) for topic in buttons.TOPICS),
        ]
        self._sensors = [
            listen(Bool, _SENSORS[name], partial(self._on_sensor, name), depth=10) for name in worn
        ]
        self._gait = listen(msg.GaitChange, "gait/change", self._on_gait_change, latched=True)
        self._charges = [
            listen(BatteryState, topic, partial(self._on_battery, name), depth=10, latched=True)
            for name, topic in _BATTERIES.items()
        ]

    def _opened(self) -> AlertStore:
        if self._store is None:
            store = AlertStore(self._path)
            self._alerts.restore(store.pending(ended_since_t=time.time() - NOTICE_LASTS_S))
            self._store = store
        return self._store

    def _try_store(self) -> None:
        try:
            self._opened()
        except KinawareError as error:  # a fall must be told, store or no store
            if not self._unopened:
                self.get_logger().error(f"{error}; alerts are not kept")
            self._unopened = f"{error}; alerts are not kept"

    def _is_stored(self, alert_id: str) -> bool:
        with contextlib.suppress(KinawareError):
            return self._store is not None and self._store.has(alert_id)
        return False

    def _on_sensor(self, name: str, working: Bool) -> None:
        if working.data:
            self._working_s[name] = self._awake.now_s
            self._alerts.sensor_works(name, time.time())

    def _on_call(self, _: Empty) -> None:
        self._called, self._falls.called_t = True, time.time()

    def _on_gesture(self, gesture: msg.Gesture) -> None:
        self._alerts.understood()
        cancelling = self.settings.cancel_gesture
        if cancelling and gesture.label == cancelling and not gesture.cut_short:
            self._ask_to_cancel(GESTURE)

    def _on_buttons(self, topic: str, joy: Joy) -> None:
        calls, cancels = self._buttons.read(topic, joy.buttons)
        if calls:
            self._falls.called_t = time.time()
            self._alerts.call_for_help(time.time())
        elif cancels:
            self._ask_to_cancel(BUTTON)

    def _ask_to_cancel(self, by: str) -> None:
        """A press from before the countdown must not cancel it."""
        if self._alerts.counting_down and self._cancel is None:
            self._cancel = (by, time.time(), self._awake.now_s)

    def _on_gait_change(self, m: msg.GaitChange) -> None:
        text = wording.gait_change(m.person, m.figure, m.since, m.baseline, m.recent)
        self._alerts.notice("gait_change", m.person, f"{m.figure} {m.since}", text, time.time())

    def _read_batteries(self) -> None:
        for listener in self._charges:
            listener.poll()

    def _on_battery(self, sensor: str, battery: BatteryState) -> None:
        charging = battery.power_supply_status == BatteryState.POWER_SUPPLY_STATUS_CHARGING
        if battery.present and not charging:
            # The message's 32 bits make 20% a little more than 0.2.
            self._batteries.read(sensor, round(battery.percentage, 4), time.time())

    def _on_cancel(self, request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success = self._alerts.cancel(SERVICE, time.time())
        response.message = "cancelled" if response.success else "no alert is waiting"
        self._pass_on_changes()
        return response

    def _on_acknowledge(
        self, request: AcknowledgeAlert.Request, response: AcknowledgeAlert.Response
    ) -> AcknowledgeAlert.Response:
        response.success = self._alerts.acknowledge(request.id, time.time())
        response.message = "" if response.success else "no open alert has that id"
        self._pass_on_changes()
        return response

    def _on_history(
        self, request: QueryAlerts.Request, response: QueryAlerts.Response
    ) -> QueryAlerts.Response:
        since_t, until_t = to_seconds(request.since), to_seconds(request.until) or math.inf
        limit = min(request.limit or _MOST_QUERIED, _MOST_QUERIED)
        try:
            found = self._opened().between(since_t, until_t, limit)
            response.success, response.alerts = True, [record_message(each) for each in found]
        except KinawareError as error:
            response.message = str(error)
        return response

    def _step(self) -> None:
        if stalled_s := self._awake.tick():
            self._resume_s = self._awake.now_s + _CATCHING_UP_S
            self._deaf_since_t = min(self._deaf_since_t, time.time() - stalled_s)
        if self._awake.now_s >= self._resume_s:
            self._take_input()
            is_informed = self._falls.is_heard or self._awake.now_s > _MEETING_S
            if is_informed:
                self._decide()
            self._pass_on_changes()
            if is_informed:  # after storing, so that what a carer has been told is never forgotten
                self._routes.step(self._alerts, time.time(), self._would_notice_a_fall())
                self._pass_on_changes()
        self._emergency.publish(Bool(data=self._alerts.emergency))

    def _take_input(self) -> None:
        """A cancel counts for the falls that came before it, and a call also for those with it."""
        for listener in self._answers:
            listener.poll()
        self._falls.take(self._deaf_since_t)
        self._deaf_since_t = math.inf
        if self._called:
            self._called = False
            self._alerts.called(time.time())
        if self._cancel and self._awake.now_s - self._cancel[2] > _CANCEL_WAIT_S:
            (by, pressed_t, _), self._cancel = self._cancel, None
            self._alerts.cancel(by, pressed_t)
        for listener in self._sensors:
            listener.poll()

    def _decide(self) -> None:
        self._gait.poll()
        for name, working_s in self._working_s.items():
            silent_s = self._awake.now_s - max(working_s, 0.0)
            detail = self._falls.problem if name == "waist" else ""
            self._alerts.sensor_silent(name, silent_s, time.time(), detail)
        if self._cancel is None:  # a press in the last moment is in time
            self._alerts.step(time.time())

    def _would_notice_a_fall(self) -> bool:
        """Where no waist sensor is worn, the heartbeat stands for this node alone."""
        return self._awake.now_s - self._working_s.get("waist", math.inf) < _HEALTHY_S

    def _pass_on_changes(self) -> None:
        """A store that fails must not keep an alert from going out, so this never raises."""
        assert self._backlog is not None
        changes = self._alerts.take_changes()
        for alert in changes:
            self._backlog.add(alert)
            self._show(alert)
        self._falls.answer(bool(changes))

    def _show(self, alert: Alert) -> None:
        """A reminder to a phone changes nothing that the topic or the log tells."""
        shown = (alert.state, alert.text, alert.delivered)
        if self._shown.get(alert.id) != shown:
            known = {each.id for each in self._alerts.all()}
            self._shown = {key: each for key, each in self._shown.items() if key in known}
            self._shown[alert.id] = shown
            self._output.publish(alert_message(alert))
            delivered = ", delivered" if alert.delivered else ""
            self.get_logger().info(f"{alert.state}{delivered}: {alert.text}")

    def _repeat(self) -> None:
        self._try_store()
        for alert in self._alerts.open.values():
            self._output.publish(alert_message(alert))
