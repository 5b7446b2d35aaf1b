"""Recordings on several cores of this machine."""

import tempfile
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import IO

from kinaware.cli.study.analyst import Analysts, Job, Setup
from kinaware.errors import blaming
from kinaware.recordings.dataset import Entry

#: For each process, so many recordings may be under way or wait for their turn to be written.
_AHEAD = 3
#: A larger spool waits on the disk.
_MOST_HELD_BYTES = 2**20


def spools_of_cores(
    setup: Setup, entries: Sequence[Entry], processes: int
) -> Generator[IO[bytes], None, None]:
    """In the order of `entries`."""
    analysts, threads = Analysts(), ThreadPoolExecutor(processes)

    def spooled(entry: Entry) -> IO[bytes]:
        target = tempfile.SpooledTemporaryFile(_MOST_HELD_BYTES)  # noqa: SIM115
        with blaming(f"{entry.name}, by way of {tempfile.gettempdir()}"):
            analysts.analyse(Job(setup, entry), target)
            target.seek(0)
        return target

    waiting: deque[Future[IO[bytes]]] = deque()
    try:
        for number in range(len(entries)):
            later = entries[number + len(waiting) : number + _AHEAD * processes]
            waiting.extend(threads.submit(spooled, entry) for entry in later)
            with waiting.popleft().result() as stream:
                yield stream
    finally:
        analysts.close()
        threads.shutdown(cancel_futures=True)
