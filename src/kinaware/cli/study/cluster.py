"""Recordings on a Dask cluster. The workers read the files, and send back compressed events."""

import asyncio
import contextlib
import io
import logging
import pickle
import time
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, Future, wait
from typing import IO, Any

from kinaware import __version__
from kinaware.cli.study import fingerprints, spool
from kinaware.cli.study.analyst import Job, Setup
from kinaware.errors import KinawareError, one_line
from kinaware.progress import Progress
from kinaware.recordings.dataset import Entry

try:
    import distributed
except ModuleNotFoundError:
    raise KinawareError("--scheduler needs Dask; run `pip install 'kinaware[dask]'`") from None

#: For each thread of the cluster, so many recordings may be under way or wait for their turn.
_AHEAD = 4
#: How often the workers are counted.
_LOOK_S = 1.0
#: A scheduler that is up answers at once, so a wrong address need not take all of `--wait`.
_LONGEST_CONNECT_S = 10.0
#: A busy scheduler may be silent for a while, even if the user has no patience for workers.
_LEAST_SILENCE_S = 30.0
#: Before Python 3.11 these are different classes, and the second is no OSError.
_TIMEOUTS = (TimeoutError, asyncio.TimeoutError)


def spools_of_cluster(
    setup: Setup, entries: Sequence[Entry], address: str, wait_s: float, progress: Progress
) -> Generator[IO[bytes], None, None]:
    """In the order of `entries`. Dask itself gives a lost worker's recordings to the others."""
    if not entries:
        return
    with _connected(address, wait_s) as client:
        _check_versions(client)
        workers, run = _Workers(client, wait_s), uuid.uuid4().hex
        work, waiting = _work(), deque[Any]()
        for number, entry in enumerate(entries):
            arrival = None
            while arrival is None or not wait([arrival], _LOOK_S).done:
                # Workers may come and go while one recording takes its time.
                threads = workers.threads()
                end = min(number + _AHEAD * max(threads, 1), len(entries))
                for later in range(number + len(waiting), end):
                    job = Job(setup, entries[later], fingerprints.glance(entries[later]))
                    order = {"key": f"kinaware-{run}-{later}", "priority": -later}
                    waiting.append(client.submit(work, __version__, pickle.dumps(job), **order))
                arrival = arrival or _arrival(client, waiting[0])
                doing = entry.name if threads else f"waiting for workers at {address}"
                progress(doing, number / len(entries))
            waiting.popleft().release()
            yield io.BytesIO(_spool_of(arrival, entry))


@contextlib.contextmanager
def _connected(address: str, wait_s: float) -> Iterator[Any]:
    # Dask would log pages of tracebacks for what is said here in one line.
    logs = [logging.getLogger(name) for name in ("distributed", "tornado", "asyncio")]
    for log in logs:
        log.handlers, log.propagate = [logging.NullHandler()], False
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL + 1)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="distributed")
        try:
            timeout_s = min(wait_s, _LONGEST_CONNECT_S)
            client = distributed.Client(address, timeout=timeout_s, set_as_default=False)
        except (OSError, *_TIMEOUTS):
            raise KinawareError(f"{address}: no Dask scheduler answers there") from None
        except Exception as error:
            raise KinawareError(f"{address}: cannot connect: {one_line(error)}") from None
        try:
            yield client
        except KinawareError as error:
            raise KinawareError(f"{address}: {error}") from None
        except (OSError, CancelledError, *_TIMEOUTS):
            raise KinawareError(f"{address}: the scheduler was lost") from None
        except Exception as error:
            if client.status != "running":
                raise KinawareError(f"{address}: the scheduler was lost") from None
            cause = f"{type(error).__name__}: {one_line(error)}"
            hint = "has it the same Python and Dask as this machine?"
            raise KinawareError(f"{address}: the cluster failed ({cause}); {hint}") from None
        finally:
            with contextlib.suppress(Exception):
                client.close(timeout=_LOOK_S)


def _check_versions(client: Any) -> None:
    """A task can crash another Python, and another Dask may never answer it."""
    found = client.sync(client.scheduler.versions, packages=[], callback_timeout=_LEAST_SILENCE_S)
    own = distributed.versions.get_versions()["packages"]
    for name in ("python", "distributed"):
        theirs, ours = (".".join(v[name].split(".")[:2]) for v in (found["packages"], own))
        if theirs != ours:
            raise KinawareError(f"the scheduler has {name} {theirs}, and this command has {ours}")


class _Workers:
    """Counts the cluster's threads, and refuses to wait for ever if there are none."""

    def __init__(self, client: Any, wait_s: float) -> None:
        self._client, self._wait_s = client, wait_s
        self._threads, self._counted_t, self._seen_t = 0, -_LOOK_S, time.monotonic()

    def threads(self) -> int:
        if time.monotonic() - self._counted_t < _LOOK_S:
            return self._threads
        client, had_some = self._client, self._threads > 0
        if client.scheduler is None:
            raise ConnectionError
        silence_s = max(self._wait_s, _LEAST_SILENCE_S)
        counts = client.sync(client.scheduler.ncores, callback_timeout=silence_s)
        self._threads, self._counted_t = sum(counts.values()), time.monotonic()
        if self._threads or had_some:
            self._seen_t = self._counted_t
        elif self._counted_t - self._seen_t > self._wait_s:
            raise KinawareError(
                f"no worker came in {self._wait_s:g} s; start some, or give a longer --wait"
            )
        return self._threads


def _arrival(client: Any, task: Any) -> "Future[bytes | str]":
    """Fetched in the background, since a result may be lost on its way, and then be made again."""

    async def fetched() -> bytes | str:
        return await client.gather(task, asynchronous=True)

    return asyncio.run_coroutine_threadsafe(fetched(), client.loop.asyncio_loop)


def _spool_of(arrival: "Future[bytes | str]", entry: Entry) -> bytes:
    try:
        result = arrival.result()
    except distributed.KilledWorker:
        refusal = f"{entry.name}: each worker that analysed it died; is there too little memory?"
        spool.write_ending(stream := io.BytesIO(), spool.Ending(refusal=refusal))
        return stream.getvalue()
    if isinstance(result, str):
        raise KinawareError(result)
    return result


def _work() -> Callable[[str, bytes], bytes | str]:
    """The task, which gives a spool, or else what is wrong with its worker.

    A nested function travels as code, and so needs no kinaware on the scheduler, and can still
    answer on a worker that has none or another. It must use no name of this module.
    """

    def analyze(version: str, pickled_job: bytes) -> bytes | str:
        from distributed import get_worker

        worker = f"the worker at {get_worker().address}"
        try:
            import kinaware

            if kinaware.__version__ != version:
                return f"{worker} has kinaware {kinaware.__version__}, and not {version}"
            from kinaware.cli.study.analyst import spool_on_worker

            return spool_on_worker(pickled_job)
        except ImportError as error:
            return f"{worker} needs kinaware {version} and its dependencies: {error}"
        except Exception as error:
            return f"{worker}: {error}"

    return analyze
