"""A large movement store."""

import contextlib
import resource
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from harness import report

from kinaware.floor.movement import Movement
from kinaware.floor.store import MovementStore, Query
from kinaware.signal.samples import Samples
from kinaware.sim.bodies.standing import demo_visit


def run(scratch: Path) -> None:
    visit = demo_visit().samples(1000)
    with contextlib.closing(MovementStore(scratch / "movements.db")) as store:
        for first, count in ((0, 100_000), (100_000, 1_000_000)):
            for start in range(first, count, 10_000):
                store.save(_steps(range(start, start + 10_000), visit[:20]))
            memory = f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB"
            report(f"{count:,} movements stored: peak memory", memory, "flat")
            _time("a lookup", count, lambda n: store.get(f"step-{n}"))
            _time("a one-minute query", count, lambda n: list(store.find(Query(n, n + 60))))


def _steps(seconds: range, trace: Samples) -> Iterator[Movement]:
    for t in seconds:
        yield Movement(t, f"step-{t}", "step", t, t + 0.7, chain=f"step-{t - t % 9}", trace=trace)


def _time(what: str, count: int, ask: Callable[[int], object]) -> None:
    times_ms = []
    for number in np.random.default_rng(0).integers(count, size=500).tolist():
        before = time.perf_counter()
        ask(number)
        times_ms.append(1000 * (time.perf_counter() - before))
    report(
        f"{count:,} movements: {what}", f"p99 {np.percentile(times_ms, 99):.2f} ms", "under 10 ms"
    )
