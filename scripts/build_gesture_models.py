"""Rebuild the built-in gesture models. They hold fitted parameters, and nothing of a recording.

    build_gesture_models.py [--daily FOLDER] [--phone FOLDER] [--check FOLDER]

The demo's models are always rebuilt; a simulated hand teaches them. Each folder is a set of
recordings with an index. `--daily` is the WISDM smartwatch set, for the model of everyday movement.
`--phone` is the UHH set of phone gestures, for the starter model.

With `--check`, nothing is built. The starter model is made three times, each time without one
person of `--phone`. It is scored on that person, and on the daily life in the given folder.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from kinaware import gesture
from kinaware.cli.output import print_tables
from kinaware.gesture.context import PAPER_COMMANDS
from kinaware.gesture.evaluation import evaluate
from kinaware.gesture.fitting import everyday
from kinaware.gesture.fitting.everyday_training import fit_everyday
from kinaware.gesture.model import METHODS, GestureModel
from kinaware.gesture.training import train
from kinaware.recordings.dataset import list_entries, load_labelled
from kinaware.signal.labelled import Labelled
from kinaware.signal.samples import (
    ACCELERATION,
    GRAVITY_M_S2,
    LINEAR_ACCELERATION,
    ROTATION,
    Samples,
)
from kinaware.sim.bodies.hand import perform

FOLDER = Path(gesture.__file__).parent
#: The command for each of five gestures of the UHH set. Its other five must not count.
STARTER_COMMANDS = {
    "backward": "come",
    "forward": "away",
    "shake_lr": "fetch",
    "left": "sit",
    "right": "stand",
}
#: People hold a phone anywhere from upright to nearly flat.
LEAN_RAD = (0.0, 1.4)
#: So much is kept on either side of a gesture.
MARGIN_S = 0.4


def build_demo() -> None:
    script = [(action, 1.5) for action in (*PAPER_COMMANDS, "walk", "scratch")] * 3
    recordings = [perform(script, seed) for seed in range(4)]
    for method in METHODS:
        taught = train(recordings, method)
        replace(taught.model, simulated=True, lessons=None).save(FOLDER / f"demo_{method}.model")
        print(f"demo_{method}.model: {taught.accuracy:.0%} of held-out simulated gestures")


def starter_clips(recordings: list[Labelled]) -> list[Labelled]:
    """A recording for each repetition, under its command's name."""
    clips = []
    for recording in recordings:
        t = recording.samples.t
        for span in recording.spans:
            samples = recording.samples[(t > span.start - MARGIN_S) & (t < span.end + MARGIN_S)]
            named = replace(span, label=STARTER_COMMANDS.get(span.label, "none"))
            clips.append(replace(recording, samples=samples, label="", spans=[named]))
    return clips


def with_gravity(clip: Labelled, random: np.random.Generator) -> Labelled:
    """The set was recorded without gravity. Its gyro shows how gravity turned from a first lean."""
    rotation = clip.samples.matrix(ROTATION)
    lean_rad = random.uniform(*LEAN_RAD)
    gravity = [GRAVITY_M_S2 * np.array([0, np.cos(lean_rad), np.sin(lean_rad)])]
    for step_rad in (rotation[1:] + rotation[:-1]) / 2 * np.diff(clip.samples.t)[:, None]:
        gravity.append(Rotation.from_rotvec(-step_rad).apply(gravity[-1]))
    values = np.hstack([clip.samples.matrix(LINEAR_ACCELERATION) + np.array(gravity), rotation])
    samples = Samples.from_matrix(clip.samples.t, ACCELERATION + ROTATION, values)
    return replace(clip, samples=samples)


def starter(recordings: list[Labelled]) -> GestureModel:
    """It reads a phone's acceleration with gravity or without, or else one of its sensors."""
    clips, random = starter_clips(recordings), np.random.default_rng(0)
    model = train([with_gravity(clip, random) for clip in clips]).model
    linear = train(clips, fallbacks=False).model
    classifiers = (model.classifiers[0], *linear.classifiers, *model.classifiers[1:])
    return replace(model, classifiers=classifiers, lessons=None)


def check_starter(recordings: list[Labelled], daily: Path) -> None:
    random = np.random.default_rng(0)
    clips = [with_gravity(clip, random) for clip in starter_clips(recordings)]
    print_tables(evaluate(clips, daily={daily.name: load_labelled(list_entries(daily))}))


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--daily", type=Path)
    parser.add_argument("--phone", type=Path)
    parser.add_argument("--check", type=Path)
    folders = parser.parse_args()
    if folders.check:
        if not folders.phone:
            parser.error("--check needs --phone")
        check_starter(load_labelled(list_entries(folders.phone)), folders.check)
        return
    if folders.daily:  # first, since the others are trained against it
        fit_everyday(load_labelled(list_entries(folders.daily))).save(everyday.BUILT_IN)
    build_demo()
    if folders.phone:
        starter(load_labelled(list_entries(folders.phone))).save(FOLDER / "starter.model")


if __name__ == "__main__":
    main()
