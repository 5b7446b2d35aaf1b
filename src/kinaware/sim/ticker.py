"""One thread that lets time pass for many emulators. Waking a thread for each would cost more."""

import functools
import logging
import threading
import time
from collections.abc import Callable

_log = logging.getLogger(__name__)


class Ticker:
    """Calls each of its callbacks once a period. Its thread runs while it has any."""

    def __init__(self, period_s: float) -> None:
        self._period_s = period_s
        self._callbacks: list[Callable[[], None]] = []
        self._lock = threading.Lock()
        self._running = False

    def add(self, callback: Callable[[], None]) -> None:
        with self._lock:
            self._callbacks.append(callback)
            if not self._running:
                self._running = True
                threading.Thread(target=self._run, name="emulator", daemon=True).start()

    def remove(self, callback: Callable[[], None]) -> None:
        """A call that is under way may still finish."""
        with self._lock:
            self._callbacks = [each for each in self._callbacks if each != callback]

    def _run(self) -> None:
        while True:
            time.sleep(self._period_s - time.monotonic() % self._period_s)
            with self._lock:
                callbacks = list(self._callbacks)
                self._running = bool(callbacks)
            if not callbacks:
                return
            for callback in callbacks:
                try:
                    callback()
                except Exception:
                    _log.exception("an emulator has failed, and its device falls silent")
                    self.remove(callback)


@functools.cache
def shared_ticker(period_s: float) -> Ticker:
    return Ticker(period_s)
