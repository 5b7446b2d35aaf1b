"""All that comes of one recording, as bytes that can wait on a disk or cross a network.

A spool is a series of frames, each a kind, a length and compressed text. It holds the events and
the warnings in the order in which they came, so that replaying it looks like analysing it here.
"""

import json
import logging
import os
import struct
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import IO, TypeVar

from kinaware.cli.study import fingerprints
from kinaware.cli.study.json_lines import json_lines
from kinaware.errors import KinawareError, missing_package, one_line
from kinaware.events import Event
from kinaware.progress import Progress
from kinaware.recordings.dataset import Entry
from kinaware.tasks.task import Analyzer

EVENTS, NOTE, ENDING = b"E", b"N", b"Z"
#: In place of a spool: why this machine cannot be used for the run.
FAULT = b"F"

HEADER = struct.Struct(">cI")
_MOST_EVENTS = 5000
#: Rare events are passed on before there are many, so that whoever watches sees them come.
_LONGEST_WAIT_S = 0.5

_log = logging.getLogger(__name__)
Chunk = TypeVar("Chunk")


@dataclass(frozen=True)
class Ending:
    events: int = 0
    refusal: str = ""
    #: Of the recording, if it was asked for.
    digest: str = ""


def analysed(
    analyze: Analyzer,
    entry: Entry,
    progress: Progress,
    encode: Callable[[str, Sequence[Event]], Chunk],
) -> Iterator[Chunk]:
    """Encoded events, many at a time. Those before any damage come out before it is raised."""
    events: list[Event] = []
    due_t, failure = 0.0, None
    try:
        for event in analyze(entry, progress):
            events.append(event)
            if len(events) >= _MOST_EVENTS or time.monotonic() > due_t:
                full, events = events, []
                yield encode(entry.name, full)
                due_t = time.monotonic() + _LONGEST_WAIT_S
    except Exception as error:
        failure = error
    if events:
        yield encode(entry.name, events)
    if failure:
        raise failure


def refusal_of(entry: Entry, error: Exception) -> str:
    """Even a fault of kinaware's own must not cost a study its other recordings."""
    if isinstance(error, KinawareError):
        return one_line(error)
    if isinstance(error, ModuleNotFoundError):
        return f"{entry.name}: {missing_package(error)}"
    return f"{entry.name}: kinaware failed on it ({type(error).__name__}: {one_line(error)})"


def write_spool(
    stream: IO[bytes], analyze: Analyzer, entry: Entry, progress: Progress, with_digest: bool
) -> None:
    digest = fingerprints.digest(entry) if with_digest else ""
    chunks, events, refusal = analysed(analyze, entry, progress, json_lines), 0, ""
    while True:
        # The stream is written outside the `try`, since a full disk is not the recording's fault.
        with kept_notes() as notes:
            try:
                lines = next(chunks, "")
            except Exception as error:
                lines, refusal = "", refusal_of(entry, error)
        for note in notes:
            write_frame(stream, NOTE, json.dumps(note))
        if not lines:
            return write_ending(stream, Ending(events, refusal, digest))
        write_frame(stream, EVENTS, lines)
        events += lines.count("\n")


def write_ending(stream: IO[bytes], ending: Ending) -> None:
    write_frame(stream, ENDING, json.dumps(asdict(ending)))


def write_frame(stream: IO[bytes], kind: bytes, text: str) -> None:
    packed = zlib.compress(text.encode(errors="backslashreplace"), zlib.Z_BEST_SPEED)
    stream.write(HEADER.pack(kind, len(packed)) + packed)


def frames(stream: IO[bytes], with_events: bool = True) -> Iterator[tuple[bytes, str]]:
    """The kind and the text of each, from where the stream stands to the ending."""
    kind = b""
    while kind != ENDING:
        try:
            kind, size = HEADER.unpack(stream.read(HEADER.size))
            if kind == EVENTS and not with_events:
                stream.seek(size, os.SEEK_CUR)
                continue
            text = zlib.decompress(stream.read(size)).decode()
        except (struct.error, zlib.error):
            raise DamagedError(f"{stream.name}: is damaged; delete it and run again") from None
        yield kind, text


class DamagedError(KinawareError):
    """A stored spool is not as it was written."""


def replayed(stream: IO[bytes], with_events: bool) -> Iterator[str | Ending]:
    """Log the notes again, and give the JSON lines and then the ending."""
    for kind, text in frames(stream, with_events):
        if kind == NOTE:
            level, message = json.loads(text)
            _log.log(level, "%s", message)
        elif kind == EVENTS:
            yield text
        elif kind == ENDING:
            yield Ending(**json.loads(text))


@contextmanager
def kept_notes() -> Iterator[list[tuple[int, str]]]:
    """The level and the text of what is logged meanwhile, in place of showing it."""
    notes: list[tuple[int, str]] = []

    class Keeper(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            notes.append((record.levelno, record.getMessage()))

    log = logging.getLogger("kinaware")
    handlers, log.handlers = log.handlers, [Keeper()]
    try:
        yield notes
    finally:
        log.handlers = handlers
