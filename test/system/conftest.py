import contextlib
import os
import shutil

import pytest

from kinaware.sim.create.robot import EmulatedCreate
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


@pytest.fixture
def page():
    """Headless Chromium that can reach nothing but loopback. Script errors fail the test."""
    from playwright.sync_api import sync_playwright

    chromium = (
        os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    )
    if not chromium and not os.environ.get("CI"):
        pytest.skip("Chromium is not on PATH; set CHROMIUM")
    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    with sync_playwright() as playwright:
        flags = [offline, "--disable-quic", "--enable-unsafe-swiftshader"]
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        opened, errors = browser.new_page(viewport={"width": 480, "height": 400}), []
        opened.on("pageerror", lambda error: errors.append(error))
        yield opened
        browser.close()
    assert errors == []
