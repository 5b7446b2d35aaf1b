"""The drivers and the real bleak, against an emulated BlueZ."""

import contextlib
import sys
import time
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from kinaware.devices.ble import radio, vitals, witmotion
from kinaware.devices.ble.link import Link
from kinaware.devices.imu import rate_check
from kinaware.devices.runner import DeviceRunner
from kinaware.errors import KinawareError
from kinaware.sim.ble.peripherals import Cuff, Thermometer
from support import wait_until
from support.bluetooth import bluez_on_a_private_bus, unit


@pytest.fixture
def bluez(monkeypatch):
    monkeypatch.setattr(radio, "SEARCH_S", 0.4)
    monkeypatch.setattr(vitals, "_REST_S", 0.1)
    monkeypatch.setattr(rate_check, "_WINDOW_S", 0.4)
    monkeypatch.setattr("kinaware.devices.runner._RETRY_S", 0.05)
    yield from bluez_on_a_private_bus(monkeypatch)


class Driven(DeviceRunner):
    """A running driver, with all that it has delivered and every problem that it has had."""

    def __init__(self, address, profile=None):
        self.delivered, self.batteries, self.problems = [], [], []
        if profile:
            device = vitals.VitalsDevice(profile, address, lambda *m: self.delivered.append(m))
        else:
            device = witmotion.WitMotionBle(address, self.delivered.extend, self.batteries.append)
        super().__init__("sensor", device)

    def _report(self, problem):
        self.problems.append(problem)
        super()._report(problem)

    def streams(self, count=10):
        before = len(self.delivered)
        wait_until(lambda: len(self.delivered) >= before + count, what=lambda: self.problems)
        self.problems.clear()

    def complains(self, text):
        wait_until(lambda: text in "\n".join(self.problems), what=lambda: self.problems)


@pytest.fixture
def drive(bluez):
    def start(address, profile=None):
        runner = Driven(address, profile)
        runner.start()
        stack.callback(runner.wait, 10)
        stack.callback(runner.ask_to_stop)
        return runner

    with contextlib.ExitStack() as stack:
        yield start


def test_six_units_connect_at_once_and_each_gives_its_own_even_samples(bluez, drive):
    units = [unit(number, packets_per_notification=1 + number % 4) for number in range(1, 7)]
    daemon = bluez(*units)
    drivers = [drive(each.address) for each in units]
    wait_until(lambda: all(len(each.delivered) > 50 and each.batteries for each in drivers))
    for number, driver in enumerate(drivers, 1):
        stamps_t, readings = zip(*driver.delivered, strict=True)
        assert np.median(np.diff(stamps_t)) == pytest.approx(1 / 50, rel=0.15)
        (accel_m_s2,) = {each.accel_m_s2 for each in readings}
        assert accel_m_s2 == pytest.approx((number, -2, 9), abs=0.01)
        assert driver.batteries[0].charge == pytest.approx(0.9)
    assert daemon.collisions == 0


def test_it_comes_back_from_each_way_of_losing_the_unit(bluez, drive, monkeypatch):
    monkeypatch.setattr(witmotion, "_SILENCE_S", 0.6)
    worn = unit()
    driver = drive(worn.address)
    driver.complains("BlueZ is not running")
    worn.in_range = False
    daemon = bluez(worn, has_adapter=False)
    driver.complains("there is no Bluetooth adapter")
    daemon.has_adapter = True
    driver.complains(f"{worn.address}: not found; charge it")
    worn.in_range = True
    driver.streams()
    open_files = len(list(Path("/proc/self/fd").iterdir()))

    for thing, state, broken, complaint in [
        (worn, "in_range", False, "connection lost"),
        (worn, "held_up", True, "connected but silent"),
        (daemon, "powered", False, "Bluetooth is switched off"),
        (daemon, "has_adapter", False, "there is no Bluetooth adapter"),
    ]:
        setattr(thing, state, broken)
        driver.complains(complaint)
        worn.registers.switch_off_and_on()
        setattr(thing, state, not broken)
        driver.streams()
        assert worn.registers.rate_hz == 50, state

    daemon.close()
    driver.complains("BlueZ is not running")
    bluez(worn)
    driver.streams()
    assert (np.diff([t for t, _ in driver.delivered]) > 0).all()
    assert len(list(Path("/proc/self/fd").iterdir())) <= open_files


