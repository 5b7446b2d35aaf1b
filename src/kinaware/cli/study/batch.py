"""Analyse many recordings. Wherever that is done, what comes out is in the order of the index."""

import contextlib
import logging
import os
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING

from kinaware.cli.study import fingerprints, spool
from kinaware.cli.study.json_lines import as_records, json_lines
from kinaware.errors import KinawareError
from kinaware.events import Event
from kinaware.progress import Progress, part_of
from kinaware.recordings.dataset import Entry
from kinaware.tasks import load_task
from kinaware.tasks.task import Options, Record

if TYPE_CHECKING:
    from kinaware.cli.study.journal import Journal

#: With less to read than this, starting more processes takes longer than it saves.
_WORTH_SHARING_BYTES = 8_000_000

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Place:
    """Where the work is done: on a cluster, or in so many processes here (0 for every core)."""

    jobs: int = 0
    scheduler: str | None = None
    wait_s: float = 0.0


class Batch:
    """A recording that is refused is reported, and costs the others nothing."""

    def __init__(self, task: str, options: Options, entries: Sequence[Entry], place: Place) -> None:
        self.failed: list[Entry] = []
        self._task, self._options, self._entries, self._place = task, options, entries, place
        self._analyze = load_task(task).analyzer(options)  # a bad model is refused once, and here

    def lines(
        self, progress: Progress, journal: "Journal | None" = None, with_events: bool = True
    ) -> Generator[str, None, None]:
        """The events as JSON lines, many at a time. Warnings and refusals are logged in turn.

        With a `journal`, what it holds is replayed, and all else is added to it.
        """
        entries, finished = self._entries, [False] * len(self._entries)
        if journal or self._place.scheduler:
            _refuse_streams(entries)
        if journal:
            finished = journal.resume(fingerprints.identity(self._task, self._options), entries)
        if any(finished):
            _log.info("resuming: %d of %d recordings are done", sum(finished), len(entries))
        to_do = [entry for entry, done in zip(entries, finished, strict=True) if not done]
        with contextlib.ExitStack() as stack:
            if spools := self._spools(to_do, journal is not None, progress):
                stack.enter_context(contextlib.closing(spools))
            for number, (entry, done) in enumerate(zip(entries, finished, strict=True)):
                own_progress = part_of(progress, number, len(entries))
                own_progress(entry.name, 0.0)
                if journal:
                    if not done:
                        self._add(journal, entry, spools, own_progress)
                    with journal.open(entry) as stream:
                        yield from self._replayed(entry, stream, with_events)
                elif spools:
                    yield from self._replayed(entry, next(spools), with_events)
                else:
                    yield from self._here(entry, own_progress, json_lines)

    @property
    def is_done_here(self) -> bool:
        """Whether this process would do all the work itself."""
        return not self._place.scheduler and self._processes(self._entries) <= 1

    def records_here(self, progress: Progress) -> Iterator[Record]:
        """What parsing `lines` would give, without the way there and back through JSON."""
        for number, entry in enumerate(self._entries):
            own_progress = part_of(progress, number, len(self._entries))
            own_progress(entry.name, 0.0)
            for chunk in self._here(entry, own_progress, as_records):
                yield from chunk

    def _processes(self, entries: Sequence[Entry]) -> int:
        return min(self._place.jobs or _useful_processes(entries), len(entries))

    def _here(
        self,
        entry: Entry,
        progress: Progress,
        encode: Callable[[str, Sequence[Event]], spool.Chunk],
    ) -> Iterator[spool.Chunk]:
        try:
            yield from spool.analysed(self._analyze, entry, progress, encode)
        except Exception as error:
            if len(self._entries) == 1:
                raise
            self._refuse(entry, spool.refusal_of(entry, error))

    def _add(
        self,
        journal: "Journal",
        entry: Entry,
        spools: Iterator[IO[bytes]] | None,
        progress: Progress,
    ) -> None:
        if spools:
            journal.keep(entry, next(spools))
            return
        with journal.writing(entry) as stream:
            spool.write_spool(stream, self._analyze, entry, progress, with_digest=True)

    def _replayed(self, entry: Entry, stream: IO[bytes], with_events: bool) -> Iterator[str]:
        for item in spool.replayed(stream, with_events):
            if isinstance(item, str):
                yield item
            elif item.refusal:
                self._refuse(entry, item.refusal)

    def _refuse(self, entry: Entry, refusal: str) -> None:
        if len(self._entries) == 1:
            raise KinawareError(refusal)
        self.failed.append(entry)
        _log.error("%s", refusal)

    def _spools(
        self, entries: Sequence[Entry], with_digests: bool, progress: Progress
    ) -> Generator[IO[bytes], None, None] | None:
        """None if this process does the work itself."""
        place, processes = self._place, self._processes(entries)
        if not place.scheduler and processes <= 1:
            return None
        from kinaware.cli.study.analyst import Setup

        identity = fingerprints.identity(self._task, self._options)
        setup = Setup(self._task, self._options, Path.cwd(), identity, with_digests)
        if place.scheduler:
            from kinaware.cli.study.cluster import spools_of_cluster

            def among_all(doing: str, share: float) -> None:
                progress(doing, 1 - (1 - share) * len(entries) / len(self._entries))

            return spools_of_cluster(setup, entries, place.scheduler, place.wait_s, among_all)
        from kinaware.cli.study.cores import spools_of_cores

        return spools_of_cores(setup, entries, processes)


def _useful_processes(entries: Sequence[Entry]) -> int:
    size = sum(path.stat().st_size for e in entries for path in e.paths.values() if path.exists())
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (cores or 1) if size > _WORTH_SHARING_BYTES else 1


def _refuse_streams(entries: Sequence[Entry]) -> None:
    for path in (path for entry in entries for path in entry.paths.values()):
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise KinawareError(f"{path}: --out and --scheduler need files, and this is a stream")
