"""Finding a serial IMU's baud rate and setting a WitMotion unit up, on real pseudo-terminals."""

import contextlib
import logging

import numpy as np
import pytest

from kinaware.devices.imu import rate_check, serial_imu, witmotion
from kinaware.devices.imu.any_protocol import AnyProtocolParser
from kinaware.devices.imu.rate_check import RateCheck
from kinaware.devices.runner import DeviceRunner
from kinaware.devices.serial_port import SerialPort
from kinaware.devices.text_lines import TextImuParser
from kinaware.errors import KinawareError
from kinaware.sim.imu.motion import Loop
from kinaware.sim.serial_sensors import SerialWitMotion, StreamingSensor, arduino, nimu
from kinaware.sim.terminal import Terminal
from support import wait_until


def still(rate_hz=200):
    return Loop(np.array([[1.0, 2, 9, 0, 0, 0]]), rate_hz)


def any_parser():
    parsers = {"witmotion": witmotion.WitMotionParser(), "arduino": TextImuParser("ax,ay,az")}
    return AnyProtocolParser(parsers)


@pytest.fixture
def drive(monkeypatch):
    """Gives the runner, with its `stamped`. The waits are shorter than in real use."""
    monkeypatch.setattr(serial_imu, "_LISTEN_S", 0.5)
    monkeypatch.setattr(rate_check, "_WINDOW_S", 0.3)

    def start(sensor, baud=115200, rate_hz=0.0, parser=witmotion.WitMotionParser):
        terminal, stamped = stack.enter_context(contextlib.closing(Terminal(sensor))), []
        port = SerialPort(terminal.path, baud, "an IMU's")
        runner = DeviceRunner("imu", serial_imu.SearchingImu(port, parser, stamped.extend, rate_hz))
        runner.stamped = stamped
        runner.start()
        stack.callback(runner.wait, 5)
        stack.callback(runner.ask_to_stop)
        return runner

    with contextlib.ExitStack() as stack:
        yield start


def streams_at(runner, rate_hz):
    before = len(runner.stamped)

    def is_even():
        stamps_t = [t for t, _ in runner.stamped[before:][-8:]]
        return len(stamps_t) == 8 and np.diff(stamps_t) == pytest.approx(1 / rate_hz, rel=0.2)

    wait_until(is_even, 30, lambda: runner.problem)


def test_a_unit_from_the_factory_is_found_and_set_up_and_so_is_its_replacement(drive):
    unit = SerialWitMotion(still())
    runner = drive(unit)
    streams_at(runner, 100)
    unit.registers.switch_off_and_on()
    assert (unit.registers.rate_hz, unit.baud) == (100, 115200)
    count = len(runner.stamped)
    wait_until(lambda: len(runner.stamped) > count + 50)
    unit.registers = SerialWitMotion(still()).registers
    wait_until(lambda: (unit.registers.rate_hz, unit.baud) == (100, 115200))
    assert runner.stamped[-1][1].accel_m_s2 == pytest.approx((1, 2, 9), abs=0.01)


def test_units_that_do_not_obey_at_once_are_still_read_and_named(drive, caplog):
    older, read_only = SerialWitMotion(still()), SerialWitMotion(still())
    older.registers.changes_at_once = read_only.registers.listens = False
    runners = [drive(older, 9600), drive(read_only, 9600)]
    wait_until(lambda: caplog.text.count("the unit stays at 10 Hz; switch it off and on") == 2)
    older.registers.switch_off_and_on()
    streams_at(runners[1], 10)
    streams_at(runners[0], 100)
    assert (older.baud, older.registers.saves) == (115200, 2)


def test_a_line_that_refuses_writes_is_still_read(drive, monkeypatch, caplog):
    def refuse(*_):
        raise KinawareError("disconnected")

    monkeypatch.setattr(SerialPort, "write", refuse)
    runner = drive(SerialWitMotion(still()), 9600)
    wait_until(lambda: "the unit stays at 10 Hz" in caplog.text)
    streams_at(runner, 10)
    assert runner.reconnects == 0


def test_only_what_is_needed_is_changed(drive, caplog):
    caplog.set_level(logging.INFO)
    fast_enough, behind_a_slow_radio = (
        SerialWitMotion(still(), 50, 115200),
        SerialWitMotion(still()),
    )
    board = StreamingSensor(arduino("ax,ay,az", "g", "deg/s", "ms"), still(25), 9600)
    runners = {
        50: drive(fast_enough, 9600),
        20: drive(behind_a_slow_radio, 9600, rate_hz=20),
        25: drive(board, parser=any_parser),
    }
    wait_until(lambda: behind_a_slow_radio.registers.saves)
    for rate_hz, runner in runners.items():
        streams_at(runner, rate_hz)
    assert (fast_enough.registers.saves, behind_a_slow_radio.baud) == (0, 9600)
    assert caplog.text.count("setting the WitMotion unit") == 1


def test_another_protocol_is_named_after_all_baud_rates_were_tried(drive, monkeypatch):
    monkeypatch.setattr(serial_imu, "_LISTEN_S", 0.05)
    runner = drive(StreamingSensor(nimu, still()))
    wait_until(lambda: "at no usual baud rate are they an IMU's" in runner.problem)
    assert runner.stamped == []


@pytest.mark.parametrize("gap_s", [0.4, 0.9, 2.5])
def test_a_dropout_is_no_change_of_rate(gap_s):
    check, arrivals_t = RateCheck(), np.r_[0:3.02:0.01, 3.02 + gap_s : 9 : 0.01, 9:13:0.1]
    rates_hz = [(t, rate_hz) for t in arrivals_t if (rate_hz := check.steady_hz(1, t))]
    assert min(rate_hz for t, rate_hz in rates_hz if t < 9) > 70
    assert rates_hz[-1][1] == pytest.approx(10)
