"""Gait beside gaitmap: the time for the same figures, and stride length against motion capture.

gaitmap is installed into a scratch environment of its own and run there, by gait_peer.py. Its
stride segmenter, in the package gaitmap_mad, is AGPL. kinaware itself neither needs nor imports it.
"""

import json
import subprocess
import sys
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from harness import SHARED, report

from kinaware.events import recognise
from kinaware.gait import GaitRecogniser, Stride
from kinaware.recordings.dataset import read_spans
from kinaware.recordings.reader import read_recording
from kinaware.signal.labelled import Span
from kinaware.signal.samples import ACCELERATION, ROTATION, SIDES, Samples

_PEER_PACKAGES = ("gaitmap==2.6.0", "gaitmap_mad==2.6.0")
_CHANNELS = ACCELERATION + ROTATION
_RATE_HZ, _HOUR_S = 100, 3600
_BLOCK_ROWS = 20_000
#: A stride is the labelled one if their last heel strikes are this near.
_TOLERANCE_S = 0.25
#: gaitmap wants x to the toes, y to the left and z up. Each row gives one of these in a set's axes.
_VOISARD_AXES = dict.fromkeys(SIDES, np.diag([-1, -1, 1]))
_MADLAB_AXES = {
    "left": np.array([[0, 1, 0], [0, 0, 1], [1, 0, 0]]),
    "right": np.array([[0, -1, 0], [0, 0, -1], [1, 0, 0]]),
}


def run(scratch: Path) -> None:
    if not (folder := SHARED / "data/gait").exists():
        print(f"gait: skipped, since the real recordings are not at {folder}")
        return
    subprocess.run([sys.executable, "-m", "venv", scratch / "peer"], check=True)
    install = [scratch / "peer/bin/python", "-m", "pip", "-qq", "install", *_PEER_PACKAGES]
    subprocess.run(install, check=True)
    _lengths(scratch, folder / "madlab")
    _times(scratch, folder / "voisard")


def _lengths(scratch: Path, folder: Path) -> None:
    feet = [replace(read_recording(folder / f"out_{side}.csv.gz"), side=side) for side in SIDES]
    events = recognise(GaitRecogniser(sides=SIDES), feet)
    found = {
        "gait": [(e.side, e.end, e.length_m) for e in events if isinstance(e, Stride)],
        "gaitmap": _peer(scratch, feet, _MADLAB_AXES)["strides"],
    }
    truth = read_spans(folder / "out.lengths.csv")
    errors = {name: _errors_pct(truth, strides) for name, strides in found.items()}
    common = errors["gait"].keys() & errors["gaitmap"].keys()
    for name, own in errors.items():
        what = f"{name}, madlab: stride length error ({len(own)} of {len(truth)} strides found)"
        report(what, f"{np.mean([own[span] for span in common]):.1f}% on {len(common)}")


def _errors_pct(truth: list[Span], strides: list[Any]) -> dict[Span, float]:
    return {
        span: 100 * abs(length_m / span.value - 1)
        for span in truth
        for side, end, length_m in strides
        if side == span.label and abs(end - span.end) < _TOLERANCE_S and length_m and span.value
    }


def _times(scratch: Path, folder: Path) -> None:
    feet = [_hour(folder, side) for side in SIDES]
    peer = _peer(scratch, feet, _VOISARD_AXES)
    what = f"gaitmap, 1 h of two real feet at 100 Hz: {len(peer['strides']):,} strides"
    report(what, f"{peer['cpu_s']:.2f} CPU s", f"{peer['timing_cpu_s']:.2f} s without lengths")
    tracemalloc.start()
    _stream(feet, 1)
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    report("gait, the same hour: peak memory", f"{peak_mb:.0f} MB")
    for hours in (1, 10):
        before_s = time.process_time()
        count = _stream(feet, hours)
        used_s = time.process_time() - before_s
        figure = f"{used_s:.2f} CPU s, {hours * peer['cpu_s'] / used_s:.1f} x"
        report(f"gait, {hours} h of them: {count:,} strides", figure, "5 x gaitmap's rate")


def _hour(folder: Path, side: str) -> Samples:
    walks = [read_recording(path) for path in sorted(folder.glob(f"*_{side}.csv.gz"))]
    t = np.arange(_HOUR_S * _RATE_HZ) / _RATE_HZ
    values = np.resize(Samples.join(walks).matrix(_CHANNELS), (len(t), len(_CHANNELS)))
    return replace(Samples.from_matrix(t, _CHANNELS, np.asfortranarray(values)), side=side)


def _stream(feet: list[Samples], hours: int) -> int:
    blocks = (
        replace(block, t=block.t + _HOUR_S * hour)
        for hour in range(hours)
        for pair in zip(*(foot.blocks(_BLOCK_ROWS) for foot in feet), strict=True)
        for block in pair
    )
    return sum(event.type == "stride" for event in recognise(GaitRecogniser(sides=SIDES), blocks))


def _peer(scratch: Path, feet: list[Samples], axes: dict[str, np.ndarray]) -> dict[str, Any]:
    arrays = {}
    for foot in feet:
        turn = axes[foot.side].T
        degrees_s = np.degrees(foot.matrix(ROTATION))
        arrays[foot.side] = np.hstack([foot.matrix(ACCELERATION) @ turn, degrees_s @ turn])
    np.savez(scratch / "feet.npz", **arrays)
    script, rate_hz = Path(__file__).with_name("gait_peer.py"), f"{feet[0].rate_hz:.1f}"
    words = [scratch / "peer/bin/python", "-I", "-Wignore", script, scratch / "feet.npz", rate_hz]
    result: dict[str, Any] = json.loads(subprocess.check_output(words))
    return result
