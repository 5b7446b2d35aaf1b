"""Mode and road offline, and twenty phones live."""

import os
import socket
import time
from pathlib import Path

from harness import core_share, diagnostics, on_one_core, report, running

from kinaware.recordings.plain_csv import write_csv
from kinaware.signal.samples import Samples
from kinaware.sim.phone import post, pushes
from kinaware.sim.trips import trip

_PHONES, _SECONDS = 20, 60


def run(scratch: Path) -> None:
    hour = trip([("walking", 600), ("driving", 3000)])
    rounded = Samples(hour.t, {name: values.round(6) for name, values in hour.channels.items()})
    write_csv(path := scratch / "trip.csv", rounded.blocks(20_000))
    for task in ("mode", "road"):
        used_s, _ = on_one_core("kinaware", "analyze", task, path, "--json")
        what = f"analyze {task}: an hour of a simulated trip at 100 Hz"
        report(what, f"{3600 / used_s:.0f} x real time", "at least 300")

    drive = trip([("driving", _SECONDS)])
    bodies = [list(pushes(drive, f"phone {n}", time.time_ns(), n % 2 == 0)) for n in range(_PHONES)]
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    arguments = ("source:=gateway", f"gateway_port:={port}", "page_port:=0", "store:=memory")
    with running("kinaware", "launch", "phone", *arguments) as system, diagnostics() as newest:
        time.sleep(6)
        for thread in Path(f"/proc/{system.pid}/task").iterdir():
            os.sched_setaffinity(int(thread.name), {min(os.sched_getaffinity(0))})

        def push() -> None:
            start_t = time.monotonic()
            for turn in range(_PHONES * _SECONDS):
                time.sleep(max(start_t + turn / _PHONES - time.monotonic(), 0))
                post(f"http://127.0.0.1:{port}/", bodies[turn % _PHONES][turn // _PHONES])

        share = core_share(system, push)
        time.sleep(3)
        taken = sum(int(v["samples"]) for name, v in newest.items() if name.startswith("/travel: "))
    lost = f"{_PHONES * len(drive) - taken} lost, {share:.0%} of a core"
    report(f"{_PHONES} emulated phones at 100 Hz for a minute, on one core", lost, "none lost")
