"""A 1 kHz floor and four 150 Hz IMUs, from emulated wires through the drivers into a bag."""

import contextlib
import time
from pathlib import Path

import numpy as np
from harness import core_share, on_one_core, parameters, report, running
from rosbags.highlevel import AnyReader

from kinaware.recordings.reader import Selection, read_recording

RATES_HZ = {"/floor/force": 1000, **{f"/imu{n}/imu/data_raw": 150 for n in range(4)}}


def run(scratch: Path, seconds: int = 20) -> None:
    bag = scratch / "bag"
    with running("kinaware", "record", bag) as recorder, contextlib.ExitStack() as sensors:
        sensors.enter_context(running("kinaware_floor_sensor_node", *parameters(port="sim")))
        for number in range(4):
            words = [*parameters(port="sim"), "-r", f"__ns:=/imu{number}"]
            sensors.enter_context(running("kinaware_serial_imu_node", *words))
        time.sleep(6)
        share = core_share(recorder, seconds)

    # The emulators send evenly, so a sample that was lost anywhere is a step of two periods.
    recorded = missing = 0
    for topic, rate_hz in RATES_HZ.items():
        samples = read_recording(bag, Selection(topic))
        if samples.duration_s < seconds:
            raise SystemExit(f"{topic} covers only {samples.duration_s:.0f} s")
        recorded += len(samples)
        missing += int(np.maximum(np.round(np.diff(samples.t) * rate_hz) - 1, 0).sum())
    with AnyReader([bag]) as reader:
        megabytes = sum(file.stat().st_size for file in bag.iterdir()) / 1e6
        size = f"{reader.message_count} messages, {megabytes:.0f} MB"
    what = f"record a 1 kHz floor and four 150 Hz IMUs for {seconds} s"
    report(what, f"{missing} of {recorded} lost", "none")
    report(f"recorder meanwhile ({size})", f"{share:.1%} of a core")

    selected = (word for topic in RATES_HZ for word in ("--select", topic))
    with running("kinaware", "record", again := scratch / "again", *RATES_HZ):
        on_one_core("kinaware", "play", bag, "--speed", 10, *selected)
    kept = sum(len(read_recording(again, Selection(topic))) for topic in RATES_HZ)
    report(
        "record the same at ten times the speed", f"{recorded - kept} of {recorded} lost", "none"
    )
