"""Driver of a Wii Balance Board, or of load cells on a serial port."""

import threading
import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from std_srvs.srv import Trigger

from kinaware.devices.ble.address import check_address
from kinaware.devices.floor.load_cells import CellLineParser, CellReading, Floor, read_layout
from kinaware.devices.serial_port import LONG_WAIT_S, SerialPort
from kinaware.devices.serial_sensor import SerialSensor
from kinaware.devices.wii.remote import RATE_HZ, WiiLink, WiiSample
from kinaware.errors import KinawareError
from kinaware.msg import ForceBlock
from kinaware.nodes.runtime.base import OK, WARN, Health
from kinaware.nodes.runtime.listener import DEEP
from kinaware.nodes.sensors.driver import EMULATED, USB_BURST_S, DriverNode
from kinaware.nodes.sensors.force_messages import force_block
from kinaware.nodes.sensors.wii import WiiSettings, watch_wiis
from kinaware.resources import config_file
from kinaware.settings import setting
from kinaware.sim import serial_sensors
from kinaware.sim.bodies.standing import cell_forces_n
from kinaware.sim.imu.motion import Loop


@dataclass(frozen=True)
class FloorSensorSettings(WiiSettings):
    device: str = setting("load_cells", "The sensor", choices=("load_cells", "balance_board"))
    layout: str = setting("", "YAML file of tiles and cells; empty for config/<device>.yaml")
    port: str = setting("/dev/ttyUSB0", "Serial device of the cells; `sim` emulates either sensor")
    baud: int = setting(460800, "load_cells: baud rate", (300, 4_000_000))
    rate_hz: float = setting(0.0, "load_cells without a time column; 0 measures it", (0.0, 5000.0))
    address: str = setting("", "balance_board: Bluetooth address; empty for the first found")
    block_s: float = setting(0.02, "Time that one message covers", (0.001, 1.0))
    frame_id: str = setting("floor", "Frame of the centre of pressure")
    sim_day: bool = setting(False, "With port `sim`: go through the home demo's day")


class FloorSensorNode(DriverNode[FloorSensorSettings]):
    """Publishes force and centre of pressure in blocks, one message for each tile."""

    default_name = "floor_sensor"
    settings_type = FloorSensorSettings

    def set_up(self) -> None:
        settings = self.settings
        path = Path(settings.layout or config_file(f"{settings.device}.yaml")).expanduser()
        self._layout = read_layout(path)
        self._floor, self._lock = Floor(self._layout), threading.Lock()
        self._waiting: list[tuple[float, list[float]]] = []
        if settings.device == "load_cells":
            self._connect_cells()
        elif self._layout.columns != 4:
            raise KinawareError(f"{path}: a Balance Board has the columns 1 to 4")
        else:
            link = WiiLink(self._on_board, address=check_address(settings.address), board=True)
            motion = (lambda _: self._visitor(RATE_HZ)) if settings.port == EMULATED else None
            self._sensor = watch_wiis(self, [("", link)], motion)[0]
        self._blocks = self.create_publisher(ForceBlock, "floor/force", DEEP)
        self.create_service(Trigger, "~/tare", self._on_tare)

    def health(self) -> list[Health]:
        (health,) = super().health()
        if health.level == OK and not self._floor.zeroed:
            return [replace(health, level=WARN, message="step off the floor, so that it can zero")]
        return [health]

    def _connect_cells(self) -> None:
        settings, layout = self.settings, self._layout
        path = self.port_for(
            settings.port,
            lambda: serial_sensors.StreamingSensor(
                serial_sensors.load_cells(layout.time_unit),
                self._visitor(settings.rate_hz or 1000.0),
                settings.baud,
            ),
            USB_BURST_S * (2 if settings.sim_day else 1),  # The home publishes longer blocks.
        )
        expected = f"lines of {layout.columns + bool(layout.time_unit)} numbers"
        sensor = SerialSensor(
            SerialPort(path, settings.baud, expected, wait_s=LONG_WAIT_S),
            lambda: CellLineParser(layout),
            self._on_cells,
            settings.rate_hz,
            ", and check layout",
        )
        self._sensor = self.watch("load cells", sensor, lambda: sensor.clock.lost)

    def _visitor(self, rate_hz: float) -> Loop:
        """Counts while a simulated person visits the first tile."""
        cells = next(iter(self._layout.tiles.values()))
        forces_n = cell_forces_n(
            [(cell.x_m, cell.y_m) for cell in cells], rate_hz, self.settings.sim_day
        )
        counts = np.zeros((len(forces_n), self._layout.columns))
        counts[:, [cell.column - 1 for cell in cells]] = forces_n / [cell.gain_n for cell in cells]
        for cell in self._layout.cells:
            counts[:, cell.column - 1] += 8000 if cell.zero is None else cell.zero
        return Loop(counts, rate_hz, in_step=self.settings.sim_day)

    def _on_cells(self, stamped: list[tuple[float, CellReading]]) -> None:
        self._collect([(t, reading.counts) for t, reading in stamped])

    def _on_board(self, stamped: list[tuple[float, WiiSample]]) -> None:
        self._collect([(t, list(sample.cells_kg or ())) for t, sample in stamped])

    def _collect(self, stamped: list[tuple[float, list[float]]]) -> None:
        self._sensor.count(len(stamped))
        offset_ns = self.monotonic_to_ros_ns()
        for sample in stamped:
            if self._waiting and sample[0] - self._waiting[0][0] >= self.settings.block_s:
                t, counts = map(np.array, zip(*self._waiting, strict=True))
                self._waiting = []
                with self._lock:
                    tiles = self._floor.push(t, counts)
                for tile, samples in tiles.items():
                    self._blocks.publish(
                        force_block(samples, offset_ns, self.settings.frame_id, tile)
                    )
            self._waiting.append(sample)

    def _on_tare(self, request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        try:
            with self._lock:
                removed_n = self._floor.tare(time.monotonic())
            response.success, response.message = True, f"removed {removed_n:.1f} N"
        except KinawareError as error:
            response.success, response.message = False, str(error)
        return response
