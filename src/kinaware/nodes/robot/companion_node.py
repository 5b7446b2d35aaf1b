"""Behaviours of a mobile base, commanded by gestures, a fall or a carer."""

import contextlib
import struct
import time
from dataclasses import dataclass, replace
from pathlib import Path

from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Odometry
from std_msgs.msg import Bool, String

from kinaware import msg
from kinaware.nodes.robot.e_stop import EStopKeeper, EStopSettings
from kinaware.nodes.robot.nav2 import Nav2Link
from kinaware.nodes.robot.tf import TfInput
from kinaware.nodes.robot.twist import TwistSettings, VelocityOutput
from kinaware.nodes.runtime.base import OK, WARN, Health, KinawareNode
from kinaware.nodes.runtime.spinner import FAILURE_TOPIC
from kinaware.recordings.messages.odometry import decode_motion
from kinaware.resources import config_file
from kinaware.robot.bindings import Binding, read_bindings
from kinaware.robot.companion import Companion
from kinaware.robot.settings import CompanionSettings
from kinaware.settings import setting
from kinaware.signal.planar import Point, Pose, Velocity, yaw_of

_PERIOD_S = 0.05
#: config/twist_mux.yaml locks the base when several of these are missing.
_E_STOPPED_PERIOD_S = 0.25
#: A multiplexer must pass the zero on before it locks, since it sends none of its own.
_ZERO_LEAD_S = 0.03


@dataclass(frozen=True)
class CompanionNodeSettings(EStopSettings, TwistSettings, CompanionSettings):
    bindings: str = setting("", "YAML file of bindings; empty for config/bindings.yaml")
    map_frame: str = setting("map", "Nav2 gets its goals in this frame, if tf knows it")


