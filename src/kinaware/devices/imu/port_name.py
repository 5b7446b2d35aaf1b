"""One text names an IMU: where it is, and optionally what it speaks."""

import re
from collections.abc import Collection
from pathlib import Path

from kinaware.devices.ble.address import check_address, is_address
from kinaware.errors import KinawareError
from kinaware.settings import refuse_unknown

#: In place of a serial protocol: a WitMotion unit over Bluetooth LE.
BLE = "ble"


def split_port(port: str, usual: str, protocols: Collection[str]) -> tuple[str, str]:
    """The protocol, and the path or Bluetooth address.

    `port` is a path, which speaks `usual`; a path behind one of `protocols`, as in
    `nimu:/dev/ttyUSB0`; or a Bluetooth address.
    """
    prefix, colon, rest = port.partition(":")
    if not colon or "/" in prefix or Path(port).exists():  # paths may have colons too
        return usual, port
    if re.fullmatch(r"\s*\w{2}", prefix):
        return BLE, check_address(port)
    refuse_unknown([prefix], [*protocols, BLE], "protocol in port")
    if not rest.strip():
        raise KinawareError(f"port {port!r} names no device after the colon")
    if rest == "sim":  # the launch files would take its simulated person for a real one
        raise KinawareError(f"port {port!r}: give sim alone, and the protocol as source")
    if prefix == BLE or (is_address(rest) and prefix in ("witmotion", "auto")):
        return BLE, check_address(rest)
    if is_address(rest):
        raise KinawareError(f"port {port!r}: only WitMotion units are reached by Bluetooth address")
    return prefix, rest
