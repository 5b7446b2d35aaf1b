"""Tells what happens in the demo, a line for each event."""

import math
import time

from nav_msgs.msg import Odometry

from kinaware import msg
from kinaware.nodes.runtime.base import KinawareNode
from kinaware.settings import Settings
from kinaware.signal.samples import GRAVITY_M_S2


class Narrator(KinawareNode[Settings]):
    default_name = "narrator"
    settings_type = Settings

    def set_up(self) -> None:
        self._started_t = time.monotonic()
        self._place = ""
        self.listen(msg.Gesture, "gesture", self._on_gesture)
        self.listen(msg.BehaviourReport, "behaviour", self._on_behaviour)
        self._odometry = self.listen(Odometry, "odom", self._on_odometry, depth=1, polled=True)
        self.listen(msg.Occupancy, "floor/occupancy", self._on_occupancy)
        self.listen(msg.Movement, "floor/movement", self._on_movement)
        self.listen(msg.GaitSummary, "gait/summary", self._on_bout)
        self._modes: dict[str, str] = {}
        self.listen(msg.TravelMode, "travel/mode", self._on_mode)
        self.listen(msg.RoadSpot, "road/spot", self._on_spot)
        self._alerts: dict[str, str] = {}
        self.listen(msg.Fall, "fall", self._on_fall)
        self.listen(msg.Alert, "alert", self._on_alert)
        self._gait, self._gait_t = "standing", 0.0
        self.every(0.2, self.listen(msg.Speed, "speed", self._on_speed, depth=1, polled=True).poll)

    def _say(self, who: str, text: str) -> None:
        print(f"{time.monotonic() - self._started_t:6.1f} s  {who:<8}{text}", flush=True)

    def _on_gesture(self, gesture: msg.Gesture) -> None:
        self._say("gesture", f" {gesture.label} (confidence {gesture.confidence:.2f})")

    def _on_behaviour(self, report: msg.BehaviourReport) -> None:
        self._odometry.poll()
        because = f" ({report.reason})" if report.reason else ""
        self._say("robot", f" {report.behaviour} {report.state}{because}{self._place}")

    def _on_odometry(self, message: Odometry) -> None:
        position = message.pose.pose.position
        self._place = f" at x {position.x:.2f} m, y {position.y:.2f} m"

    def _on_speed(self, speed: msg.Speed) -> None:
        gait = "running" if speed.speed_m_s > 2.2 else "walking" if speed.speed_m_s else "standing"
        gait += " in place" * speed.in_place
        if gait != self._gait and time.monotonic() - self._gait_t > 1:
            self._gait, self._gait_t = gait, time.monotonic()
            self._say("legs", f" {gait}")

    def _on_occupancy(self, message: msg.Occupancy) -> None:
        weight = f"someone of {message.weight_n / GRAVITY_M_S2:.0f} kg stepped on"
        self._say("floor", f" {weight if message.occupied else 'they stepped off'}")

    def _on_movement(self, movement: msg.Movement) -> None:
        if movement.label == "jump" and movement.next:
            self._say("floor", f" that jump was {100 * movement.height_flight_m:.0f} cm high")
        elif not movement.revision:
            self._say("floor", f" {movement.label}")

    def _on_bout(self, bout: msg.GaitSummary) -> None:
        if bout.scope == "bout" and math.isfinite(uneven_pct := bout.swing_asymmetry_pct):
            walk = f"{bout.strides} strides at {bout.cadence_steps_min:.0f} steps a minute"
            self._say("gait", f" {walk}; the swings differ by {abs(uneven_pct):.0f}%")

    def _on_mode(self, mode: msg.TravelMode) -> None:
        if self._modes.get(mode.phone) != mode.label:
            self._modes[mode.phone] = mode.label
            self._say("phone", f" {mode.phone} is {mode.label}")

    def _on_spot(self, spot: msg.RoadSpot) -> None:
        news = "is new" if spot.passes == 1 else f"has been felt {spot.passes} times"
        self._say("road", f" pothole {spot.id} {news}")

    def _on_fall(self, fall: msg.Fall) -> None:
        self._say(
            "waist", " up again" if fall.got_up else f" a fall (confidence {fall.confidence:.2f})"
        )

    def _on_alert(self, alert: msg.Alert) -> None:
        if self._alerts.get(alert.id) != alert.state:
            self._alerts[alert.id] = alert.state
            self._say("alert", f" {alert.state}: {alert.text}")
