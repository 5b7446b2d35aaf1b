"""The state of the e-stop, which the companion and the driver each keep and agree on."""

import logging
import os
import time
from dataclasses import dataclass
from pathlib import Path

_log = logging.getLogger(__name__)


@dataclass(frozen=True, order=True)
class EStopState:
    """The later change wins, and in a tie the one that engages. So only a release releases."""

    #: Rises with every change. It starts from the wall clock, so that it also rises over restarts.
    revision: int = 0
    engaged: bool = False


class EStop:
    """While it is engaged there is a file at `mark`, so that it outlives the process.

    Without a `mark`, it is remembered only by the other nodes that keep it.
    """

    def __init__(self, mark: Path | None) -> None:
        self._mark = mark
        self.state = self._remembered()

    def set(self, engaged: bool) -> None:
        """Someone has pressed or released it here."""
        self.state = EStopState(max(self.state.revision + 1, time.time_ns()), engaged)

    def hear(self, told: EStopState) -> bool:
        """Take another node's state if it is newer. True if it was."""
        before, self.state = self.state, max(self.state, told)
        return self.state != before

    def remember(self) -> None:
        """Call it once the wheels are stopped, since a disk may be slow or fail."""
        if self._mark is None:
            return
        try:
            if self.state.engaged:
                self._write_mark(self._mark)
            else:
                self._mark.unlink(missing_ok=True)
        except OSError as error:
            _log.warning(
                "%s: %s, so a restart may not find the e-stop as it is", self._mark, error.strerror
            )

    def _write_mark(self, mark: Path) -> None:
        mark.parent.mkdir(parents=True, exist_ok=True)
        with mark.open("w") as file:
            file.write(str(self.state.revision))
            file.flush()
            os.fsync(file.fileno())  # Cutting the power is a likely next step.

    def _remembered(self) -> EStopState:
        if self._mark is None or not os.path.exists(self._mark):  # noqa: PTH110 - never raises
            return EStopState()
        try:
            return EStopState(min(max(int(self._mark.read_text()), 0), 2**63), True)
        except (OSError, ValueError):  # The mark of release 0.1 is empty, as is one on a full disk.
            return EStopState(time.time_ns(), True)
