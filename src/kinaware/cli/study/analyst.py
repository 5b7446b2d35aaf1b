"""A child process that analyses one recording after another, for `--jobs` and for Dask's workers.

In a process of its own, a recording has a whole core, the user's working folder and a log that
nothing else writes to. If it crashes that process or fills its memory, nothing else is lost.
"""

import contextlib
import io
import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from kinaware.cli.study import fingerprints, spool
from kinaware.errors import KinawareError, missing_package, one_line
from kinaware.recordings.dataset import Entry
from kinaware.tasks import load_task
from kinaware.tasks.task import Analyzer, Options

#: The first death may be chance, such as another program's hunger for memory.
_ATTEMPTS = 2
#: A cluster outlives a run, so a process that has had no work for this long is ended.
_LONGEST_IDLE_S = 20.0
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


@dataclass(frozen=True)
class Setup:
    """What all the recordings of a run share."""

    task: str
    options: Options
    working_folder: Path
    identity: dict[str, str]
    with_digests: bool


@dataclass(frozen=True)
class Job:
    setup: Setup
    entry: Entry
    #: What the recording looks like where the command runs, if that is another machine.
    glance: str | None = None


class Analysts:
    """As many processes as there are threads that call `analyse` at once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: dict[subprocess.Popen[bytes], threading.Timer] = {}
        self._busy: set[subprocess.Popen[bytes]] = set()
        self._closed = False

    def analyse(self, job: Job, target: IO[bytes]) -> None:
        """Write the recording's spool to `target`. An error is the machine's, and ends the run."""
        for _ in range(_ATTEMPTS):
            process, finished = self._take(), False
            try:
                finished = _converse(process, job, target)
                if finished:
                    return
                status = process.wait()
            finally:
                self._put_back(process, usable=finished)
            if status >= 0:
                raise KinawareError(f"a process for the analysis ended with status {status}")
            target.seek(0)
            target.truncate()
        cause = signal.strsignal(-status) or f"signal {-status}"
        refusal = f"{job.entry.name}: each process that analysed it died ({cause})"
        hint = "; is there too little memory?" if -status == signal.SIGKILL else ""
        spool.write_ending(target, spool.Ending(refusal=refusal + hint))

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._busy:
                process.kill()
            idle = list(self._idle)
        for process in idle:
            self._retire(process)

    def _take(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._closed:
                raise KinawareError("interrupted")
            if self._idle:
                process, timer = self._idle.popitem()
                timer.cancel()
            else:
                process = subprocess.Popen(
                    [sys.executable, "-c", _PROGRAM, *(str(Path(p).absolute()) for p in sys.path)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
                    start_new_session=True,  # Ctrl-C is for the parent, which then ends this
                )
            self._busy.add(process)
            return process

    def _put_back(self, process: "subprocess.Popen[bytes]", usable: bool) -> None:
        with self._lock:
            self._busy.remove(process)
            if usable and not self._closed:
                timer = threading.Timer(_LONGEST_IDLE_S, self._retire, [process])
                self._idle[process], timer.daemon = timer, True
                timer.start()
                return
        _end(process)

    def _retire(self, process: "subprocess.Popen[bytes]") -> None:
        with self._lock:
            timer = self._idle.pop(process, None)
        if timer is not None:
            timer.cancel()
            _end(process)


def _end(process: "subprocess.Popen[bytes]") -> None:
    with contextlib.suppress(BrokenPipeError), process:
        process.kill()


def _converse(process: "subprocess.Popen[bytes]", job: Job, target: IO[bytes]) -> bool:
    """Send the job and copy its spool. False if the process died first."""
    assert process.stdin is not None and process.stdout is not None
    with contextlib.suppress(BrokenPipeError):
        process.stdin.write(pickle.dumps(job))
        process.stdin.flush()
    while len(header := process.stdout.read(spool.HEADER.size)) == spool.HEADER.size:
        kind, size = spool.HEADER.unpack(header)
        if len(packed := process.stdout.read(size)) < size:
            break
        if kind == spool.FAULT:
            raise KinawareError(zlib.decompress(packed).decode())
        target.write(header + packed)
        if kind == spool.ENDING:
            return True
    return False


_OF_THIS_WORKER = Analysts()


def spool_on_worker(pickled_job: bytes) -> bytes:
    """What a worker of a cluster does with each recording."""
    _OF_THIS_WORKER.analyse(pickle.loads(pickled_job), target := io.BytesIO())
    return target.getvalue()


def serve() -> None:
    """The child: jobs come on standard input until it closes, and spools go to standard output."""
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # without a parent, end quietly
    replies, parent = os.fdopen(os.dup(1), "wb"), os.getppid()
    os.dup2(2, 1)  # a library that prints must not write into a spool
    log = logging.getLogger("kinaware")
    log.handlers, log.propagate = [logging.NullHandler()], False
    log.setLevel(logging.INFO)

    def end_with_parent(doing: str, share: float) -> None:
        if os.getppid() != parent:
            sys.exit()

    setup = None
    while True:
        try:
            job: Job = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        try:
            # A worker may lack the folder, which only matters if a path is relative to it.
            os.chdir(job.setup.working_folder if job.setup.working_folder.is_dir() else "/")
            if job.setup != setup:
                setup, analyze = job.setup, _analyzer(job.setup)
            _check_recording(job)
        except (KinawareError, OSError) as error:
            spool.write_frame(replies, spool.FAULT, one_line(error))
        except ModuleNotFoundError as error:
            spool.write_frame(replies, spool.FAULT, missing_package(error))
        else:
            spool.write_spool(replies, analyze, job.entry, end_with_parent, job.setup.with_digests)
        replies.flush()


def _analyzer(setup: Setup) -> Analyzer:
    """Refuses to give other events than the command itself would."""
    own = fingerprints.identity(setup.task, setup.options)
    if own["model"] != setup.identity["model"]:
        raise KinawareError(_unseen(setup.options.model))
    for name, value in setup.identity.items():
        if own.get(name) != value:
            raise KinawareError(f"has another {name}: {own.get(name)}, and not {value}")
    return load_task(setup.task).analyzer(setup.options)


def _check_recording(job: Job) -> None:
    if job.glance not in (None, fingerprints.glance(job.entry)):
        paths = list(job.entry.paths.values())
        raise KinawareError(_unseen(next((p for p in paths if not p.exists()), paths[0])))


def _unseen(path: Path | None) -> str:
    trouble = "sees other contents in" if path and os.access(path, os.R_OK) else "cannot read"
    return f"{trouble} {path}; every worker needs the same files at the same paths"
