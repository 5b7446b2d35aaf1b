"""An emulated BlueZ on a bus of the test's own, for the real bleak to talk to."""

import contextlib
import os
import shutil

import numpy as np
import pytest

from kinaware.sim.ble.bus import PrivateBus
from kinaware.sim.ble.peripherals import WitMotionUnit
from kinaware.sim.imu.motion import Loop
from support import needs


def bluez_on_a_private_bus(monkeypatch):
    """The body of a fixture that starts BlueZ with some devices in range, as often as asked."""
    needs("bleak")
    if not shutil.which("dbus-daemon") and not os.environ.get("CI"):
        pytest.skip("dbus-daemon is not on PATH")
    from kinaware.sim.ble.bluez import Bluez

    with contextlib.ExitStack() as stack:
        bus = stack.enter_context(contextlib.closing(PrivateBus()))
        monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", bus.address)
        yield lambda *devices, **options: stack.enter_context(
            contextlib.closing(Bluez(bus.address, devices, **options))
        )


def unit(number=1, rows=None, **options):
    """A WitMotion unit. Unless it is given `rows` at 200 Hz, it reads its number on x."""
    rows = [[number, -2.0, 9.0, 0.5, -1.0, 3.0]] if rows is None else rows
    return WitMotionUnit(f"C4:7F:0E:00:00:{number:02X}", Loop(np.array(rows), 200), **options)
