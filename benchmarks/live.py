"""The CPU of each recogniser's node, beside a subscriber that does nothing."""

import time
from pathlib import Path

from harness import core_share, report, running
from signals import SIGNALS, write_recording

_SECONDS = 12
_TOPICS = {"fall": "waist/imu/data_raw", "mode": "phones/one/imu/data_raw", "floor": "floor/force"}
_IDLE = """
import sys, rclpy
from kinaware.msg import ForceBlock
from sensor_msgs.msg import Imu
rclpy.init(args=[])
node = rclpy.create_node("idle")
for topic in sys.argv[1:]:
    node.create_subscription(ForceBlock if "force" in topic else Imu, topic, lambda _: 0, 5000)
rclpy.spin(node)
"""


def run(scratch: Path) -> None:
    for task in (task for task in SIGNALS if task != "road"):  # the travel node does both
        folder = write_recording(task, 10 * (_SECONDS + 8), scratch / task)
        name, topic = "travel" if task == "mode" else task, _TOPICS.get(task, "imu/data_raw")
        topics = (
            [f"{side}/{topic}" for side in ("left", "right")] if " x " in SIGNALS[task] else [topic]
        )
        for speed in (1, 10):
            with (
                running(f"kinaware_{name}_node") as node,
                running("python", "-c", _IDLE, *topics) as idle,
                running(
                    "kinaware",
                    "play",
                    folder,
                    "--topic",
                    topic,
                    "--speed",
                    speed,
                    "--subscribers",
                    2,
                ),
            ):
                time.sleep(6)
                own, bare = (core_share(process, _SECONDS / 2) for process in (node, idle))
            what = f"{name} node, {SIGNALS[task]}, {speed} x real time"
            report(what, f"{own:.1%} of a core", f"a bare rclpy subscriber: {bare:.1%}")
