"""Keep a device connected, on a thread of its own."""

import logging
import threading
from typing import Protocol, runtime_checkable

from kinaware.errors import KinawareError, one_line

_RETRY_S = 0.5

_log = logging.getLogger(__name__)


class Device(Protocol):
    """A failure is a `KinawareError` that names the device, the cause and the cure."""

    def open(self) -> None: ...

    def poll(self) -> bool:
        """Handle what arrives within a few tens of ms. True if the device gave valid data."""

    def close(self) -> None:
        """Called after every `open` that worked, even when the device has gone."""


@runtime_checkable
class Interruptible(Protocol):
    """A device that may wait for seconds, and can be told to give that up."""

    def interrupt(self) -> None:
        """Called from another thread, when the device is not to be used again."""


class DeviceRunner:
    """Opens, polls, and after any failure opens again. Each new problem is logged once."""

    def __init__(self, name: str, device: Device, working: str = "streaming") -> None:
        """`working` is logged whenever a problem has ended."""
        self.name = name
        #: Why there is no data now; empty while there is.
        self.problem = f"{name}: connecting"
        self.reconnects = 0
        self._device, self._working = device, working
        self._told: set[str] = set()
        self._worked = False
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def ask_to_stop(self) -> None:
        self._stopping.set()
        if isinstance(self._device, Interruptible):
            self._device.interrupt()

    def wait(self, timeout_s: float) -> None:
        """A search for a Wii Remote cannot be interrupted, so it may have to be left behind."""
        if self._thread.is_alive():
            self._thread.join(max(timeout_s, 0))

    def _run(self) -> None:
        while not self._stopping.is_set():
            try:
                self._serve()
            except KinawareError as error:
                self._report(str(error))
            except Exception as error:  # a driver must outlive whatever its device does
                self._report(f"{self.name}: {type(error).__name__}: {one_line(error)}")
            self._stopping.wait(_RETRY_S)

    def _serve(self) -> None:
        self._device.open()
        try:
            while not self._stopping.is_set():
                if self._device.poll() and self.problem:
                    self.reconnects += self._worked
                    self.problem, self._worked, self._told = "", True, set()
                    _log.info("%s: %s", self.name, self._working)
        finally:
            self._device.close()

    def _report(self, problem: str) -> None:
        self.problem = problem
        if problem not in self._told and not self._stopping.is_set():
            self._told.add(problem)
            _log.error("%s", problem)
