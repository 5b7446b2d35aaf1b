"""Gait beside gaitmap: the time for the same figures, and stride length against motion capture.

gaitmap is installed into a scratch environment of its own and run there, by gait_peer.py. Its
stride segmenter, in the package gaitmap_mad, is AGPL. kinaware itself neither needs nor imports it.
"""

import json
import os
import subprocess
import sys
import time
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
_USUAL_S = 360
#: Idle threads spin, and their CPU time would count against gaitmap.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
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
    install = [scratch / "peer/bin/python", "-m", "pip", "-qq", "install", "--no-compile"]
    subprocess.run([*install, *_PEER_PACKAGES], check=True)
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
    """Both have the samples in memory, and a first run that is not timed."""
    walks = [
        Samples.join(map(read_recording, sorted(folder.glob(f"*_{side}.csv.gz")))) for side in SIDES
    ]
    for seconds in (_USUAL_S, 10 * _USUAL_S):
        feet = [_lasting(walk, side, seconds) for walk, side in zip(walks, SIDES, strict=True)]
        peer = _peer(scratch, feet, _VOISARD_AXES)
        _count_strides([foot[:_BLOCK_ROWS] for foot in feet])
        before_s = time.process_time()
        count = _count_strides(feet)
        used_s = time.process_time() - before_s
        what = f"gait, {seconds / _HOUR_S:g} h of two real feet at 100 Hz, {count:,} strides"
        figure = f"{used_s:.2f} s, {peer['cpu_s'] / used_s:.1f} x as fast"
        theirs = f"{peer['cpu_s']:.2f} s for {len(peer['strides']):,} strides"
        timing = f"{peer['timing_cpu_s']:.2f} s without lengths"
        report(what, figure, f"5 x gaitmap: {theirs}, {timing}")


def _lasting(walk: Samples, side: str, seconds: int) -> Samples:
    t = np.arange(seconds * _RATE_HZ) / _RATE_HZ
    values = np.resize(walk.matrix(_CHANNELS), (len(t), len(_CHANNELS)))
    return replace(Samples.from_matrix(t, _CHANNELS, np.asfortranarray(values)), side=side)


def _count_strides(feet: list[Samples]) -> int:
    pairs = zip(*(foot.blocks(_BLOCK_ROWS) for foot in feet), strict=True)
    blocks = (block for pair in pairs for block in pair)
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
    result: dict[str, Any] = json.loads(
        subprocess.check_output(words, env=os.environ | _ONE_THREAD)
    )
    return result
