"""`kinaware doctor`: what is installed, connected and streaming."""

import importlib.util
import os
import platform
import sys
from pathlib import Path

import click

from kinaware import __version__
from kinaware.cli import options
from kinaware.cli.live import new_host
from kinaware.errors import KinawareError
from kinaware.nodes.runtime.availability import require_ros
from kinaware.report import Table

_Row = list[object]
_COLUMNS = ["what", "state", "detail"]
#: The arguments of `home` that take an IMU, the most needed first.
_PLACES = [
    f"{place}_port" for place in ("waist", "hand", "left_foot", "right_foot", "left", "right")
]
_PACKAGES = {
    "hmmlearn": "training with --method paper",
    "mcap": "bags",
    "rosbags": "bags",
    "cwiid": "Wii Remotes (GPL; needs libcwiid-dev and libbluetooth-dev)",
    "evdev": "Wii Remotes through the kernel",
    "bleak": "Bluetooth LE sensors",
}


@click.command()
@click.option("--seconds", default=3.0, type=click.FloatRange(0.5, 60), help="How long to listen.")
@options.as_json
def doctor(seconds: float, as_json: bool) -> None:
    """Tell what is installed, connected and streaming."""
    from kinaware.cli.output import print_tables

    try:
        require_ros()
        distro = os.environ.get("ROS_DISTRO", "Kilted, from PyPI wheels")
        ros: _Row = ["ROS 2", "ok", f"{distro}; domain {os.environ.get('ROS_DOMAIN_ID', '0')}"]
        streaming = _streaming(seconds)
    except KinawareError as error:
        ros, streaming = ["ROS 2", "missing", str(error)], [["topics", "unknown", "needs ROS 2"]]
    own: _Row = ["kinaware", "ok", f"{__version__} on Python {platform.python_version()}"]
    bluetooth, addresses = _bluetooth_le(seconds)
    tables = [
        Table("Installed", _COLUMNS, [own, ros, *map(_package, _PACKAGES)]),
        Table("Connected", _COLUMNS, _connected() + bluetooth),
        Table("Streaming", _COLUMNS, streaming),
    ]
    commands = _commands(addresses)
    if as_json:
        tables.append(Table("To start", _COLUMNS, commands))
    print_tables(tables, as_json)
    if commands and not as_json:  # A table would fold them, and they could not be copied.
        print("To start", *(f"  {command}" for _, _, command in commands), sep="\n")


def _package(name: str) -> _Row:
    if importlib.util.find_spec(name) is None:
        return [name, "missing", f"`pip install {name}` for {_PACKAGES[name]}"]
    from importlib import metadata  # every other command starts sooner without it

    try:
        return [name, "ok", metadata.version(name)]
    except metadata.PackageNotFoundError:
        return [name, "ok", ""]


def _connected() -> list[_Row]:
    if sys.platform != "linux":
        return [["devices", "unknown", "the drivers need Linux"]]
    from kinaware.devices.serial_port import serial_ports
    from kinaware.devices.wii.evdev import find_paired

    rows = [_access(path, [Path(path)], name, "dialout") for path, name in serial_ports()]
    rows = rows or [["serial ports", "none", "no IMU, load cells or Create is plugged in"]]
    adapters = ", ".join(sorted(p.name for p in Path("/sys/class/bluetooth").glob("hci[0-9]")))
    rows.append(
        ["Bluetooth", "ok" if adapters else "none", adapters or "wireless sensors need an adapter"]
    )
    for found in find_paired():
        kind = "Balance Board" if found.is_board else "Wii Remote"
        rows.append(_access(kind, list(found.nodes.values()), found.address, "input"))
    return rows


def _bluetooth_le(seconds: float) -> tuple[list[_Row], dict[str, list[str]]]:
    """A row for each sensor in range, and their addresses by kind."""
    if sys.platform != "linux":
        return [], {}
    from kinaware.devices.ble.survey import survey

    try:
        sensors, others = survey(seconds)
    except KinawareError as error:
        return [["Bluetooth LE", "unknown", str(error)]], {}
    summary = f"sensors in range: {len(sensors)}; other devices: {others}"
    rows: list[_Row] = [["Bluetooth LE", "ok", summary]]
    addresses: dict[str, list[str]] = {}
    for kind, seen in sensors:
        rows.append([seen.address, "ok", f"{kind}: {seen.name}"])
        addresses.setdefault(kind, []).append(seen.address)
    return rows, addresses


def _commands(addresses: dict[str, list[str]]) -> list[_Row]:
    """Nothing tells where a sensor is worn, so the IMUs fill the places in the order of need."""
    imus = addresses.get("IMU", [])
    arguments = dict(zip(_PLACES, imus, strict=False))
    arguments |= {kind: addresses[kind][0] for kind in ("thermometer", "cuff") if kind in addresses}
    if not arguments:
        return []
    # Without these, `home` would look for serial sensors.
    arguments = {"waist_port": "none", "hand_port": "none"} | arguments
    words = " ".join(f"{name}:={value}" for name, value in arguments.items())
    rows: list[_Row] = [["home", "ready", f"kinaware launch home {words}"]]
    if imus:
        rows.append(["companion", "ready", f"kinaware launch companion port:={imus[0]}"])
    return rows


def _access(what: str, paths: list[Path], detail: str, group: str) -> _Row:
    if all(os.access(path, os.R_OK | os.W_OK) for path in paths):
        return [what, "ok", detail]
    return [what, "no permission", f"run `sudo usermod -aG {group} $USER` and log in again"]


def _streaming(seconds: float) -> list[_Row]:
    with new_host(ros_logging=False) as host:
        from kinaware.nodes.runtime.survey import Survey
        from kinaware.nodes.runtime.type_check import mismatches

        survey = host.add_type(Survey)
        host.run(seconds)
        mismatched = mismatches(survey)
    rows: list[_Row] = [
        [topic, "ok" if rate_hz else "silent", f"{rate_hz:.0f} messages a second"]
        for topic, rate_hz in survey.rates_hz().items()
    ]
    for name, (well, message) in sorted(survey.statuses.items()):
        if not name.endswith(": types"):  # Those are among the doctor's own findings.
            rows.append([name, "ok" if well else "problem", message])
    rows += [["message types", "problem", mismatch] for mismatch in mismatched]
    return rows or [
        ["topics", "none", "no sensor is being published; try `kinaware launch companion`"]
    ]
