"""Gesture recognition, offline and live."""

import time
from pathlib import Path

from harness import SHARED, core_share, on_one_core, parameters, report, running

from kinaware.recordings.dataset import list_entries
from kinaware.recordings.plain_csv import write_csv
from kinaware.recordings.reader import read_recording
from kinaware.sim.hand import DEMO_SCRIPT, perform


def run(scratch: Path) -> None:
    samples = perform([(action, 1.0) for action, _ in DEMO_SCRIPT] * 180).samples
    write_csv(hour := scratch / "hour.csv", samples.blocks(20_000))
    for method in ("default", "paper"):
        used_s, _ = on_one_core(
            "kinaware", "analyze", "gesture", hour, "--json", "--method", method
        )
        what = f"analyze gesture, {method}: an hour of simulated gestures at 150 Hz"
        report(what, f"{samples.duration_s / used_s:.0f} x real time", "at least 300")

    if (daily := SHARED / "data/gesture/wisdm_daily").exists():
        seconds = sum(read_recording(entry.path).duration_s for entry in list_entries(daily))
        used_s, _ = on_one_core("kinaware", "analyze", "gesture", daily, "--json")
        what = f"analyze gesture: {seconds / 3600:.1f} hours of real daily life at 20 Hz"
        report(what, f"{seconds / used_s:.0f} x real time", "at least 300")

    with (
        running("kinaware_serial_imu_node", *parameters(port="sim")),
        running("kinaware_gesture_node") as node,
    ):
        time.sleep(5)
        report("gesture node at 150 Hz", f"{core_share(node, 30):.1%} of a core", "under 15%")
