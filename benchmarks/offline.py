"""`analyze` for every task beside its `--method paper`, and the command's start-up."""

import shutil
from pathlib import Path

from harness import on_one_core, report
from signals import SIGNALS, write_recording

_USUAL_S = 1800


def run(scratch: Path) -> None:
    report("kinaware --help", f"{on_one_core('kinaware', '--help')[0]:.2f} CPU s", "under 0.3")
    for task, signal in SIGNALS.items():
        for seconds in (_USUAL_S, 10 * _USUAL_S):
            folder = write_recording(task, seconds, scratch / task)
            own, paper = (
                on_one_core("kinaware", "analyze", task, folder, "--json", "--method", method)
                for method in ("default", "paper")
            )
            shown = [
                f"{seconds / used_s:.0f} x real time, {mb:.0f} MB" for used_s, mb in (own, paper)
            ]
            report(
                f"analyze {task}, {signal}, {seconds / 3600:g} h", shown[0], f"paper: {shown[1]}"
            )
            shutil.rmtree(folder)
