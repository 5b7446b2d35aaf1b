"""Driver of IMUs on a serial port, and of WitMotion's Bluetooth LE units."""

from dataclasses import dataclass
from functools import partial

from sensor_msgs.msg import BatteryState, Imu, MagneticField

from kinaware.devices.ble.witmotion import Battery, WitMotionBle
from kinaware.devices.imu.any_protocol import AnyProtocolParser
from kinaware.devices.imu.nimu import NimuParser
from kinaware.devices.imu.port_name import BLE, split_port
from kinaware.devices.imu.reading import ImuReading, Mounting
from kinaware.devices.imu.serial_imu import SearchingImu
from kinaware.devices.imu.witmotion import WitMotionParser
from kinaware.devices.serial_port import LONG_WAIT_S, SerialPort
from kinaware.devices.serial_sensor import Parser, SerialSensor
from kinaware.devices.text_lines import ACCEL_UNITS, GYRO_UNITS, TIME_UNITS, TextImuParser
from kinaware.nodes.runtime.base import latched, to_stamp
from kinaware.nodes.runtime.listener import DEEP
from kinaware.nodes.sensors.battery import battery_message
from kinaware.nodes.sensors.driver import RADIO_BURST_S, USB_BURST_S, DriverNode
from kinaware.recordings.messages.imu import encode_imu
from kinaware.settings import Settings, setting
from kinaware.sim import serial_sensors
from kinaware.sim.imu.wearers import WEARERS, demo_motion

_EXPECTED = {
    "nimu": "nIMU frames",
    "witmotion": "WitMotion frames",
    "arduino": "lines of numbers",
    "auto": "from any IMU that is known here",
}
#: The simulated resident wears these all day, so they cannot be on a cable.
_BY_RADIO_AT_HOME = ("waist", "left_foot", "right_foot")


@dataclass(frozen=True)
class SerialImuSettings(Settings):
    port: str = setting(
        "/dev/ttyUSB0", "Serial device, `PROTOCOL:DEVICE`, a Bluetooth address, or `sim`"
    )
    protocol: str = setting(
        "nimu", "What the sensor speaks; auto tries the others", choices=tuple(_EXPECTED)
    )
    baud: int = setting(115200, "Baud rate; witmotion and auto try others too", (300, 4_000_000))
    rate_hz: float = setting(
        0.0, "For a sensor without a clock; 0 measures it. A WitMotion is set to it", (0.0, 5000.0)
    )
    axes: str = setting("x,y,z", "The sensor's axes that point forward, left and up")
    frame_id: str = setting("imu_link", "Frame of the messages")
    accel_range_g: float = setting(2.0, "nimu: the range on its label", (1.0, 200.0))
    gyro_range_deg_s: float = setting(300.0, "nimu: likewise", (50.0, 5400.0))
    columns: str = setting("ax,ay,az", "arduino: of t, ax, ay, az, gx, gy, gz, and _ to skip one")
    accel_unit: str = setting("g", "arduino: unit of ax, ay, az", choices=tuple(ACCEL_UNITS))
    gyro_unit: str = setting("deg/s", "arduino: unit of gx, gy, gz", choices=tuple(GYRO_UNITS))
    time_unit: str = setting("ms", "arduino: unit of t", choices=tuple(TIME_UNITS))
    sim_wearer: str = setting("hand", "With port `sim`: what it is strapped to", choices=WEARERS)
    sim_day: bool = setting(False, "With port `sim`: go through the home demo's day")


