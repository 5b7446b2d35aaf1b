"""Driver of Wii Remotes."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from sensor_msgs.msg import BatteryState, Imu, Joy, JoyFeedback, JoyFeedbackArray
from std_msgs.msg import Empty

from kinaware.devices.ble.address import check_address
from kinaware.devices.imu.reading import ImuReading, Mounting
from kinaware.devices.wii.remote import BUTTONS, RATE_HZ, AccelCalibration, WiiLink, WiiSample
from kinaware.errors import KinawareError
from kinaware.nodes.runtime.base import latched
from kinaware.nodes.runtime.listener import DEEP
from kinaware.nodes.sensors.battery import battery_message
from kinaware.nodes.sensors.driver import DriverNode, Watched
from kinaware.nodes.sensors.wii import WiiSettings, watch_wiis
from kinaware.recordings.messages.imu import encode_imu
from kinaware.settings import setting
from kinaware.sim.imu.wearers import demo_motion

_MOST_REMOTES = 7  # on one Bluetooth adapter
_BATTERY_PERIOD_S = 5.0


@dataclass(frozen=True)
class WiimoteSettings(WiiSettings):
    sim: bool = setting(False, "Emulate the remotes")
    names: str = setting("", "For several remotes, a prefix for each one's topics: `left,right`")
    addresses: str = setting("", "Their Bluetooth addresses; empty takes them as they connect")
    motion_plus: bool = setting(True, "Use a MotionPlus where there is one")
    attention_button: str = setting("a", "It publishes `attention`", choices=(*BUTTONS, "none"))
    axes: str = setting("x,y,z", "Turns the published axes, as for the serial IMU")
    zero_counts: str = setting("0,0,0", "evdev: the accelerometer's counts at 0 g")
    counts_per_g: str = setting("100,100,100", "evdev: its counts for each g")


class WiimoteNode(DriverNode[WiimoteSettings]):
    """Publishes each remote's motion as `Imu` and its buttons as `Joy`."""

    default_name = "wiimote"
    settings_type = WiimoteSettings

    def set_up(self) -> None:
        settings = self.settings
        names = [name.strip() for name in settings.names.split(",")]
        addresses = [check_address(address) for address in settings.addresses.split(",")]
        addresses = addresses if any(addresses) else [""] * len(names)
        if len(set(names)) != len(addresses) or len(addresses) > _MOST_REMOTES:
            raise KinawareError(
                f"names and addresses must list the same remotes, up to {_MOST_REMOTES}, once each"
            )
        calibration = AccelCalibration(
            _three_numbers("zero_counts", settings.zero_counts, -200, 200),
            _three_numbers("counts_per_g", settings.counts_per_g, 50, 200),
        )
        attention = self.create_publisher(Empty, "attention", 10)
        remotes = [_Remote(self, name, attention) for name in names]
        for number, (remote, address) in enumerate(zip(remotes, addresses, strict=True)):
            remote.link.address, remote.link.leds = address, 1 << number % 4
        links = [(name, remote.link) for name, remote in zip(names, remotes, strict=True)]
        motion = partial(demo_motion, rate_hz=RATE_HZ) if settings.sim else None
        watched = watch_wiis(self, links, motion, calibration)
        for remote, own in zip(remotes, watched, strict=True):
            remote.watched = own


class _Remote:
    watched: Watched

    def __init__(self, node: WiimoteNode, name: str, attention: Any) -> None:
        self.link = WiiLink(self._publish, self._publish_buttons)
        self.link.motion_plus = node.settings.motion_plus
        self._node, self._attention = node, attention
        self._mounting = Mounting(node.settings.axes)
        self._frame_id = f"{name}_imu_link" if name else "imu_link"
        self._pressed: frozenset[str] = frozenset()
        prefix = f"{name}/" if name else ""
        self._imu = node.create_publisher(Imu, f"{prefix}imu/data_raw", DEEP)
        self._joy = node.create_publisher(Joy, f"{prefix}joy", 100)
        node.listen(JoyFeedbackArray, f"{prefix}joy/set_feedback", self._on_feedback)
        self._battery = node.create_publisher(BatteryState, f"{prefix}imu/battery", latched())
        node.every(_BATTERY_PERIOD_S, self._publish_battery)

    def _publish_battery(self) -> None:
        if (charge := self.link.charge) is not None and not self.watched.runner.problem:
            stamp = self._node.get_clock().now().to_msg()
            self._battery.publish(battery_message(stamp, self._frame_id, charge))

    def _publish(self, stamped: list[tuple[float, WiiSample]]) -> None:
        offset_ns = self._node.monotonic_to_ros_ns()
        for t, sample in stamped:
            assert sample.accel_m_s2 is not None
            reading = self._mounting.apply(ImuReading(sample.accel_m_s2, sample.gyro_rad_s))
            stamp_ns = round(t * 1e9) + offset_ns
            self._imu.publish(
                encode_imu(stamp_ns, self._frame_id, reading.accel_m_s2, reading.gyro_rad_s)
            )
        self.watched.count(len(stamped))

    def _publish_buttons(self, pressed: frozenset[str]) -> None:
        before, self._pressed = self._pressed, pressed
        if pressed != before:
            message = Joy(buttons=[int(button in pressed) for button in BUTTONS])
            message.header.stamp = self._node.get_clock().now().to_msg()
            message.header.frame_id = self._frame_id
            self._joy.publish(message)
        if self._node.settings.attention_button in pressed - before:
            self._attention.publish(Empty())

    def _on_feedback(self, message: JoyFeedbackArray) -> None:
        for feedback in message.array:
            on = feedback.intensity >= 0.5
            if feedback.type == JoyFeedback.TYPE_RUMBLE:
                self.link.rumble(on)
            elif feedback.type == JoyFeedback.TYPE_LED and feedback.id < 4:
                self.link.leds = self.link.leds & ~(1 << feedback.id) | on << feedback.id


def _three_numbers(name: str, text: str, low: float, high: float) -> tuple[float, ...]:
    try:
        numbers = tuple(map(float, text.split(",")))
    except ValueError:
        numbers = ()
    if len(numbers) != 3 or not all(low <= number <= high for number in numbers):
        raise KinawareError(f"{name} must be three numbers from {low} to {high}: {text!r}")
    return numbers
