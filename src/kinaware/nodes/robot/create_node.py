"""Driver of the iRobot Create 1 and 2."""

import math
import time
from dataclasses import dataclass, replace

from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState, Joy
from std_srvs.srv import Trigger

from kinaware import msg
from kinaware.devices.create.device import CreateDevice
from kinaware.devices.create.protocol import MODELS
from kinaware.devices.create.session import COMMAND_TIMEOUT_S, CreateState
from kinaware.nodes.robot.e_stop import EStopKeeper, EStopSettings
from kinaware.nodes.robot.tf import fill_pose, tf_message, tf_publisher
from kinaware.nodes.robot.twist import TwistSettings, listen_for_velocity
from kinaware.nodes.runtime.base import OK, WARN, Health
from kinaware.nodes.sensors.driver import EMULATED, DriverNode
from kinaware.settings import setting
from kinaware.sim.create.robot import EmulatedCreate

_ODOMETRY_PERIOD_S = 0.04
_HAZARDS_PERIOD_S = 0.2
_BATTERY_PERIOD_S = 1.0
#: Of a 6 by 6 covariance: x, y, z, roll, pitch, yaw.
_DIAGONAL = slice(None, None, 7)
#: The floor holds the height, roll and pitch at zero, as the wheels do the sideways speed.
_HELD_VARIANCE = 1e-4
#: In (m/s)² and (rad/s)²: a few encoder ticks over the 90 ms in which the velocity is measured.
_SPEED_VARIANCE, _TURN_VARIANCE = 0.02**2, 0.1**2
#: Colour and brightness of the power light.
_LIGHTS = {"off": (0, 0), "green": (0, 255), "amber": (64, 255), "red": (255, 255)}


@dataclass(frozen=True)
class CreateSettings(EStopSettings, TwistSettings):
    port: str = setting("/dev/ttyUSB0", "Serial device, or `sim` for an emulated robot")
    model: str = setting("create2", "Which robot it is", choices=tuple(MODELS))
    baud: int = setting(0, "0 for the model's own", (0, 115200))
    command_timeout_s: float = setting(
        COMMAND_TIMEOUT_S, "Stop the wheels after this much silence", (0.05, 0.5)
    )
    odom_frame: str = setting("odom", "Frame of the odometry")
    publish_tf: bool = setting(True, "Publish the odometry on /tf too; false if a filter does")


