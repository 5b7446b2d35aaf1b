"""What the driver nodes share."""

import contextlib
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from kinaware.devices.runner import Device, DeviceRunner
from kinaware.nodes.runtime.base import ERROR, OK, WARN, Health, KinawareNode
from kinaware.nodes.runtime.rate import RateMeter
from kinaware.settings import Settings
from kinaware.sim.terminal import SerialEmulator, Terminal

#: The value of `port` that asks for an emulated device on a pseudo-terminal.
EMULATED = "sim"
#: How long a node that ends waits for its devices to close.
CLOSING_S = 0.7
_QUIET_S = 0.5
#: An emulated device's bytes come in bursts: about as often as a USB adapter's do, or as seldom as
#: a Bluetooth link's. Neither is a multiple of a sensor's period, or its stamps would be biased.
USB_BURST_S, RADIO_BURST_S = 0.021, 0.063

_Settings = TypeVar("_Settings", bound=Settings)


class Watched:
    """One device, and the figures that diagnostics give for it."""

    def __init__(self, name: str, device: Device, dropped: Callable[[], int]) -> None:
        self.runner = DeviceRunner(name, device)
        self.details: Callable[[], dict[str, object]] = dict
        self._dropped, self._dropped_before = dropped, 0
        self._rate, self._heard_t = RateMeter(), 0.0

    def count(self, samples: int = 1) -> None:
        self._rate.count(samples)
        self._heard_t = time.monotonic()

    def health(self) -> Health:
        before, self._dropped_before = self._dropped_before, self._dropped()
        values: dict[str, object] = {
            "rate_hz": round(self._rate.read_hz(), 1),
            "samples": self._rate.total,
            "dropped": self._dropped_before,
            "reconnects": self.runner.reconnects,
        }
        level, message = OK, "streaming"
        if self.runner.problem or time.monotonic() - self._heard_t > _QUIET_S:
            level, message = ERROR, self.runner.problem or "no valid data"
        elif self._dropped_before > before:
            level, message = WARN, f"dropped {self._dropped_before - before} samples"
        return Health(level, message, values | self.details(), self.runner.name)


class DriverNode(KinawareNode[_Settings]):
    """Devices run on their own threads, and publish from there."""

    closing_wave = 0

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._watched: list[Watched] = []
        #: Closed after the devices, so that an emulator still hears a driver's last words.
        self.emulators = contextlib.ExitStack()
        self._offset_ns, self._clock_s = 0, -1.0

    def watch(self, name: str, device: Device, dropped: Callable[[], int]) -> Watched:
        self._watched.append(Watched(name, device, dropped))
        return self._watched[-1]

    def port_for(
        self, port: str, emulator: Callable[[], SerialEmulator], burst_s: float = USB_BURST_S
    ) -> str:
        if port != EMULATED:
            return port
        terminal = Terminal(emulator(), burst_s)
        self.emulators.callback(terminal.close)
        self.get_logger().info("the device is emulated")
        return terminal.path

    def monotonic_to_ros_ns(self) -> int:
        """What to add to a `time.monotonic` stamp. It changes only when ROS time really steps."""
        before_ns = time.monotonic_ns()
        offset_ns = int(self.get_clock().now().nanoseconds) - before_ns
        interrupted = time.monotonic_ns() - before_ns > 500_000
        if abs(offset_ns - self._offset_ns) > 5_000_000 and not (interrupted and self._offset_ns):
            self._offset_ns = offset_ns
        return self._offset_ns

    def start(self) -> None:
        for watched in self._watched:
            watched.runner.start()

    def close(self) -> None:
        for watched in self._watched:
            watched.runner.ask_to_stop()
        deadline = time.monotonic() + CLOSING_S
        for watched in self._watched:
            watched.runner.wait(deadline - time.monotonic())
        self.emulators.close()

    def health(self) -> list[Health]:
        healths = [watched.health() for watched in self._watched]
        before_s, self._clock_s = self._clock_s, self.now_s()
        if self._clock_s != before_s:
            return healths
        stalled = "use_sim_time is set but /clock does not run, so stamps stand still"
        self.get_logger().error(stalled, throttle_duration_sec=600)
        return [replace(health, level=ERROR, message=stalled) for health in healths]
