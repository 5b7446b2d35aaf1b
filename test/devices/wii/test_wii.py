"""Both ways to a Wii Remote, held to the same behaviour."""

import contextlib
import math

import numpy as np
import pytest

from kinaware.devices.runner import DeviceRunner
from kinaware.devices.wii import evdev as wii_evdev
from kinaware.devices.wii.cwiid import CwiidDevice
from kinaware.devices.wii.remote import BUTTONS, WiiLink
from kinaware.sim.imu.motion import Loop
from kinaware.sim.wii.cwiid import Cwiid, Wiimote
from kinaware.sim.wii.remote import SimulatedWii
from support import needs, wait_until

ROW = [2.0, -4.0, 9.0, 1.0, -2.0, 12.0]  # the last is beyond the gyro's slow mode
both = pytest.mark.parametrize("backend", ["cwiid", "evdev"])


def remote(*rows, **fields):
    return SimulatedWii(Loop(np.array(rows or [ROW]), 100), **fields)


@pytest.fixture
def connect():
    """Gives a link for each address, with `stamped`, `buttons` and `runner` on it."""

    def start(backend, remotes, addresses=("",), **quirks):
        cwiid, links = Cwiid(remotes, **quirks), []
        if backend == "evdev":
            needs("evdev")
            from kinaware.sim.wii.hid_wiimote import HidWiimote

            kernel = stack.enter_context(contextlib.closing(HidWiimote(remotes)))
        for address in addresses:
            stamped, buttons = [], []
            link = WiiLink(stamped.extend, buttons.append, address, remotes[0].board)
            if backend == "evdev":
                device = wii_evdev.EvdevDevice(link, root=kernel.root, open_node=kernel.open_node)
            else:
                device = CwiidDevice(cwiid, link)
            link.stamped, link.buttons, link.runner = stamped, buttons, DeviceRunner("wii", device)
            link.runner.start()
            stack.callback(link.runner.wait, 5)
            stack.callback(link.runner.ask_to_stop)
            links.append(link)
        return links

    with contextlib.ExitStack() as stack:
        yield start


def newest(link, count=20):
    before = len(link.stamped)
    wait_until(lambda: len(link.stamped) >= before + count, what=lambda: link.runner.problem)
    return link.stamped[-1][1]


@both
def test_a_remote_that_does_not_change_gives_si_units_in_body_axes_at_100_hz(connect, backend):
    (link,) = connect(backend, [remote()])
    sample = newest(link, 100)
    assert sample.accel_m_s2 == pytest.approx(ROW[:3], abs=0.21)
    assert sample.gyro_rad_s == pytest.approx(ROW[3:], abs=0.01)
    assert np.median(np.diff([t for t, _ in link.stamped])) == pytest.approx(0.01, rel=0.06)


def test_both_ways_give_the_same_rate_of_turn_for_the_same_counts(connect):
    gyros = [newest(*connect(way, [remote()])).gyro_rad_s for way in ("cwiid", "evdev")]
    assert gyros[1] == pytest.approx(gyros[0], rel=1e-3)


@both
def test_no_sample_is_lost_or_repeated(connect, backend):
    rows = [[step * 0.8, 0, 9, 0, 0, 0] for step in range(-20, 20)]
    (link,) = connect(backend, [remote(*rows)])
    newest(link, 150)
    steps = np.diff([round(sample.accel_m_s2[0] / 0.8) for _, sample in link.stamped]) % 40
    # Through evdev, a report that is very late looks like one left out for being unchanged.
    assert set(steps) <= ({1} if backend == "cwiid" else {0, 1})
    assert np.mean(steps) > 0.7


@both
def test_buttons_leds_and_rumble(connect, backend):
    (link,) = connect(backend, [wii := remote()])
    newest(link)
    for button in BUTTONS:
        wii.pressed = frozenset([button, "b"])
        wait_until(lambda: link.buttons[-1:] == [wii.pressed], what=button)
    link.leds = 0b1010
    link.rumble(True)
    wait_until(lambda: wii.leds == 0b1010 and wii.rumbling)
    wait_until(lambda: not wii.rumbling, what="rumble to end by itself")


@both
def test_the_gyros_zero_is_measured_at_rest_and_no_motion_plus_means_no_gyro(connect, backend):
    (link,) = connect(backend, [remote([0, 0, 9.8, 0, 0, 0], gyro_offset_deg_s=20)])
    assert newest(link).gyro_rad_s[2] == pytest.approx(math.radians(20), abs=0.01)
    assert newest(link, 200).gyro_rad_s == pytest.approx([0, 0, 0], abs=0.01)
    (bare,) = connect(backend, [remote(motion_plus=False)])
    assert newest(bare).gyro_rad_s is None


@both
def test_several_remotes_by_address_and_one_that_comes_back(connect, backend):
    first, second = remote(), remote([-5, 0, 0, 0, 0, 0], address="00:1F:32:00:00:02")
    one, other = connect(backend, [first, second], [second.address, first.address])
    assert (newest(one).accel_m_s2[0], newest(other).accel_m_s2[0]) == pytest.approx(
        (-5, 2), abs=0.21
    )
    second.pressed = frozenset("a")
    wait_until(lambda: one.buttons)
    second.in_range = False
    wait_until(lambda: f"no Wii Remote {second.address}" in one.runner.problem)
    assert one.buttons[-1] == frozenset()
    newest(other)
    second.in_range = True
    newest(one)
    assert (one.runner.reconnects, other.runner.reconnects) == (1, 0)


@both
def test_a_balance_board_on_both_segments_of_its_calibration(connect, backend):
    (link,) = connect(backend, [remote([5.0, 17.0, 25.0, 60.0], board=True)])
    assert newest(link).cells_kg == pytest.approx([5, 17, 25, 60], abs=0.02)


def test_a_broken_stored_calibration_falls_back_to_typical_values(connect, caplog):
    (link,) = connect("cwiid", [remote()], broken_calibration=True)
    assert newest(link).accel_m_s2 == pytest.approx(ROW[:3], abs=1.5)
    assert "calibration is broken" in caplog.text


def test_the_double_has_only_names_and_values_of_the_real_cwiid():
    real = needs("cwiid")
    constants = {name: value for name, value in vars(Cwiid).items() if name.isupper()}
    assert constants == {name: getattr(real, name) for name in constants}
    methods = {name for name in vars(Wiimote) if not name.startswith("_")}
    assert methods | {"rpt_mode", "led", "rumble"} <= set(dir(real.Wiimote))