class CreateNode(DriverNode[CreateSettings]):
    """`cmd_vel` in; odometry, battery and hazards out."""

    default_name = "create"
    settings_type = CreateSettings

    def set_up(self) -> None:
        settings, model = self.settings, MODELS[self.settings.model]
        port = self.port_for(settings.port, lambda: EmulatedCreate(model.generation))
        device = CreateDevice(port, settings.baud, model, self._publish, settings.command_timeout_s)
        self._device = device
        self._robot = self.watch(settings.model, device, lambda: device.session.lost_frames)
        self._robot.details = lambda: {
            "mode": device.session.mode,
            "emulated": settings.port == EMULATED,
        }
        self._odometry = self.create_publisher(Odometry, "odom", 10)
        self._tf = tf_publisher(self) if settings.publish_tf else None
        self._hazards = self.create_publisher(msg.Hazards, "hazards", 10)
        self._battery = self.create_publisher(BatteryState, "battery_state", 1)
        self._buttons, self._pressed = self.create_publisher(Joy, "create/buttons", 10), 0
        self._sent_t: dict[str, float] = {}
        self._felt: tuple[bool, ...] = ()
        self._frames = 0
        EStopKeeper(self, device.e_stop)
        listen_for_velocity(self, settings, "cmd_vel", device.command)
        if settings.port == EMULATED:  # No real base listens here, so a simulated hand may use it.
            listen_for_velocity(self, settings, "sim/cmd_vel", device.command)
        self.listen(msg.Cue, "cue", self._on_cue)
        self.create_service(Trigger, "~/dock", self._on_dock)

    def health(self) -> list[Health]:
        (health,) = super().health()
        if health.level == OK and self._device.session.e_stopped:
            return [replace(health, level=WARN, message="held: e-stop")]
        return [health]

    def _on_cue(self, cue: msg.Cue) -> None:
        self._device.cue(*_LIGHTS.get(cue.light, _LIGHTS["off"]), list(cue.song))

    def _on_dock(self, request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success = self._device.dock()
        if response.success:
            response.message = "seeking the dock"
        elif self._device.session.e_stopped:
            response.message = "the e-stop is engaged"
        else:
            response.message = "the robot is not connected"
        return response

    def _due(self, topic: str, period_s: float) -> bool:
        if due := time.monotonic() - self._sent_t.get(topic, -math.inf) >= period_s:
            self._sent_t[topic] = time.monotonic()
        return due

    def _publish(self, state: CreateState) -> None:
        before, self._frames = self._frames, self._device.session.frames
        self._robot.count(self._frames - before)
        stamp = self.get_clock().now().to_msg()
        felt = (*state.bumps, *state.cliffs, state.wheel_drop)
        messages = []
        if self._due("hazards", _HAZARDS_PERIOD_S) or felt != self._felt:
            self._felt = felt
            names = list(msg.Hazards.get_fields_and_field_types())[1:]
            messages.append((self._hazards, msg.Hazards(**dict(zip(names, felt, strict=True)))))
        if (pressed := state.values["buttons"]) != self._pressed:
            self._pressed = pressed
            messages.append((self._buttons, Joy(buttons=[pressed >> bit & 1 for bit in range(8)])))
        if self._due("battery", _BATTERY_PERIOD_S):
            messages.append((self._battery, _battery(state)))
        if self._due("odom", _ODOMETRY_PERIOD_S):
            messages.append((self._odometry, _odometry(state, self.settings)))
        for publisher, message in messages:
            message.header.stamp = stamp
            message.header.frame_id = message.header.frame_id or self.settings.base_frame
            publisher.publish(message)
            if publisher is self._odometry and self._tf and self._tf.get_subscription_count():
                self._tf.publish(tf_message(_transform(message)))


def _odometry(state: CreateState, settings: CreateSettings) -> Odometry:
    message = Odometry(child_frame_id=settings.base_frame)
    message.header.frame_id = settings.odom_frame
    fill_pose(message.pose.pose, state.pose)
    twist = message.twist.twist
    twist.linear.x, twist.angular.z = state.velocity.forward_m_s, state.velocity.turn_rad_s
    position_m2, heading_rad2 = state.variances
    flat = [_HELD_VARIANCE] * 3
    message.pose.covariance[_DIAGONAL] = [position_m2, position_m2, *flat, heading_rad2]
    message.twist.covariance[_DIAGONAL] = [_SPEED_VARIANCE, _HELD_VARIANCE, *flat, _TURN_VARIANCE]
    return message


def _transform(odometry: Odometry) -> TransformStamped:
    message = TransformStamped(header=odometry.header, child_frame_id=odometry.child_frame_id)
    pose, translation = odometry.pose.pose, message.transform.translation
    translation.x, translation.y = pose.position.x, pose.position.y
    message.transform.rotation = pose.orientation
    return message


def _battery(state: CreateState) -> BatteryState:
    values = state.values
    status = BatteryState.POWER_SUPPLY_STATUS_DISCHARGING
    if values["charging_state"] == 3:  # trickle
        status = BatteryState.POWER_SUPPLY_STATUS_FULL
    elif values["charging_state"] in (1, 2):
        status = BatteryState.POWER_SUPPLY_STATUS_CHARGING
    elif state.on_dock or state.on_cable:
        status = BatteryState.POWER_SUPPLY_STATUS_NOT_CHARGING
    capacity_mah = values["capacity_mah"]
    return BatteryState(
        voltage=values["voltage_mv"] / 1000,
        current=values["current_ma"] / 1000,
        temperature=float(values["temperature_c"]),
        charge=values["charge_mah"] / 1000,
        capacity=capacity_mah / 1000,
        design_capacity=math.nan,
        percentage=min(values["charge_mah"] / capacity_mah, 1.0) if capacity_mah else math.nan,
        power_supply_status=status,
        present=True,
    )
