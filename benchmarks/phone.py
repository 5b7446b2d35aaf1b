"""Many phones at once: gateway, mode, road and map in one process on one core."""

import os
import socket
import time
from pathlib import Path

from harness import core_share, diagnostics, report, running

from kinaware.sim.bodies.trips import trip
from kinaware.sim.phone.apps import post, pushes

_SECONDS = 12


def run(scratch: Path) -> None:
    for phones in (20, 200):
        _serve(phones, scratch / "params.yaml")


def _serve(phones: int, limit: Path) -> None:
    drive = trip([("driving", _SECONDS)])
    bodies = [list(pushes(drive, f"phone {n}", time.time_ns(), n % 2 == 0)) for n in range(phones)]
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    arguments = ("source:=gateway", f"gateway_port:={port}", "page_port:=0", "store:=memory")
    limit.write_text("/**/phone_gateway:\n  ros__parameters:\n    most_phones: 200\n")
    with (
        running("kinaware", "launch", "phone", *arguments, f"params_file:={limit}") as system,
        diagnostics() as newest,
    ):
        time.sleep(6)
        for thread in Path(f"/proc/{system.pid}/task").iterdir():
            os.sched_setaffinity(int(thread.name), {min(os.sched_getaffinity(0))})

        def push() -> None:
            start_t = time.monotonic()
            for turn in range(phones * _SECONDS):
                time.sleep(max(start_t + turn / phones - time.monotonic(), 0))
                post(f"http://127.0.0.1:{port}/", bodies[turn % phones][turn // phones])

        share = core_share(system, push)
        time.sleep(3)
        taken = sum(int(v["samples"]) for name, v in newest.items() if name.startswith("/travel: "))
    lost = f"{phones * len(drive) - taken} lost, {share:.0%} of a core"
    report(f"{phones} emulated phones at 100 Hz for {_SECONDS} s, on one core", lost)
