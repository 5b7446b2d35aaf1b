"""Gait, beside gaitmap's default pipeline, which is installed into a scratch environment."""

import subprocess
import sys
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
from harness import SHARED, report

from kinaware.events import recognise
from kinaware.gait.model import GaitModel
from kinaware.gait.recogniser import GaitRecogniser
from kinaware.recordings.reader import read_recording
from kinaware.signal.samples import ACCELERATION, ROTATION, SIDES, Samples

_HOUR = 360_000
#: Its documented steps from body-frame data to temporal parameters, after one run to compile them.
_PEER = """
import sys, time, numpy as np, pandas as pd
from gaitmap.event_detection import RamppEventDetection
from gaitmap.parameters import TemporalParameterCalculation
from gaitmap.stride_segmentation import BarthDtw
from gaitmap.utils.coordinate_conversion import convert_to_fbf
columns = "acc_x acc_y acc_z gyr_x gyr_y gyr_z".split()
feet = {f"{s}_sensor": pd.DataFrame(v, columns=columns) for s, v in np.load(sys.argv[1]).items()}
for rows in (6000, None):
    before = time.process_time()
    data = {name: frame[:rows] for name, frame in feet.items()}
    data = convert_to_fbf(data, left_like="left", right_like="right")
    strides = BarthDtw().segment(data, sampling_rate_hz=100).stride_list_
    events = RamppEventDetection().detect(data, strides, sampling_rate_hz=100).min_vel_event_list_
    TemporalParameterCalculation().calculate(events, sampling_rate_hz=100)
print(time.process_time() - before, sum(map(len, strides.values())))
"""


def run(scratch: Path) -> None:
    if not (folder := SHARED / "data/gait/voisard").exists():
        print(f"gait: skipped, since the real recordings are not at {folder}")
        return
    rows = {side: _hour(folder, side) for side in SIDES}
    t = np.arange(_HOUR) / 100
    feet = [replace(Samples.from_matrix(t, ACCELERATION, rows[s][:, :3]), side=s) for s in SIDES]
    for hours in (1, 10):
        before = time.process_time()
        count = _stream(feet, hours)
        used_s = time.process_time() - before
        tracemalloc.start()
        _stream(feet, hours)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        what = f"gait, {hours} h of two real feet at 100 Hz: {count:,} strides"
        report(what, f"{used_s:.2f} CPU s, {peak_mb:.0f} MB", "under gaitmap; flat memory")
    _peer(scratch, rows)


def _hour(folder: Path, side: str) -> np.ndarray:
    walks = [read_recording(path) for path in sorted(folder.glob(f"*_{side}.csv.gz"))]
    return np.resize(Samples.join(walks).matrix(ACCELERATION + ROTATION), (_HOUR, 6))


def _stream(feet: list[Samples], hours: int) -> int:
    blocks = (
        replace(block, t=block.t + 3600 * hour)
        for hour in range(hours)
        for pair in zip(*(foot.blocks(20_000) for foot in feet), strict=True)
        for block in pair
    )
    events = recognise(GaitRecogniser(GaitModel.choose(), SIDES), blocks)
    return sum(event.type == "stride" for event in events)


def _peer(scratch: Path, rows: dict[str, np.ndarray]) -> None:
    python = scratch / "peer/bin/python"
    subprocess.run([sys.executable, "-m", "venv", scratch / "peer"], check=True)
    subprocess.run([python, "-m", "pip", "-qq", "install", "gaitmap", "gaitmap_mad"], check=True)
    # It wants deg/s, x to the toes and y to the left; these sensors' x and y point the other way.
    scale = np.tile([-1, -1, 1], 2) * np.repeat([1, 180 / np.pi], 3)
    np.savez(scratch / "feet.npz", **{side: values * scale for side, values in rows.items()})
    done = subprocess.run(
        [python, "-c", _PEER, scratch / "feet.npz"], capture_output=True, text=True, check=True
    )
    used_s, count = done.stdout.split()
    report(f"gaitmap, the same hour: {int(count):,} strides", f"{float(used_s):.2f} CPU s")