class CompanionNode(KinawareNode[CompanionNodeSettings]):
    """Turns gestures into `cmd_vel`, closed-loop on `odom`."""

    default_name = "companion"
    settings_type = CompanionNodeSettings
    live_settings = tuple(
        rule.name for rule in CompanionSettings.rules() if rule.name != "navigation"
    )
    closing_wave = 0
    _nav2: Nav2Link | None = None
    _output: VelocityOutput | None = None

    def set_up(self) -> None:
        path = Path(self.settings.bindings or config_file("bindings.yaml")).expanduser()
        self._bindings = read_bindings(path)
        if not any(binding.behaviour == "sit" for binding in self._bindings.values()):
            self.get_logger().warning(
                f"{path}: nothing is bound to sit, so no gesture stops the robot"
            )
        self._companion = Companion(self.settings)
        self._odom_frame, self._tf = "odom", TfInput(self)
        self._person: tuple[PoseStamped, float] | None = None
        if any(binding.frame for binding in self._bindings.values()):
            self._tf.listen()
        if self.settings.navigation == "nav2":
            self._tf.listen()
            self._nav2 = Nav2Link(self, self._companion.navigator, self._in_map)
        self._output = VelocityOutput(self, self.settings)
        self._cues = self.create_publisher(msg.Cue, "cue", 10)
        self._reports = self.create_publisher(msg.BehaviourReport, "behaviour", 100)
        self.listen(Bool, "gesture/sensor_ok", self._on_sensor, depth=1)
        self._odometry = self.listen(
            Odometry, "odom", self._on_odometry, depth=1, raw=True, polled=True
        )
        self.listen(PoseStamped, "person_pose", self._on_person, depth=1)
        self.listen(msg.Hazards, "hazards", self._on_hazards)
        self.listen(msg.Gesture, "gesture", self._on_gesture)
        self.listen(Twist, "carer/cmd_vel", self._on_joystick, depth=1)
        self.listen(Bool, "care/emergency", self._on_emergency, depth=1)
        self._stopped = self.create_publisher(Bool, "companion/e_stopped", 1)
        self.listen(String, FAILURE_TOPIC, self._on_node_failed)
        EStopKeeper(self, self._on_e_stop)
        self.every(_E_STOPPED_PERIOD_S, self._publish_e_stopped)
        self.every(_PERIOD_S, self._step)

    def close(self) -> None:
        if self._output is not None and self._companion.behaviour:
            self._companion.halt("shutting down", time.monotonic())
            self._output.send(Velocity())
            if self._nav2:
                self._nav2.exchange()
            self._report()
            time.sleep(0.05)  # for the zero to leave before the publisher does

    def health(self) -> list[Health]:
        doing = self._companion.behaviour or "idle"
        if reason := self._companion.reason_to_stay(time.monotonic()):
            return [Health(WARN, f"held: {reason}", {"behaviour": doing})]
        if self._nav2 and not self._companion.navigator.present:
            absent = "no navigator is running; start Nav2, or set navigation:=direct"
            return [Health(WARN, absent, {"behaviour": doing})]
        return [Health(OK, doing, {"behaviour": doing})]

    def _on_sensor(self, message: Bool) -> None:
        self._companion.sensor(message.data, time.monotonic())
        if not message.data and self._companion.behaviour:
            self._step()

    def _on_node_failed(self, name: String) -> None:
        self._companion.halt_if_moving(f"the {name.data} node crashed", time.monotonic())
        self._step()

    def _on_odometry(self, cdr: bytes) -> None:
        with contextlib.suppress(struct.error):
            motion = decode_motion(cdr)
            self._odom_frame = motion.frame_id or self._odom_frame
            pose = Pose(*motion.position_m[:2], yaw_of(*motion.orientation))
            self._companion.odometry(pose, time.monotonic())

    def _on_person(self, message: PoseStamped) -> None:
        self._person = (message, time.monotonic())
        if message.header.frame_id not in ("", self._odom_frame):
            self._tf.listen()

    def _place_person(self) -> None:
        """Done when it is needed, and not when it is heard, since the transform changes."""
        if self._person is None:
            return
        message, heard_t = self._person
        position, frame = message.pose.position, message.header.frame_id
        if point := self._in_odom((position.x, position.y), frame, position.z):
            self._companion.person(point, heard_t)
        else:
            self.get_logger().warning(
                f"person_pose is ignored: {self._no_transform(frame)}", throttle_duration_sec=30
            )

    def _in_odom(self, point: Point, frame: str, height_m: float = 0.0) -> Point | None:
        pose = self._tf.convert(Pose(*point), frame, self._odom_frame, height_m)
        return pose.point if pose else None

    def _in_map(self, goal: Pose) -> tuple[str, Pose]:
        """There, a goal stays put while the odometry drifts."""
        pose = self._tf.convert(goal, self._odom_frame, self.settings.map_frame)
        return (self.settings.map_frame, pose) if pose else (self._odom_frame, goal)

    def _no_transform(self, frame: str) -> str:
        return f"tf has no transform from {frame!r} to {self._odom_frame!r}"

    def _on_hazards(self, m: msg.Hazards) -> None:
        felt = {
            "bump": m.bump_left or m.bump_right,
            "cliff": m.cliff_left or m.cliff_front_left or m.cliff_front_right or m.cliff_right,
            "wheel drop": m.wheel_drop,
        }
        present = frozenset(filter(felt.get, felt))
        self._companion.hazards(present, time.monotonic(), m.bump_left and not m.bump_right)

    def _on_gesture(self, message: msg.Gesture) -> None:
        binding = self._bindings.get(message.label)
        if binding is None and message.label != "cancel":  # That one is for the care node.
            self.get_logger().warning(
                f"no binding for {message.label!r}; bound are {', '.join(self._bindings)}"
            )
        elif binding and (not message.cut_short or binding.behaviour == "sit"):
            self._command(binding)

    def _command(self, binding: Binding) -> None:
        spot_m = self._in_odom(binding.spot_m, binding.frame)
        if spot_m or binding.behaviour == "sit":
            self._companion.command(replace(binding, spot_m=spot_m or (0, 0)), time.monotonic())
        else:
            self._companion.refuse(binding.behaviour, self._no_transform(binding.frame))

    def _on_joystick(self, twist: Twist) -> None:
        self._companion.drive(Velocity(twist.linear.x, twist.angular.z), time.monotonic())

    def _on_emergency(self, message: Bool) -> None:
        spot_m: Point | None = (1.0, 0.0)
        comes = [each for each in self._bindings.values() if each.behaviour == "come"]
        if message.data:
            self._place_person()
            spot_m = self._in_odom(comes[0].spot_m, comes[0].frame) if comes else spot_m
        self._companion.emergency(message.data, spot_m, time.monotonic())

    def _on_e_stop(self, engaged: bool) -> None:
        self._companion.e_stop(engaged, time.monotonic())
        if engaged:
            self._step()
            time.sleep(_ZERO_LEAD_S)
        self._publish_e_stopped()

    def _publish_e_stopped(self) -> None:
        self._stopped.publish(Bool(data=self._companion.e_stopped))

    def _step(self) -> None:
        assert self._output is not None
        self._odometry.poll()
        if self._companion.behaviour:
            self._place_person()
        if (velocity := self._companion.step(time.monotonic())) is not None:
            self._output.send(velocity)
        if self._nav2:
            self._nav2.exchange()
        if siren := self._companion.take_siren(time.monotonic()):
            self._cues.publish(msg.Cue(light=siren.light, song=list(siren.song)))
        self._report()

    def _report(self) -> None:
        for report in self._companion.take_reports():
            if report.cue:
                self._cues.publish(msg.Cue(light=report.cue.light, song=list(report.cue.song)))
            message = msg.BehaviourReport(
                behaviour=report.behaviour, state=report.state, reason=report.reason
            )
            message.header.stamp = self.get_clock().now().to_msg()
            self._reports.publish(message)
            because = f": {report.reason}" if report.reason else ""
            self.get_logger().info(f"{report.behaviour} {report.state}{because}")
