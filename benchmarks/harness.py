"""What the benchmarks share: real processes, their CPU time, and a line for each figure."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

SHARED = Path(os.environ.get("KINAWARE_SHARED", Path(__file__).resolve().parents[2] / "shared"))
#: A program that subscribes to the topics that it is given, in the usual way, and does nothing.
BARE_SUBSCRIBER = """
import sys, rclpy
from kinaware.msg import ForceBlock
from sensor_msgs.msg import Imu
rclpy.init(args=[])
node = rclpy.create_node("idle")
for topic in sys.argv[1:]:
    node.create_subscription(ForceBlock if "force" in topic else Imu, topic, lambda _: 0, 5000)
rclpy.spin(node)
"""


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
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command(*words), stdout=subprocess.DEVNULL, stderr=log)
        try:
            yield process
            if process.poll():
                log.seek(0)
                raise SystemExit(f"{log.read()}{words[0]} ended with status {process.returncode}")
        finally:
            process.send_signal(signal.SIGINT)
            process.wait(10)


def core_shares(
    processes: Sequence["subprocess.Popen[bytes]"], during: float | Callable[[], None]
) -> list[float]:
    """How much of one core each uses, with its children, during so many seconds or a call."""
    before_s, before_t = [_used_s(process.pid) for process in processes], time.monotonic()
    if callable(during):
        during()
    else:
        time.sleep(during)
    elapsed_s = time.monotonic() - before_t
    return [(_used_s(p.pid) - s) / elapsed_s for p, s in zip(processes, before_s, strict=True)]


def core_share(process: "subprocess.Popen[bytes]", during: float | Callable[[], None]) -> float:
    return core_shares([process], during)[0]


def _used_s(pid: int) -> float:
    """The CPU time of a process and of all that it has started, running or ended."""
    parents, ticks = {}, {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):  # It has just ended.
            fields, number = stat.read_text().rpartition(")")[2].split(), int(stat.parent.name)
            parents[number], ticks[number] = int(fields[1]), sum(map(int, fields[11:15]))
    family = [pid]
    for member in family:
        family += [child for child, parent in parents.items() if parent == member]
    return sum(ticks[member] for member in family) / os.sysconf("SC_CLK_TCK")


def beside(own: float, peer: float, peer_name: str) -> tuple[str, str]:
    """Two shares of a core and their ratio, for `report`."""
    return f"{own:.1%} of a core", f"{own / peer:.2f} x {peer_name} ({peer:.1%})"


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
