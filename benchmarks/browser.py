"""A phone's browser: from a `devicemotion` event in Chromium to its message in another process."""

import os
import shutil
import socket
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
from harness import report, running
from playwright.sync_api import sync_playwright
from sensor_msgs.msg import Imu

from kinaware.nodes.runtime.base import KinawareNode
from kinaware.nodes.runtime.host import Host
from kinaware.recordings.messages.imu import decode_imu
from kinaware.settings import Settings
from kinaware.signal.samples import ACCELERATION, SIDES, Floats
from kinaware.sim.bodies.legs import thighs

sys.path.append(str(Path(__file__).parents[1] / "test"))
from support import wait_until
from support.phones import Phone, play

LIVE_S = 20
#: The page notes when each event happened, by the wall clock, and what it held.
_NOTE_EVENTS = """
window.events = [];
addEventListener("devicemotion", ({ timeStamp, accelerationIncludingGravity: a }) =>
  events.push([(performance.timeOrigin + timeStamp) / 1000, a.x, a.y, a.z]));
"""


class Watcher(KinawareNode[Settings]):
    default_name, settings_type = "watcher", Settings


def run(scratch: Path) -> None:
    latencies_s, errors_s = zip(*(_compared(*leg) for leg in _walk()), strict=True)
    report(
        "two browsers at 60 Hz: event to ROS message, median and p99",
        "{:.1f} and {:.1f} ms".format(*1000 * np.percentile(np.concatenate(latencies_s), [50, 99])),
        "p99 under 30 ms",
    )
    apart_s = np.ptp(np.concatenate(errors_s))
    report("their stamps: the most that two disagree", f"{1000 * apart_s:.1f} ms", "under 10 ms")


def _walk() -> list[tuple[Floats, Floats]]:
    """For each leg: its page's events, and its messages' arrival, stamp and acceleration."""
    legs = thighs([("walk", LIVE_S, 1.3)], 60)
    heard: dict[str, list[list[float]]] = {side: [] for side in SIDES}

    def keep(side: str, cdr: bytes) -> None:
        row = decode_imu(cdr, 0.0)
        heard[side].append([time.time(), row[0], *row[-3:]])

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    words = ("kinaware", "launch", "vr", "source:=browser", f"page_port:={port}")
    with running(*words), Host() as host, sync_playwright() as playwright:
        watcher = host.add_type(Watcher)
        for side in SIDES:
            watcher.listen(Imu, f"{side}/imu/data_raw", partial(keep, side), depth=100, raw=True)
        host.start()
        wait_until(lambda: _is_listening(port), 60, "the page")
        browser = playwright.chromium.launch(
            executable_path=os.environ.get("CHROMIUM") or shutil.which("chromium")
        )
        url = f"http://127.0.0.1:{port}/sensor?place="
        phones = [Phone(browser, url + side, _NOTE_EVENTS) for side in SIDES]
        for phone in phones:
            phone.start()
        wait_until(lambda: all(len(own) > 120 for own in heard.values()), what="samples")
        counts = [len(heard[side]) for side in SIDES]
        play(legs[0].t, {p: leg.matrix(ACCELERATION) for p, leg in zip(phones, legs, strict=True)})
        messages = [np.array(heard[s][n:]) for s, n in zip(SIDES, counts, strict=True)]
        events = [np.array(phone.page.evaluate("events"), float) for phone in phones]
    return list(zip(events, messages, strict=True))


def _is_listening(port: int) -> bool:
    with socket.socket() as visitor:
        return visitor.connect_ex(("127.0.0.1", port)) == 0


def _compared(events: Floats, messages: Floats) -> tuple[Floats, Floats]:
    """Each message's latency, and its stamp's error. Its values show that the event is its own."""
    own = np.abs(messages[:, 1, None] - events[:, 0]).argmin(axis=1)
    if not np.allclose(events[own, 1:], messages[:, 2:], atol=0.01):
        raise SystemExit("a message's stamp is nearer to another event than to its own")
    if len(own) < 50 * LIVE_S or (np.diff(own) != 1).any():
        raise SystemExit(f"only {len(own)} messages came, of {own[-1] - own[0] + 1} events")
    return messages[:, 0] - events[own, 0], messages[:, 1] - events[own, 0]