class SerialImuNode(DriverNode[SerialImuSettings]):
    """Publishes a MEMSense nIMU, a serial or Bluetooth WitMotion unit, or an Arduino as `Imu`."""

    default_name = "serial_imu"
    settings_type = SerialImuSettings

    def set_up(self) -> None:
        settings = self.settings
        self._mounting = Mounting(settings.axes)
        self._protocol, place = split_port(settings.port, settings.protocol, _EXPECTED)
        sensor = self._device(place)
        name = place if self._protocol == BLE else self._protocol
        self._sensor = self.watch(name, sensor, lambda: sensor.clock.lost)
        self._raw = self.create_publisher(Imu, "imu/data_raw", DEEP)
        if self._protocol in ("witmotion", "auto", BLE):
            self._oriented = self.create_publisher(Imu, "imu/data", DEEP)
        if self._protocol in ("nimu", "auto"):
            self._field = self.create_publisher(MagneticField, "imu/mag", DEEP)
        if self._protocol == BLE:
            self._battery = self.create_publisher(BatteryState, "imu/battery", latched())

    def _device(self, place: str) -> WitMotionBle | SearchingImu | SerialSensor[ImuReading]:
        rate_hz = self.settings.rate_hz
        if self._protocol == BLE:
            return WitMotionBle(place, self._publish, self._publish_battery, rate_hz)
        self._parser()  # now, so that a bad setting is refused at start-up
        by_radio = self.settings.sim_day and self.settings.sim_wearer in _BY_RADIO_AT_HOME
        path = self.port_for(place, self._emulator, RADIO_BURST_S if by_radio else USB_BURST_S)
        open_port = partial(SerialPort, path, self.settings.baud, _EXPECTED[self._protocol])
        if self._protocol in ("witmotion", "auto"):
            return SearchingImu(open_port(), self._parser, self._publish, rate_hz)
        port = open_port(wait_s=LONG_WAIT_S)
        also = "columns" if self._protocol == "arduino" else "protocol"
        return SerialSensor(port, self._parser, self._publish, rate_hz, f", and check {also}")

    def _parser(self) -> Parser[ImuReading]:
        s = self.settings
        parsers: dict[str, Parser[ImuReading]] = {
            "nimu": NimuParser(s.accel_range_g, s.gyro_range_deg_s),
            "witmotion": WitMotionParser(),
            "arduino": TextImuParser(s.columns, s.accel_unit, s.gyro_unit, s.time_unit),
        }
        return AnyProtocolParser(parsers) if self._protocol == "auto" else parsers[self._protocol]

    def _emulator(self) -> serial_sensors.StreamingSensor:
        s = self.settings
        encoders: dict[str, serial_sensors.Encoder] = {
            "nimu": partial(
                serial_sensors.nimu, range_g=s.accel_range_g, range_deg_s=s.gyro_range_deg_s
            ),
            "witmotion": serial_sensors.witmotion,
            "auto": serial_sensors.witmotion,
            "arduino": serial_sensors.arduino(s.columns, s.accel_unit, s.gyro_unit, s.time_unit),
        }
        motion = demo_motion(
            s.sim_wearer, s.rate_hz or (150.0 if self._protocol == "nimu" else 100.0), s.sim_day
        )
        return serial_sensors.StreamingSensor(encoders[self._protocol], motion, s.baud)

    def _publish_battery(self, battery: Battery) -> None:
        stamp, frame_id = self.get_clock().now().to_msg(), self.settings.frame_id
        self._battery.publish(battery_message(stamp, frame_id, battery.charge, battery.voltage_v))
        self._sensor.details = lambda: {"battery": f"{battery.charge:.0%}"}

    def _publish(self, stamped: list[tuple[float, ImuReading]]) -> None:
        offset_ns, frame_id = self.monotonic_to_ros_ns(), self.settings.frame_id
        for t, native in stamped:
            reading, stamp_ns = self._mounting.apply(native), round(t * 1e9) + offset_ns
            fields = (stamp_ns, frame_id, reading.accel_m_s2, reading.gyro_rad_s)
            self._raw.publish(encode_imu(*fields))
            if reading.orientation and self._oriented.get_subscription_count():
                self._oriented.publish(encode_imu(*fields, reading.orientation))
            if reading.field_tesla and self._field.get_subscription_count():
                message = MagneticField()
                message.header.stamp, message.header.frame_id = to_stamp(stamp_ns / 1e9), frame_id
                field = message.magnetic_field
                field.x, field.y, field.z = reading.field_tesla
                self._field.publish(message)
        self._sensor.count(len(stamped))
