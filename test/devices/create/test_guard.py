"""A driver in a process of its own, which is killed or stalled while the robot drives."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from kinaware.sim.create.robot import EmulatedCreate
from kinaware.sim.terminal import Terminal
from support import wait_until

DRIVER = """
import sys, time
from kinaware.devices.create.device import CreateDevice
from kinaware.devices.create.protocol import MODELS
from kinaware.devices.runner import DeviceRunner
from kinaware.signal.planar import Velocity
device = CreateDevice(sys.argv[1], 0, MODELS["create2"], lambda state: None)
DeviceRunner("create", device).start()
while True:
    device.command(Velocity(0.2, 0))
    time.sleep(0.05)
"""


@pytest.fixture
def driving():
    """Gives the moving robot, its driver, and a function that gives the guard's pid."""
    robot = EmulatedCreate()
    with contextlib.closing(Terminal(robot)) as terminal:
        words = [sys.executable, "-c", DRIVER, terminal.path]
        with subprocess.Popen(words, start_new_session=True) as driver:

            def guard():
                lists = Path(f"/proc/{driver.pid}/task").glob("*/children")
                return int("".join(each.read_text() for each in lists))

            try:
                wait_until(lambda: robot.moving, 60)
                yield robot, driver, guard
            finally:
                driver.kill()


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSEGV, signal.SIGSTOP])
def test_the_wheels_stop_whatever_befalls_the_drivers_process_group(driving, number):
    robot, driver, _ = driving
    os.killpg(driver.pid, number)
    wait_until(lambda: not robot.moving, 2)
    if number == signal.SIGSTOP:
        driver.send_signal(signal.SIGCONT)
        assert wait_until(lambda: robot.moving)


def test_without_the_guard_the_robot_would_drive_on(driving):
    robot, driver, guard = driving
    os.kill(pid := guard(), signal.SIGSTOP)
    driver.kill()
    time.sleep(1)
    moving = robot.moving
    os.kill(pid, signal.SIGKILL)
    assert moving


def test_a_guard_that_is_killed_is_replaced_and_the_robot_waits_for_it(driving):
    robot, driver, guard = driving
    os.kill(guard(), signal.SIGKILL)
    wait_until(lambda: not robot.moving, 2)
    wait_until(lambda: robot.moving)
    driver.kill()
    assert wait_until(lambda: not robot.moving, 2)
