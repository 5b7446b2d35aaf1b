"""Phones as ROS sensors."""

import contextlib
import math
import time
from dataclasses import dataclass, replace
from typing import Any

from geometry_msgs.msg import TwistStamped
from sensor_msgs.msg import Imu, NavSatFix

from kinaware.devices.phone.data import PhoneData
from kinaware.nodes.runtime.base import ERROR, OK, WARN, Health, KinawareNode, latched
from kinaware.nodes.runtime.listener import DEEP
from kinaware.recordings.messages import gps
from kinaware.recordings.messages.imu import encode_imu
from kinaware.recordings.playback import IMU_TOPIC
from kinaware.settings import setting
from kinaware.web.gateway import Gateway, GatewaySettings

_QUIET_S = 5.0


@dataclass(frozen=True)
class PhoneGatewaySettings(GatewaySettings):
    sim: bool = setting(False, "Add two emulated phones, one for each app")
    sim_day: bool = setting(False, "They go through the home demo's day")


class PhoneGatewayNode(KinawareNode[PhoneGatewaySettings]):
    """Publishes each phone's acceleration, fixes and speed under `phones/<name>`."""

    default_name = "phone_gateway"
    settings_type = PhoneGatewaySettings
    closing_wave = 0
    gateway: Gateway | None = None

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._emulators = contextlib.ExitStack()
        self._outputs: dict[str, list[Any]] = {}

    def set_up(self) -> None:
        settings = self.settings
        if settings.sim:
            # A real gateway starts sooner without SciPy.
            from kinaware.sim.bodies import day, trips
            from kinaware.sim.phone import apps

            pushed, polled = (
                day.day_trip(seed) if settings.sim_day else trips.trip(trips.DEMO_TRIP, seed=seed)
                for seed in (1, 2)
            )
            served = self._emulators.enter_context(contextlib.closing(apps.PhyphoxPhone(polled)))
            settings = replace(settings, phyphox=f"{settings.phyphox},sim_phyphox={served.address}")
        self.gateway = gateway = Gateway(settings, self._publish, self._forget, self.now_s)
        gateway.open(settings.host, settings.port)
        self.tell_address("Sensor Logger pushes to", gateway.url, gateway.secret_url)
        if not (settings.sim or settings.ios_standardised):
            self.get_logger().info(
                "on an iPhone with Standardise Units & Frames on, add ios_standardised=true to"
                " that URL's query"
            )
        if settings.sim:
            url = f"{gateway.url}?token={gateway.token}&name=sim_logger"
            self._emulators.callback(apps.PushingPhone(url, pushed, "emulated", ios=True).close)

    def close(self) -> None:
        if self.gateway is not None:
            self.gateway.close()
        self._emulators.close()

    def health(self) -> list[Health]:
        assert self.gateway is not None
        phones = list(self.gateway.phones.values())
        values: dict[str, object] = {"phones": len(phones), "refused": self.gateway.refused}
        healths = [Health(OK, f"listening on {self.gateway.url}", values)]
        for phone in phones:
            values = {"samples": phone.samples}
            if phone.stream:
                values |= {
                    "dropped_batches": phone.stream.dropped,
                    "missed_batches": phone.stream.missed,
                }
            silent = time.monotonic() - phone.heard_t > _QUIET_S
            level = ERROR if phone.problem else WARN if silent else OK
            healths.append(
                Health(
                    level,
                    phone.problem or ("silent" if silent else "streaming"),
                    values,
                    phone.name,
                )
            )
        return healths

    def _publish(self, name: str, data: PhoneData) -> None:
        if name not in self._outputs:
            # Latched: the topics appear with the first batch, which nobody could hear otherwise.
            topics = (
                (Imu, IMU_TOPIC),
                (NavSatFix, gps.FIX_TOPIC),
                (TwistStamped, gps.VELOCITY_TOPIC),
            )
            self._outputs[name] = [
                self.create_publisher(
                    kind, f"phones/{name}/{topic}", latched(DEEP if kind is Imu else 300)
                )
                for kind, topic in topics
            ]
            self.get_logger().info(f"{name} has joined")
        imu, fixes, speeds = self._outputs[name]
        for fix in data.fixes:
            if math.isfinite(fix.speed_m_s):
                speeds.publish(gps.encode_velocity(fix.stamp_ns, fix.speed_m_s))
            fixes.publish(gps.encode_fix(fix.stamp_ns, fix.lat, fix.lon, fix.accuracy_m))
        for stamp_ns, accel_m_s2, gyro_rad_s in data.motion:
            imu.publish(encode_imu(stamp_ns, name, accel_m_s2, gyro_rad_s))

    def _forget(self, name: str) -> None:
        for publisher in self._outputs.pop(name, []):
            self.destroy_publisher(publisher)
