"""Walking speed: from a published sample to its datagram."""

import json
import socket
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import rclpy
from harness import report, running
from sensor_msgs.msg import Imu

from kinaware.recordings.messages.imu import encode_imu
from kinaware.signal.samples import ACCELERATION
from kinaware.sim.bodies.legs import thighs

LIVE_S = 14
_RELAY = """
import json, socket, sys, rclpy
from sensor_msgs.msg import Imu
rclpy.init(args=[])
node, output = rclpy.create_node("relay"), socket.socket(type=socket.SOCK_DGRAM)
def relay(message):
    t = message.header.stamp.sec + message.header.stamp.nanosec / 1e9 - 0.01
    output.sendto(json.dumps({"t": t, "speed": 1}).encode(), ("127.0.0.1", int(sys.argv[1])))
node.create_subscription(Imu, "left/imu/data_raw", lambda _: 0, 100)
node.create_subscription(Imu, "right/imu/data_raw", relay, 100)
rclpy.spin(node)
"""


def run(scratch: Path) -> None:
    for rate_hz in (100, 1000):
        own, bare = (
            np.percentile(_latencies_s(rate_hz, words), [50, 99]) * 1000
            for words in (_system, _relay)
        )
        what = f"two legs at {rate_hz} Hz: sample to datagram, median and p99"
        report(
            what,
            "{:.1f} and {:.1f} ms".format(*own),
            "{:.2f} and {:.2f} x a bare relay ({:.1f} and {:.1f} ms)".format(*own / bare, *bare),
        )


def _system(port: int) -> tuple[str, ...]:
    return "kinaware", "launch", "vr", "source:=none", f"udp_port:={port}", "page_port:=0"


def _relay(port: int) -> tuple[str, ...]:
    return "python", "-c", _RELAY, str(port)


def _latencies_s(rate_hz: int, words: Callable[[int], tuple[str, ...]]) -> list[float]:
    """From the sample that completes each 20 ms frame. The frame's own length is not counted."""
    legs = thighs([("walk", LIVE_S + 1, 1.3)], rate_hz)
    rows = [leg.matrix(ACCELERATION).tolist() for leg in legs]
    rclpy.init()
    node = rclpy.create_node("benchmark")
    outputs = [node.create_publisher(Imu, f"{leg.side}/imu/data_raw", 100) for leg in legs]
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        port = receiver.getsockname()[1]
        with running(*words(port)):
            while not all(output.get_subscription_count() for output in outputs):
                time.sleep(0.1)
            time.sleep(3)
            start_t, sent_t, latencies_s = time.monotonic(), [], []
            for number in range(rate_hz * LIVE_S):
                sent_t.append(time.monotonic())
                for output, own in zip(outputs, rows, strict=True):
                    output.publish(encode_imu(10**12 + number * 10**9 // rate_hz, "", own[number]))
                while (wait_s := start_t + (number + 1) / rate_hz - time.monotonic()) > 0:
                    receiver.settimeout(wait_s)
                    try:
                        view = json.loads(receiver.recv(2000))
                    except TimeoutError:
                        break
                    completing = round((view["t"] + 0.01 - 1000) * rate_hz)
                    if view["speed"] and 2 * rate_hz < completing <= number:
                        latencies_s.append(time.monotonic() - sent_t[completing])
    rclpy.shutdown()
    if len(latencies_s) < 25 * LIVE_S:
        raise SystemExit(f"only {len(latencies_s)} datagrams came")
    return latencies_s
