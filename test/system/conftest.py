import contextlib

import pytest

from kinaware.sim.create import EmulatedCreate
from kinaware.sim.terminal import Terminal
from support import needs

needs("rclpy")


@pytest.fixture
def probe():
    from support.ros import Probe

    with contextlib.closing(Probe()) as probe:
        yield probe


@pytest.fixture
def start(tmp_path):
    """Start an installed executable. Whatever still runs at the end is stopped."""
    from support.ros import Program

    programs = []

    def start(*words, **options):
        programs.append(Program(words, tmp_path, **options))
        return programs[-1]

    yield start
    for program in programs:
        program.process.terminate()
    for program in programs:
        with contextlib.suppress(Exception):
            program.process.wait(3)
        program.process.kill()


@pytest.fixture
def create():
    """An emulated Create 2, with its `terminal`."""
    robot = EmulatedCreate()
    with contextlib.closing(Terminal(robot)) as robot.terminal:
        yield robot
