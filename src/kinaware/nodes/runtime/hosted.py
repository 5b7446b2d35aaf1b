"""One node of a process, through its crashes and restarts."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any

from kinaware.errors import one_line
from kinaware.nodes.runtime.base import KinawareNode
from kinaware.nodes.runtime.spinner import Spinner

#: The wait before a restart doubles up to the longest, so that a node that keeps failing does
#: not take the processor from the others. After running for a while, it starts from the first.
_FIRST_WAIT_S, _LONGEST_WAIT_S, _RECOVERED_AFTER_S = 1.0, 16.0, 30.0

_log = logging.getLogger(__name__)


class Hosted:
    """`make` gives a node that is set up. `node` is None while it is down."""

    def __init__(self, name: str, make: Callable[[], KinawareNode[Any]], respawn: bool) -> None:
        self.name, self.respawn = name, respawn
        self.node: KinawareNode[Any] | None = None
        self._make = make
        self._spinner: Spinner | None = None
        self._recovery: threading.Thread | None = None
        self._closing = threading.Event()
        #: Held while the node is started or closed, which the recovery and the host both do.
        self._lock = threading.Lock()
        self._wait_s, self._started_t = _FIRST_WAIT_S, 0.0

    @property
    def crash(self) -> Exception | None:
        spinner = self._spinner
        return spinner.crash if spinner else None

    @property
    def gone(self) -> bool:
        """It is down, and will not come back."""
        return self.node is None and not self.respawn

    def set_up(self) -> KinawareNode[Any]:
        self.node = self._make()
        return self.node

    def start(self) -> None:
        if self.node is not None and self._spinner is None and self._recovery is None:
            self._start(self.node)

    def tend(self) -> None:
        """Call it often. It never blocks, since another node may need tending meanwhile."""
        recovering = self._recovery is not None and self._recovery.is_alive()
        if not recovering and (self.crash or (self.node is None and self.respawn)):
            self._recovery = threading.Thread(target=self._recover, name=self.name, daemon=True)
            self._recovery.start()

    def close(self) -> None:
        """Stop it for good. The node is left for the host to destroy."""
        self._closing.set()
        with self._lock:
            self._stop()

    def _start(self, node: KinawareNode[Any]) -> None:
        node.start()
        self._spinner, self._started_t = Spinner(node), time.monotonic()
        self._spinner.start()

    def _stop(self) -> None:
        spinner, self._spinner = self._spinner, None
        if spinner is not None:
            spinner.stop()
        if self.node is not None:
            self.node.close()

    def _discard(self) -> None:
        try:
            self._stop()
        except Exception as error:
            _log.error("%s did not close cleanly: %s", self.name, one_line(error))
        node, self.node = self.node, None
        if node is not None:
            node.destroy_node()

    def _recover(self) -> None:
        with self._lock:
            if not self._closing.is_set():
                self._discard()
        if time.monotonic() - self._started_t > _RECOVERED_AFTER_S:
            self._wait_s = _FIRST_WAIT_S
        told = ""
        while self.respawn and not self._closing.wait(self._wait_s):
            self._wait_s = min(2 * self._wait_s, _LONGEST_WAIT_S)
            with self._lock:
                try:
                    if not self._closing.is_set():
                        self._start(self.set_up())
                        _log.warning("%s has been started again", self.name)
                    return
                except Exception as error:
                    self._discard()
                    if one_line(error) != told:
                        told = one_line(error)
                        _log.error("%s cannot start, and will be tried again: %s", self.name, told)
