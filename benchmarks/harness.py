"""What the benchmarks share: real processes, their CPU time, and a line for each figure."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

SHARED = Path(os.environ.get("KINAWARE_SHARED", Path(__file__).resolve().parents[2] / "shared"))


def report(what: str, figure: str, target: str = "") -> None:
    print(f"{what:<64}{figure:>28}   {target}", flush=True)


def command(*words: object) -> list[str]:
    return [str(Path(sys.executable).with_name(str(words[0]))), *map(str, words[1:])]


def on_one_core(*words: object) -> tuple[float, float]:
    """Run to the end, start-up included. Gives the CPU seconds and the peak memory in MB."""
    core, quiet = {min(os.sched_getaffinity(0))}, subprocess.DEVNULL
    process = subprocess.Popen(
        command(*words),
        stdout=quiet,
        stderr=quiet,
        preexec_fn=lambda: os.sched_setaffinity(0, core),
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    if status:
        raise SystemExit(f"{' '.join(map(str, words))} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


@contextlib.contextmanager
def running(*words: object) -> Iterator["subprocess.Popen[bytes]"]:
    process = subprocess.Popen(
        command(*words), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    try:
        yield process
        if process.poll():
            raise SystemExit(f"{words[0]} ended with status {process.returncode}")
    finally:
        process.send_signal(signal.SIGINT)
        process.wait(10)


def core_share(process: "subprocess.Popen[bytes]", during: float | Callable[[], None]) -> float:
    """How much of one core the process uses during so many seconds, or during a call."""

    def used_s() -> float:
        fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    before_s, before_t = used_s(), time.monotonic()
    if callable(during):
        during()
    else:
        time.sleep(during)
    return (used_s() - before_s) / (time.monotonic() - before_t)


@contextlib.contextmanager
def diagnostics() -> Iterator[dict[str, dict[str, str]]]:
    """The newest values of each status, by its name, kept up to date."""
    from diagnostic_msgs.msg import DiagnosticArray

    from kinaware.nodes.runtime.base import KinawareNode
    from kinaware.nodes.runtime.host import Host
    from kinaware.settings import Settings

    class Watcher(KinawareNode[Settings]):
        default_name, settings_type = "watcher", Settings

    def keep(message: DiagnosticArray) -> None:
        newest.update({s.name: {v.key: v.value for v in s.values} for s in message.status})

    newest: dict[str, dict[str, str]] = {}
    with Host() as host:
        host.add_type(Watcher).listen(DiagnosticArray, "/diagnostics", keep)
        host.start()
        yield newest


def parameters(**values: object) -> list[str]:
    return ["--ros-args", *(word for k, v in values.items() for word in ("-p", f"{k}:={v}"))]
