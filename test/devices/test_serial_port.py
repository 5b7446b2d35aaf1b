"""On real pseudo-terminals."""

import contextlib
import errno

import numpy as np
import pytest
import serial

from kinaware.devices.imu.nimu import NimuParser
from kinaware.devices.runner import DeviceRunner
from kinaware.devices.serial_port import SerialPort
from kinaware.devices.serial_sensor import SerialSensor
from kinaware.errors import KinawareError
from kinaware.sim.imu.motion import Loop
from kinaware.sim.serial_sensors import StreamingSensor, nimu
from kinaware.sim.terminal import Terminal
from support import wait_until


@pytest.fixture
def terminal():
    sensor = StreamingSensor(nimu, Loop(np.array([[1.0, 2, 3, 0, 0, 0]]), 150))
    with contextlib.closing(Terminal(sensor, period_s=0.04)) as terminal:
        terminal.sensor = sensor
        yield terminal


@contextlib.contextmanager
def running(path, baud=115200):
    stamped = []
    sensor = SerialSensor(SerialPort(path, baud, "nIMU frames", 0.5), NimuParser, stamped.extend)
    runner = DeviceRunner("imu", sensor)
    runner.start()
    yield runner, stamped
    runner.ask_to_stop()
    runner.wait(5)


def test_it_rides_out_garbage_and_unplugging_with_even_stamps(terminal):
    with running(terminal.path) as (runner, stamped):
        wait_until(lambda: len(stamped) > 100)
        assert np.median(np.diff([t for t, _ in stamped])) == pytest.approx(1 / 150, rel=0.06)
        terminal.sensor.garbage = b"\xff" * 5 + bytes(range(256))
        wait_until(lambda: len(stamped) > 150)
        terminal.unplug()
        wait_until(lambda: "no such device; plug it in" in runner.problem)
        count = len(stamped)
        terminal.plug()
        wait_until(lambda: len(stamped) > count + 20)
    assert (runner.problem, runner.reconnects) == ("", 1)
    assert len({reading.accel_m_s2 for _, reading in stamped}) == 1
    assert (np.diff([t for t, _ in stamped]) > 0).all()


def test_a_wrong_baud_rate_and_a_silent_device_are_named(terminal):
    with running(terminal.path, 9600) as (runner, stamped):
        wait_until(lambda: "at 9600 baud, but they are not nIMU frames; set baud" in runner.problem)
        terminal.sensor.motion.rate_hz = 0.001
        wait_until(lambda: "no data at 9600 baud" in runner.problem)
    assert stamped == []


def test_a_port_in_use_and_a_file_that_is_no_port(terminal, tmp_path):
    with serial.Serial(terminal.path, exclusive=True), pytest.raises(KinawareError, match="in use"):
        SerialPort(terminal.path, 9600, "").open()
    (tmp_path / "file").touch()
    with pytest.raises(KinawareError, match="file: not a usable serial port"):
        SerialPort(str(tmp_path / "file"), 9600, "").open()


def test_no_permission_names_the_group(monkeypatch):
    def refuse(*_):  # root may open anything, so the refusal has to be put in by hand
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr("os.open", refuse)
    with pytest.raises(KinawareError, match=r"/some/port: no permission; .* dialout"):
        SerialPort("/some/port", 9600, "").open()
