"""Rebuild the built-in mode models from qrowd, dsads and wisdm_daily under DATA.

build_mode_models.py DATA. Both methods learn from the same people and simulated rides. None of
these sets has GPS, so the speeds that the paper's method needs as a feature are simulated.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from kinaware import mode
from kinaware.mode.training import train
from kinaware.mode.variation import SIMULATORS
from kinaware.recordings.dataset import list_entries, load_labelled
from kinaware.signal.labelled import Labelled
from kinaware.signal.samples import ACCELERATION, Samples
from kinaware.sim.bodies import rides

MODES_OF = {
    "speed/dsads": {
        "stand": "static",
        "walk_outdoor": "walking",
        "walk": "walking",
        "run": "jogging",
    },
    "gesture/wisdm_daily": {
        **dict.fromkeys(("sitting", "standing", "typing", "drinking", "eating_sandwich"), "static"),
        "walking": "walking",
        "stairs": "walking",
        "jogging": "jogging",
    },
}
#: The mean and the standard deviation of each mode's GPS speed, in m/s.
SPEEDS_M_S = {
    "static": (0.0, 0.3),
    "walking": (1.3, 0.4),
    "jogging": (2.8, 0.7),
    "bicycling": (4.0, 1.6),
    "driving": (12.0, 7.0),
}
RIDES = 1000  # of each kind, which makes them the same share as for the default method
FIX_S = 5  # one speed for each of the paper's windows


def with_speeds(recording: Labelled, random: np.random.Generator) -> Labelled:
    t = recording.samples.t
    stretch = ((t - t[0]) // FIX_S).astype(int)
    speeds_m_s = np.abs(random.normal(*SPEEDS_M_S[recording.label], stretch.max() + 1))
    fixed = np.diff(t // 1, prepend=-1) > 0
    channels = {**recording.samples.channels, "speed": np.where(fixed, speeds_m_s[stretch], np.nan)}
    return replace(recording, samples=Samples(t, channels))


def simulated_rides(random: np.random.Generator) -> list[Labelled]:
    """The default method makes its own. The paper's gets them as recordings."""
    found = []
    for label, simulate in SIMULATORS.items():
        for clip in simulate(RIDES, FIX_S + 0.1, random):
            t = np.arange(clip.shape[1]) / rides.RATE_HZ
            found.append(Labelled(label, Samples.from_matrix(t, ACCELERATION, clip.T), label))
    return found


def relabelled(folder: Path, modes: dict[str, str]) -> list[Labelled]:
    entries = [replace(e, label=modes[e.label]) for e in list_entries(folder) if e.label in modes]
    return load_labelled(entries)


if len(sys.argv) < 2:
    sys.exit(__doc__)
data, target = Path(sys.argv[1]), Path(mode.__file__).parent
phones = load_labelled(list_entries(data / "mode/qrowd"))
others = [each for name, modes in MODES_OF.items() for each in relabelled(data / name, modes)]
recordings = phones * 2 + others  # phones count twice, since the others are worn on limbs
train(recordings).save(target / "default.model")
random = np.random.default_rng(0)
recordings += simulated_rides(random)
train([with_speeds(each, random) for each in recordings], "paper").save(target / "paper.model")
