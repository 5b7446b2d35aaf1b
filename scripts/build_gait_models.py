"""Rebuild the built-in gait symbols from DATA/madlab and simulated walkers.

build_gait_models.py DATA
"""

import sys
from pathlib import Path

from kinaware import gait
from kinaware.gait.training import train
from kinaware.recordings.dataset import list_entries
from kinaware.recordings.legs import read_legs
from kinaware.signal.labelled import Labelled
from kinaware.signal.samples import Samples
from kinaware.sim.bodies.shoes import Walk, shoes

if len(sys.argv) < 2:
    sys.exit(__doc__)
(entry,) = list_entries(Path(sys.argv[1]) / "madlab")
real = [Samples.join(blocks) for blocks in read_legs(entry).values()]
simulated, _ = shoes([Walk(12, 1.3, length_m=0.9), Walk(12, 1.7, limp=0.2, length_m=0.7)])
recordings = [
    Labelled(name, left, other_side=right)
    for name, (left, right) in ((entry.name, real), ("simulated", simulated))
]
for method in ("default", "paper"):
    train(recordings, method).save(Path(gait.__file__).with_name(f"{method}.model"))
