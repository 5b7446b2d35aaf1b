"""Rebuild the built-in floor models from DATA/bds, lab and jumpref, and a simulated body.

build_floor_models.py DATA
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from kinaware import floor
from kinaware.floor.training import train
from kinaware.recordings.dataset import Entry, list_entries
from kinaware.recordings.reader import read_recording
from kinaware.signal.labelled import Labelled
from kinaware.signal.samples import Samples


def labelled(entry: Entry) -> Iterator[Labelled]:
    """A walk crosses two plates: each alone shows steps, and their sum shows none."""
    samples, weight_n = read_recording(entry.path), entry.weight_n or 0.0
    spans = [replace(s, label="rise") if s.label == "squat_up" else s for s in entry.spans()]
    if entry.label != "walk":
        yield Labelled(entry.name, samples, "none", spans=spans, weight_n=weight_n)
        return
    table = np.genfromtxt(entry.path, delimiter=",", names=True)
    for plate in (1, 2):
        own = [span for span in spans if span.value == plate]
        if own:
            one = Samples(table["t"], {"fz": table[f"fz{plate}"]})
            yield Labelled(entry.name, one, "none", spans=own, weight_n=weight_n)
    if samples.duration_s > 10:
        yield Labelled(entry.name, samples, "none", weight_n=weight_n)


if len(sys.argv) < 2:
    sys.exit(__doc__)
entries = [e for name in ("lab", "jumpref", "bds") for e in list_entries(Path(sys.argv[1]) / name)]
taught = [recording for entry in entries for recording in labelled(entry)]
for method in ("default", "paper"):
    print(method, flush=True)
    train(taught, method).save(Path(floor.__file__).with_name(f"{method}.model"))
