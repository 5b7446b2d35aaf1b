"""Real wrist recordings of UTD-MHAD, as lessons and as an uncut stream."""

import numpy as np

from kinaware.recordings.dataset import list_entries
from kinaware.recordings.reader import read_recording
from kinaware.signal.labelled import Labelled
from kinaware.signal.samples import ACCELERATION, ROTATION, Samples
from support import shared

COMMANDS = {
    "swipe_left": "come",
    "swipe_right": "away",
    "circle_cw": "fetch",
    "push": "sit",
    "circle_ccw": "stand",
}


def lessons(without_subject):
    return [
        Labelled(e.name, read_recording(e.path), COMMANDS.get(e.label, "none"), e.subject)
        for e in list_entries(shared("data/gesture/utd_mhad"))
        if e.subject != without_subject
    ]


def stream(script):
    """Real clips by name, each followed by some seconds of made-up rest."""
    random, parts = np.random.default_rng(0), []

    def rest(row, seconds):
        return row * [1, 1, 1, 0, 0, 0] + random.normal(0, 0.02, (int(50 * seconds), 6))

    for name, rest_s in script:
        clip = read_recording(shared(f"data/gesture/utd_mhad/{name}.csv.gz"))
        values = clip.matrix(ACCELERATION + ROTATION)
        parts += [rest(values[0], 0.8), values, rest(values[-1], rest_s)]
    values = np.vstack(parts)
    return Samples.from_matrix(np.arange(len(values)) / 50, ACCELERATION + ROTATION, values)
