"""A mark on the disk while the e-stop is engaged, so that a killed node comes back stopped."""

import logging
import os
from pathlib import Path

_log = logging.getLogger(__name__)


class Latch:
    """Without a path it remembers nothing."""

    def __init__(self, path: Path | None) -> None:
        self._path = path

    @property
    def engaged(self) -> bool:
        return self._path is not None and os.path.exists(self._path)  # noqa: PTH110 - never raises

    def set(self, engaged: bool) -> None:
        """A disk that fails must not get in the way of a stop."""
        try:
            if self._path is not None and engaged:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                self._path.touch()
            elif self._path is not None and self.engaged:
                self._path.unlink()
        except OSError as error:
            _log.warning(
                "%s: %s, so a restart may not find the e-stop as it is", self._path, error.strerror
            )
