"""Analyse many recordings, on several cores, in the order of the index."""

import itertools
import logging
import multiprocessing
import os
import pickle
import signal
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import cache
from pathlib import Path

from kinaware.errors import KinawareError, one_line
from kinaware.progress import Progress, part_of, silent
from kinaware.recordings.dataset import Entry
from kinaware.tasks import load_task
from kinaware.tasks.task import Analyzer, Options, Record, records_of

#: With less to read than this, starting more processes takes longer than it saves.
_WORTH_SHARING_BYTES = 8_000_000
_BATCH = 5000

_log = logging.getLogger(__name__)
_worker: dict[str, tuple[str, Options]] = {}


class Batch:
    """A recording that is refused is reported, and costs the others nothing."""

    def __init__(
        self, task: str, options: Options, entries: Sequence[Entry], jobs: int = 0
    ) -> None:
        self.failed: list[Entry] = []
        self._task, self._options, self._entries = task, options, entries
        self._analyze = load_task(task).analyzer(options)  # a bad model is refused once, and here
        size = sum(
            path.stat().st_size for e in entries for path in e.paths.values() if path.exists()
        )
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self._jobs = min(jobs or (cores if size > _WORTH_SHARING_BYTES else 1) or 1, len(entries))

    def records(self, progress: Progress) -> Iterator[Record]:
        streams = self._shared(progress) if self._jobs > 1 else self._here(progress)
        for entry, stream in zip(self._entries, streams, strict=True):
            try:
                yield from stream
            except KinawareError as error:
                if len(self._entries) == 1:
                    raise
                self.failed.append(entry)
                _log.error("%s", one_line(error))

    def _here(self, progress: Progress) -> Iterator[Iterator[Record]]:
        for number, entry in enumerate(self._entries):
            yield records_of(self._analyze, entry, part_of(progress, number, len(self._entries)))

    def _shared(self, progress: Progress) -> Iterator[Iterator[Record]]:
        context, setup = multiprocessing.get_context("spawn"), (self._task, self._options)
        with tempfile.TemporaryDirectory() as scratch:
            pool = ProcessPoolExecutor(self._jobs, context, _start_worker, setup)
            try:
                paths = [Path(scratch, str(number)) for number in range(len(self._entries))]
                for number, _ in enumerate(pool.map(_spool, self._entries, paths)):
                    progress(self._entries[number].name, (number + 1) / len(paths))
                    yield _unspooled(paths[number])
            except (BrokenProcessPool, OSError) as error:
                raise KinawareError(f"a worker failed ({one_line(error)}); try --jobs 1") from None
            finally:
                for child in multiprocessing.active_children():
                    child.terminate()
                pool.shutdown(cancel_futures=True)


def _start_worker(task: str, options: Options) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends it
    _worker["setup"] = (task, options)


@cache
def _analyzer() -> Analyzer:
    task, options = _worker["setup"]
    return load_task(task).analyzer(options)


def _spool(entry: Entry, path: Path) -> None:
    """Through a file of our own, since a day's events would not fit in memory."""
    with path.open("wb") as stream:

        class Notes(logging.Handler):
            def emit(self, record: logging.LogRecord) -> None:
                pickle.dump((record.levelno, record.getMessage()), stream)

        log = logging.getLogger("kinaware")
        log.handlers, log.propagate = [Notes()], False
        log.setLevel(logging.INFO)
        records = records_of(_analyzer(), entry, silent)
        try:
            while batch := list(itertools.islice(records, _BATCH)):
                pickle.dump(batch, stream)
        except KinawareError as error:
            pickle.dump(error, stream)


def _unspooled(path: Path) -> Iterator[Record]:
    with path.open("rb") as stream:
        while stream.peek(1):
            if isinstance(item := pickle.load(stream), KinawareError):
                raise item
            if isinstance(item, tuple):
                _log.log(item[0], "%s", item[1])
            else:
                yield from item
    path.unlink()
