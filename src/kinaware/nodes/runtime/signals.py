"""SIGINT and SIGTERM. It imports next to nothing, so that it can be first."""

import atexit
import os
import signal
from collections.abc import Callable


def on_signals(handler: Callable[[], object]) -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and not (name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN):
            signal.signal(number, lambda *_: handler())


def leave_on_signals() -> None:
    """For start-up, while nothing has been opened: an exception in an import is a traceback."""
    on_signals(lambda: os._exit(0))
    atexit.register(_ignore_signals)


def _ignore_signals() -> None:
    """`ros2 launch` may send a second one, which would kill Python as it clears up its handlers."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
