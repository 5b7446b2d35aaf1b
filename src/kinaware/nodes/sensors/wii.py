"""Connect a driver node to Wii Remotes or a Balance Board, real or emulated."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from kinaware.devices.wii.cwiid import CwiidDevice
from kinaware.devices.wii.cwiid_process import CwiidProcess
from kinaware.devices.wii.evdev import NOMINAL_CALIBRATION, EvdevDevice, load_evdev
from kinaware.devices.wii.remote import AccelCalibration, WiiLink
from kinaware.nodes.sensors.driver import DriverNode, Watched
from kinaware.settings import Settings, setting
from kinaware.sim.imu.motion import Loop
from kinaware.sim.wii.cwiid import Cwiid
from kinaware.sim.wii.remote import SimulatedWii

_Device = CwiidDevice | CwiidProcess | EvdevDevice


@dataclass(frozen=True)
class WiiSettings(Settings):
    backend: str = setting("cwiid", "How to reach Bluetooth", choices=("cwiid", "evdev"))


def watch_wiis(
    node: DriverNode[Any],
    links: Sequence[tuple[str, WiiLink]],
    simulated_motion: Callable[[str], Loop] | None,
    calibration: AccelCalibration = NOMINAL_CALIBRATION,
) -> list[Watched]:
    """With `simulated_motion`, which is given the name, the real driver talks to an emulator."""
    remotes = [
        SimulatedWii(simulated_motion(name), link.address or f"00:1F:32:00:00:{n:02X}", link.board)
        for n, (name, link) in enumerate(links)
        if simulated_motion
    ]
    devices: list[_Device]
    if node.settings.backend == "cwiid" and remotes:
        cwiid = Cwiid(remotes)
        devices = [CwiidDevice(cwiid, link) for _, link in links]
    elif node.settings.backend == "cwiid":
        devices = [CwiidProcess(link) for _, link in links]
    elif remotes:
        load_evdev()
        from kinaware.sim.wii.hid_wiimote import HidWiimote  # it needs the evdev extra

        kernel = node.emulators.enter_context(contextlib.closing(HidWiimote(remotes)))
        devices = [
            EvdevDevice(link, calibration, kernel.root, kernel.open_node) for _, link in links
        ]
    else:
        devices = [EvdevDevice(link, calibration) for _, link in links]
    if remotes:
        node.get_logger().info("the device is emulated")
    return [_watch(node, *named, device) for named, device in zip(links, devices, strict=True)]


def _watch(node: DriverNode[Any], name: str, link: WiiLink, device: _Device) -> Watched:
    watched = node.watch(name or link.kind, device, lambda: device.lost)
    watched.details = lambda: {} if link.charge is None else {"battery": f"{link.charge:.0%}"}
    return watched
