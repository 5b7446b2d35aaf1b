"""What a reader tells the user of its guesses, and of what it leaves out."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

#: A level of logging, and its text.
Note = tuple[int, str]

_held: ContextVar[list[Note] | None] = ContextVar("held_notes", default=None)
_log = logging.getLogger(__name__)


class Notes:
    """Each is given once, after the name of the file."""

    def __init__(self, file: object) -> None:
        self._file = file
        self._given: set[str] = set()

    def say(self, text: str) -> None:
        self._give(logging.INFO, text)

    def warn(self, text: str) -> None:
        self._give(logging.WARNING, text)

    def _give(self, level: int, text: str) -> None:
        if text not in self._given:
            self._given.add(text)
            release([(level, f"{self._file}: {text}")])


@contextmanager
def held_back() -> Iterator[list[Note]]:
    """For a reading that may be thrown away. Never yield from a generator inside it."""
    notes: list[Note] = []
    token = _held.set(notes)
    try:
        yield notes
    finally:
        _held.reset(token)


def release(notes: Sequence[Note]) -> None:
    if (held := _held.get()) is not None:
        held.extend(notes)
        return
    for level, text in notes:
        _log.log(level, "%s", text)


def listed(names: Sequence[str], most: int = 8) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(repr(name[:60]) for name in names[:most]) + rest
