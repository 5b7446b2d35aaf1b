"""The CPU of each recogniser's node, beside a subscriber that does nothing."""

import time
from pathlib import Path

from harness import BARE_SUBSCRIBER, beside, core_shares, report, running
from signals import SIGNALS, write_recording

_WARM_UP_S, _MEASURED_S = 4, 5
_TOPICS = {"fall": "waist/imu/data_raw", "mode": "phones/one/imu/data_raw", "floor": "floor/force"}


def run(scratch: Path) -> None:
    for task in (task for task in SIGNALS if task != "road"):  # the travel node does both
        folder = write_recording(task, 10 * (_WARM_UP_S + _MEASURED_S), scratch / task)
        name, topic = "travel" if task == "mode" else task, _TOPICS.get(task, "imu/data_raw")
        topics = (
            [f"{side}/{topic}" for side in ("left", "right")] if " x " in SIGNALS[task] else [topic]
        )
        for speed in (1, 10):
            with (
                running(f"kinaware_{name}_node") as node,
                running("python", "-c", BARE_SUBSCRIBER, *topics) as idle,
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
                time.sleep(_WARM_UP_S)
                own, bare = core_shares([node, idle], _MEASURED_S)
            what = f"{name} node, {SIGNALS[task]}, {speed} x real time"
            report(what, *beside(own, bare, "a bare subscriber"))