def test_samples_that_were_held_up_get_their_own_time_back(bluez, drive):
    bluez(worn := unit())
    driver = drive(worn.address)
    driver.streams(30)
    worn.held_up = True
    time.sleep(1.5)  # the length of the fault
    worn.held_up = False
    driver.streams(110)
    steps_s = np.diff([t for t, _ in driver.delivered])[25:]
    assert steps_s.min() > 0.01
    assert steps_s.max() < 0.75


def test_a_unit_that_misses_its_command_is_asked_again_and_a_deaf_one_is_named(
    bluez, drive, caplog
):
    bluez(slow := unit(1), deaf := unit(2))
    slow.registers.listens = deaf.registers.listens = False
    drivers = [drive(slow.address), drive(deaf.address)]
    drivers[0].streams(1)
    slow.registers.listens = True
    wait_until(lambda: f"{deaf.address}: it sends at 10 Hz, not 50 Hz" in caplog.text)
    drivers[1].streams(1)
    assert (slow.registers.rate_hz, slow.registers.saves) == (50, 1)
    assert f"{slow.address}: it sends" not in caplog.text


def test_the_link_of_a_killed_process_is_taken_over_but_not_that_of_another_place(bluez, drive):
    daemon = bluez(worn := unit())
    left_behind = Link(worn.address, worn.service, next(iter(worn.characteristics)), "")

    def connects():
        with contextlib.suppress(KinawareError):  # bleak may still be leaving the last test's bus
            return left_behind.open()

    wait_until(connects)
    driver = drive(worn.address)
    driver.complains("this address is given for two sensors")
    radio.Radio.shared().taken.clear()  # as when its process has gone
    driver.streams()
    driver.ask_to_stop()
    wait_until(lambda: not daemon.is_connected(worn))
    left_behind.close()


def test_the_wrong_kind_of_device_and_one_that_wants_pairing_are_named(bluez, drive):
    bluez(worn := unit(), cuff := Cuff("C4:7F:0E:00:01:02"))
    cuff.wants_pairing = True
    cuff.measure(120, 80)
    drive(worn.address, vitals.THERMOMETER).complains(f"{worn.address}: not a thermometer")
    drive(cuff.address, vitals.CUFF).complains("pair it once")


def test_a_thermometer_wakes_and_hands_over_each_stored_measurement_once(bluez, drive, caplog):
    bluez(thermometer := Thermometer("C4:7F:0E:00:01:01"))
    driver = drive(thermometer.address, vitals.THERMOMETER)
    wait_until(lambda: not driver.problem)  # asleep, which is no fault
    now = datetime.now()
    memory = [(38.2, now - timedelta(hours=5)), (0.0, now), (36.8, now)]
    for count, newest in [(2, []), (3, [(37.1, None)])]:
        for measurement in memory + newest:
            thermometer.measure(*measurement)
        wait_until(lambda count=count: len(driver.delivered) >= count)
    assert [each.values[0] for each, _ in driver.delivered] == pytest.approx([38.2, 36.8, 37.1])
    assert [age_s for _, age_s in driver.delivered] == pytest.approx([5 * 3600, 0, 0], abs=30)
    assert "0 °C is no body temperature; measure again" in caplog.text


def test_a_search_does_not_hold_up_the_end(bluez, drive, monkeypatch):
    monkeypatch.setattr(radio, "SEARCH_S", 600.0)
    daemon = bluez(late := unit())
    late.in_range = False
    driver = drive(late.address)
    wait_until(lambda: daemon.is_searching)
    driver.ask_to_stop()
    wait_until(lambda: not driver._thread.is_alive() and not daemon.is_searching)


def test_no_bus_and_no_bleak_are_each_one_line(drive, monkeypatch, tmp_path):
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={tmp_path}/absent")
    drive(unit().address).complains("there is no system D-Bus")
    monkeypatch.setitem(sys.modules, "bleak", None)
    with pytest.raises(KinawareError, match=r"^bleak is not installed; run `pip install bleak`$"):
        radio.Radio()
