"""The floor: offline, live, and a large store."""

import contextlib
import resource
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from harness import core_share, on_one_core, parameters, report, running

from kinaware.floor.movement import Movement
from kinaware.floor.store import MovementStore, Query
from kinaware.recordings.plain_csv import write_csv
from kinaware.signal.samples import Samples
from kinaware.sim.standing import demo_visit


def run(scratch: Path) -> None:
    visit, visits = demo_visit().samples(1000), 72
    rounded = {name: values.round(4) for name, values in visit.channels.items()}
    blocks = (Samples((visit.t + n * len(visit) / 1000).round(3), rounded) for n in range(visits))
    write_csv(path := scratch / "floor.csv", blocks)
    for method in ("default", "paper"):
        used_s, _ = on_one_core("kinaware", "analyze", "floor", path, "--json", "--method", method)
        what = f"analyze floor, {method}: half an hour of simulated visits at 1 kHz"
        report(what, f"{visits * visit.duration_s / used_s:.0f} x real time", "at least 300")

    with (
        running("kinaware_floor_sensor_node", *parameters(port="sim")),
        running("kinaware_floor_node") as node,
    ):
        time.sleep(5)
        report("floor node at 1 kHz", f"{core_share(node, 30):.1%} of a core", "under 15%")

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
