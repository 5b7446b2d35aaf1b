"""The long runs: `home` for half an hour, and a recording of five minutes.

KINAWARE_SOAK_MINUTES changes the length of the first.
"""

import os
import time
from pathlib import Path

import recording
from harness import core_share, report, running

_RECORDING_S = 300


def run(scratch: Path) -> None:
    minutes = float(os.environ.get("KINAWARE_SOAK_MINUTES", 30))
    with running("kinaware", "launch", "home", "page_port:=0") as system:
        time.sleep(15)
        for part in range(1, 4):
            share = core_share(system, 20 * minutes)
            pages = int(Path(f"/proc/{system.pid}/statm").read_text().split()[1])
            figure = f"{share:.0%} of a core, {pages * os.sysconf('SC_PAGE_SIZE') / 1e6:.0f} MB"
            report(f"home, simulated, up to minute {part * minutes / 3:g}", figure)
    recording.run(scratch, _RECORDING_S)
