"""`analyze` as a whole process on one core, beside `pandas.read_csv` and `--method paper`.

Each row comes at a usual size and at ten times it. The figures are CPU time, start-up included.
"""

import shutil
from collections.abc import Callable
from pathlib import Path

from harness import SHARED, on_one_core, report
from signals import SIGNALS, real_floor, simulated, write_rounds

from kinaware.signal.samples import Samples

_HOUR_S = 3600
#: Ten times these are 5 hours of two legs, and an hour of every other task.
_USUAL_S, _USUAL_SPEED_S = 360, 1800
_READ_CSV = "import sys, pandas\nfor path in sys.argv[1:]: pandas.read_csv(path)"
#: kinaware and pandas take turns so many times, and the best run of each is kept.
_TURNS = 2


def run(scratch: Path) -> None:
    report("kinaware --help", f"{on_one_core('kinaware', '--help')[0]:.2f} CPU s", "under 0.3")
    beside_pandas(scratch)
    beside_paper(scratch)


def beside_pandas(scratch: Path) -> None:
    """The two tasks whose files or events are the largest."""
    folder = scratch / "recording"
    for seconds in (_USUAL_SPEED_S, 10 * _USUAL_SPEED_S):
        write_rounds(simulated("speed"), seconds, folder)
        what = f"analyze speed, {SIGNALS['speed']}, {seconds / _HOUR_S:g} h"
        json_s = _against_pandas(what, "speed", folder, "under 8 x")
        for form in ("csv", "parquet"):
            words = ("analyze", "speed", folder, "--format", form, "--out", folder / form)
            used_s, mb = on_one_core("kinaware", *words)
            figure = f"{used_s:.2f} s, {mb:.0f} MB, {used_s / json_s:.1f} x"
            report(f"  the same into {form} tables, beside --json", figure)
        shutil.rmtree(folder)
    floors: dict[str, Callable[[], list[Samples]]] = {"simulated jumps": lambda: simulated("floor")}
    if (SHARED / "data/floor").exists():
        floors["real recordings"] = lambda: real_floor(SHARED / "data/floor")
    for name, make in floors.items():
        sensors = make()
        for seconds in (_USUAL_S, 10 * _USUAL_S):
            write_rounds(sensors, seconds, folder)
            what = f"analyze floor, {name}, {SIGNALS['floor']}, {seconds / _HOUR_S:g} h"
            _against_pandas(what, "floor", folder, "under 3 x")
            shutil.rmtree(folder)


def beside_paper(scratch: Path) -> None:
    """Every task beside its baseline."""
    folder = scratch / "recording"
    for task, signal in SIGNALS.items():
        sensors = simulated(task)
        for seconds in (_USUAL_S, 10 * _USUAL_S):
            write_rounds(sensors, seconds, folder)
            costs = [
                on_one_core("kinaware", "analyze", task, folder, "--json", "--method", method)
                for method in ("default", "paper")
            ]
            own, paper = (
                f"{seconds / used_s:.0f} x real time, {mb:.0f} MB" for used_s, mb in costs
            )
            report(f"analyze {task}, {signal}, {seconds / _HOUR_S:g} h", own, f"paper: {paper}")
            shutil.rmtree(folder)


def _against_pandas(what: str, task: str, folder: Path, target: str) -> float:
    files = [path for path in folder.glob("*.csv") if path.name != "index.csv"]
    own, peer = [], []
    for _ in range(_TURNS):
        own.append(on_one_core("kinaware", "analyze", task, folder, "--json"))
        peer.append(on_one_core("python", "-c", _READ_CSV, *files))
    (used_s, mb), (peer_s, peer_mb) = min(own), min(peer)
    figure = f"{used_s:.2f} s, {mb:.0f} MB, {used_s / peer_s:.1f} x"
    report(what, figure, f"{target} read_csv: {peer_s:.2f} s, {peer_mb:.0f} MB")
    return used_s
