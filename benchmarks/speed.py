"""Walking speed: offline, and from a published sample to its datagram."""

import json
import socket
import time
from pathlib import Path

import numpy as np
import rclpy
from harness import on_one_core, report, running
from sensor_msgs.msg import Imu

from kinaware.recordings.imu_messages import encode_imu
from kinaware.recordings.plain_csv import write_csv
from kinaware.signal.samples import ACCELERATION, Samples
from kinaware.sim.legs import DEMO_SCRIPT, thighs

LIVE_S = 60


def run(scratch: Path) -> None:
    for leg in thighs(list(DEMO_SCRIPT) * 80):
        rounded = {name: leg.channels[name].round(4) for name in ACCELERATION}
        write_csv(scratch / f"{leg.side}.csv", Samples(leg.t.round(3), rounded).blocks(20_000))
    (scratch / "index.csv").write_text("left,right\nleft.csv,right.csv\n")
    for method in ("default", "paper"):
        used_s, _ = on_one_core(
            "kinaware", "analyze", "speed", scratch, "--json", "--method", method
        )
        what = f"analyze speed, {method}: an hour of two simulated legs at 100 Hz"
        report(what, f"{leg.duration_s / used_s:.0f} x real time", "at least 300")
    median_ms, p99_ms = np.percentile(_latencies_s(), [50, 99]) * 1000
    what = "two legs at 100 Hz: sample published to datagram, median and p99"
    report(what, f"{median_ms:.1f} and {p99_ms:.1f} ms", "p99 under 20")


def _latencies_s() -> list[float]:
    """From the sample that completes each 20 ms frame. The frame's own length is not counted."""
    legs = thighs([("walk", LIVE_S + 1, 1.3)])
    rows = [leg.matrix(ACCELERATION).tolist() for leg in legs]
    rclpy.init()
    node = rclpy.create_node("benchmark")
    outputs = [node.create_publisher(Imu, f"{leg.side}/imu/data_raw", 100) for leg in legs]
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        port = receiver.getsockname()[1]
        with running(
            "kinaware", "launch", "vr", "source:=none", f"udp_port:={port}", "page_port:=0"
        ):
            while not all(output.get_subscription_count() for output in outputs):
                time.sleep(0.1)
            time.sleep(3)
            start_t, sent_t, latencies_s = time.monotonic(), [], []
            for number in range(100 * LIVE_S):
                sent_t.append(time.monotonic())
                for output, own in zip(outputs, rows, strict=True):
                    output.publish(encode_imu(10**12 + number * 10**7, "", own[number]))
                while (wait_s := start_t + (number + 1) / 100 - time.monotonic()) > 0:
                    receiver.settimeout(wait_s)
                    try:
                        view = json.loads(receiver.recv(2000))
                    except TimeoutError:
                        break
                    completing = round((view["t"] - 1000) * 100) + 1
                    if view["speed"] and 200 < completing <= number:
                        latencies_s.append(time.monotonic() - sent_t[completing])
    rclpy.shutdown()
    if len(latencies_s) < 49 * (LIVE_S - 2):
        raise SystemExit(f"only {len(latencies_s)} datagrams came")
    return latencies_s
