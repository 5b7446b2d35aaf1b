"""Chromium as a phone, with its motion sensors overridden; and Wi-Fi that can be lost."""

import contextlib
import socket
import threading
import time
from urllib.parse import urlsplit

import numpy as np
from playwright.sync_api import expect

_SENSORS = ("accelerometer", "linear-acceleration", "gyroscope")
UPRIGHT = (0, 9.8, 0, 0, 0, 0)


class Phone:
    """It has opened `url`. Chromium itself turns the sensors' readings into `devicemotion`."""

    def __init__(self, browser, url, script="", **options):
        size = {"width": 390, "height": 760}
        self.page = browser.new_context(viewport=size, **options).new_page()
        self.errors = []
        self.page.on("pageerror", lambda error: self.errors.append(error))
        self.page.add_init_script(script)
        self.tools = self.page.context.new_cdp_session(self.page)
        for kind in _SENSORS:
            self.tools.send("Emulation.setSensorOverrideEnabled", {"enabled": True, "type": kind})
        self.page.goto(url)
        self._set("linear-acceleration", (0, 0, 0))
        self.feel(UPRIGHT)

    def _set(self, kind, vector):
        reading = {"xyz": dict(zip("xyz", map(float, vector), strict=True))}
        self.tools.send("Emulation.setSensorOverrideReadings", {"type": kind, "reading": reading})

    def feel(self, row):
        """Acceleration with gravity in m/s², and then rotation in rad/s, if that changes."""
        self._set("accelerometer", row[:3])
        if len(row) > 3:
            self._set("gyroscope", row[3:])

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def says(self, text):
        expect(self.page.locator("#state")).to_contain_text(text, timeout=30_000)

    def start(self):
        self.press("Start")
        self.says("Streaming")


def play(t, rows_by_phone):
    """In real time. A machine that falls behind skips samples, and does not slow the movement."""
    start_t = time.monotonic() - t[0]
    while (row := np.searchsorted(t, time.monotonic() - start_t)) < len(t):
        time.sleep(max(start_t + t[row] - time.monotonic(), 0))
        for phone, rows in rows_by_phone.items():
            phone.feel(rows[row])


class WiFi:
    """A relay on loopback. While `up` is clear it holds everything back, as TCP does."""

    def __init__(self, url):
        self.up = threading.Event()
        self.up.set()
        self._port = urlsplit(url).port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}/"
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        self.up.set()
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                near = self._listener.accept()[0]
                far = socket.create_connection(("127.0.0.1", self._port))
                for ends in ((near, far), (far, near)):
                    ends[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, target):
        with contextlib.suppress(OSError), source:
            while data := source.recv(65536):
                self.up.wait()
                target.sendall(data)
            target.shutdown(socket.SHUT_RDWR)
