"""Driver of Bluetooth thermometers and blood-pressure cuffs."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from sensor_msgs.msg import Temperature
from std_msgs.msg import Header

from kinaware import msg
from kinaware.devices.ble.address import check_address
from kinaware.devices.ble.measurements import Measurement
from kinaware.devices.ble.vitals import CUFF, MOST_STORED, THERMOMETER, Profile, VitalsDevice
from kinaware.devices.runner import DeviceRunner
from kinaware.errors import blaming
from kinaware.nodes.runtime.base import ERROR, OK, Health, KinawareNode, latched, to_stamp
from kinaware.nodes.sensors.driver import CLOSING_S
from kinaware.settings import Settings, setting

_WAITING = "waiting for a measurement"
_ANY_USER = -1


@dataclass(frozen=True)
class VitalsSettings(Settings):
    thermometer: str = setting("none", "Bluetooth address of a thermometer, or `none`")
    cuff: str = setting("none", "Bluetooth address of a blood-pressure cuff, or `none`")
    cuff_user: int = setting(
        _ANY_USER, "On a shared cuff, the person's number; -1 takes everyone's", (_ANY_USER, 254)
    )


class VitalsNode(KinawareNode[VitalsSettings]):
    """Publishes what a Bluetooth thermometer and a blood-pressure cuff measure."""

    default_name = "vitals"
    settings_type = VitalsSettings
    closing_wave = 0
    _runners: tuple[DeviceRunner, ...] = ()

    def set_up(self) -> None:
        qos = latched(MOST_STORED)
        self._temperature = self.create_publisher(Temperature, "body_temperature", qos)
        self._pressure = self.create_publisher(msg.BloodPressure, "blood_pressure", qos)
        self._add(THERMOMETER, self.settings.thermometer, self._publish_temperature)
        self._add(CUFF, self.settings.cuff, self._publish_pressure)

    def start(self) -> None:
        for runner in self._runners:
            runner.start()

    def close(self) -> None:
        for runner in self._runners:
            runner.ask_to_stop()
        deadline = time.monotonic() + CLOSING_S
        for runner in self._runners:
            runner.wait(deadline - time.monotonic())

    def health(self) -> list[Health]:
        return [
            Health(ERROR if runner.problem else OK, runner.problem or _WAITING, part=runner.name)
            for runner in self._runners
        ] or [Health(OK, "no thermometer or cuff is named")]

    def _add(
        self, profile: Profile, address: str, publish: Callable[[Measurement, float], None]
    ) -> None:
        if address not in ("", "none"):
            with blaming(profile.name):
                device = VitalsDevice(profile, check_address(address), publish)
            self._runners += (DeviceRunner(profile.name, device, working=_WAITING),)

    def _header(self, age_s: float) -> Header:
        return Header(stamp=to_stamp(max(self.now_s() - age_s, 0.0)))

    def _publish_temperature(self, measurement: Measurement, age_s: float) -> None:
        (celsius,) = measurement.values
        self._temperature.publish(Temperature(header=self._header(age_s), temperature=celsius))

    def _publish_pressure(self, measurement: Measurement, age_s: float) -> None:
        user, wanted = measurement.user, self.settings.cuff_user
        if wanted != _ANY_USER and user not in (wanted, None):
            self.get_logger().info(f"left out a blood pressure of the cuff's user {user}")
            return
        message = msg.BloodPressure(header=self._header(age_s))
        message.systolic_mmhg, message.diastolic_mmhg = measurement.values
        self._pressure.publish(message)
