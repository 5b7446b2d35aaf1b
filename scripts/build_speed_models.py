"""Rebuild the built-in speed models from DATA/cmu, DATA/dsads, DATA/rbds and simulated legs.

build_speed_models.py DATA [--evaluate]. With --evaluate it writes nothing, and prints the errors
on both legs of subjects that were held out of the speed network's training.
"""

import csv
import math
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from kinaware import speed
from kinaware.cli.output import print_tables
from kinaware.recordings.dataset import Entry
from kinaware.recordings.legs import read_legs
from kinaware.signal.labelled import Labelled, Span
from kinaware.signal.samples import Samples
from kinaware.speed.evaluation import evaluate
from kinaware.speed.training import train
from kinaware.speed.training.activity import train_activity

SETS = ("cmu", "dsads", "rbds")
#: The activities of the labels whose speed, if they have one, is not that of a walk.
ACTIVITY_OF = {
    **dict.fromkeys(("idle", "sit_stand", "squat", "kick", "jump", "turn_on_spot"), "other"),
    **dict.fromkeys(("jog_in_place", "stepper"), "in_place"),
    "walk_sideways": "sideways",
    "walk_outdoor": "forward",
    "mixed": "unknown",
}
#: Of CMU's mixed trials, these have small steps that should not move anyone.
STAYING = ("arm work with small steps", "boxing or fencing", "leg swings")
STAYING_UNDER_M_S = 0.3


def recordings(folder: Path) -> Iterator[Labelled]:
    """These sets have a row for each leg, which `trial` and `side` pair up."""
    trials = defaultdict(list)
    with (folder / "index.csv").open() as stream:
        for row in csv.DictReader(stream):
            trials[row["trial"]].append(row)
    for name, rows in trials.items():
        row = rows[0]
        entry = Entry(name, {each["side"]: folder / each["file"] for each in rows})
        first, *others = (Samples.join(blocks) for blocks in read_legs(entry).values())
        whole = Span(-math.inf, math.inf, row["label"], float(row["speed"] or 0))
        spans = Entry(name, {"": folder / row["file"]}).spans() or [whole]
        spans = [relabelled(span, row.get("what", "")) for span in spans]
        other_side = others[0] if others else None
        yield Labelled(name, first, "", row["subject"], spans, other_side=other_side)


def relabelled(span: Span, what: str) -> Span:
    if what in STAYING and abs(span.value or 0) < STAYING_UNDER_M_S:
        return replace(span, label="other", value=None)
    if span.label in ACTIVITY_OF:
        return replace(span, label=ACTIVITY_OF[span.label], value=None)
    return span


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    everything = [each for name in SETS for each in recordings(Path(sys.argv[1]) / name)]
    if "--evaluate" in sys.argv:
        print_tables(evaluate(everything) + evaluate(everything, "paper"))
        return
    folder = Path(speed.__file__).parent
    train(everything, activity_layers=train_activity(everything)).save(folder / "default.model")
    train(everything, "paper").save(folder / "paper.model")


if __name__ == "__main__":
    main()
