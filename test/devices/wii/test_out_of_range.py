"""Out of range, the Bluetooth link stays open and silent for many seconds before it is given up."""

import contextlib
import time

import numpy as np
import pytest

from kinaware.devices.runner import DeviceRunner
from kinaware.devices.wii.cwiid_process import CwiidProcess
from kinaware.devices.wii.evdev import EvdevDevice
from kinaware.devices.wii.remote import WiiLink
from kinaware.sim.imu.motion import Loop
from kinaware.sim.wii.remote import SimulatedWii
from support import needs, wait_until

#: The double as the module `cwiid`. While the file `away` exists, a write holds the GIL as the
#: real one does, and no report comes.
BLOCKING_CWIID = """
import ctypes, pathlib
import numpy as np
from kinaware.sim.imu.motion import Loop
from kinaware.sim.wii import cwiid as double
from kinaware.sim.wii.remote import SimulatedWii

away = pathlib.Path(__file__).with_name("away")
remote = SimulatedWii(Loop(np.array([[0, 0, 9.8, 0, 0, 0]]), 100), pressed=frozenset("a"))
module, write, due = double.Cwiid([remote]), double.Wiimote.__setattr__, remote.due
globals().update({name: getattr(module, name) for name in dir(module) if name[0].isupper()})
remote.due = lambda: [] if away.exists() else due()

def blocking_write(self, name, value):
    if name == "rumble" and away.exists():
        ctypes.PyDLL(None).sleep(20)
    write(self, name, value)

double.Wiimote.__setattr__ = blocking_write
"""


@contextlib.contextmanager
def running(device):
    runner = DeviceRunner("wii", device)
    runner.start()
    try:
        yield runner
    finally:
        runner.ask_to_stop()
        runner.wait(5)


def test_a_write_that_freezes_cwiid_leaves_this_process_running(tmp_path, monkeypatch):
    (tmp_path / "cwiid.py").write_text(BLOCKING_CWIID)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    stamped, buttons = [], []
    link = WiiLink(stamped.extend, buttons.append)
    with running(CwiidProcess(link)) as runner:
        wait_until(lambda: len(stamped) > 20, 60, lambda: runner.problem)
        assert stamped[-1][1].accel_m_s2 == pytest.approx([0, 0, 9.8], abs=0.21)
        assert (buttons[-1], link.charge) == ({"a"}, 0.75)
        (tmp_path / "away").touch()
        link.rumble(True)
        wait_until(lambda: "connection lost" in runner.problem, 10)
        assert buttons[-1] == frozenset()
        (tmp_path / "away").unlink()
        wait_until(lambda: runner.reconnects == 1, 60)


def test_evdev_holds_a_still_remotes_values_but_not_a_lost_ones():
    needs("evdev")
    from kinaware.sim.wii.hid_wiimote import HidWiimote

    remote, stamped = SimulatedWii(Loop(np.array([[0, 0, 9.8, 0, 0, 0]]), 100)), []
    link = WiiLink(stamped.extend)
    with (
        contextlib.closing(HidWiimote([remote])) as kernel,
        running(EvdevDevice(link, root=kernel.root, open_node=kernel.open_node)),
    ):
        wait_until(lambda: len(stamped) > 100)
        assert link.charge == 0.75
        remote.unreachable, lost_t = True, time.monotonic()
        time.sleep(2.5)  # The kernel gives its stored battery level twice meanwhile.
        assert stamped[-1][0] < lost_t + 0.2
        remote.unreachable = False
        wait_until(lambda: stamped[-1][0] > lost_t + 2.5)
    assert (np.diff([t for t, _ in stamped]) > 0).all()
