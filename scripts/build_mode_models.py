"""Rebuild the built-in mode models from qrowd, dsads and wisdm_daily under DATA.

build_mode_models.py DATA. The paper's model is fitted to qrowd alone, the only set from phones.
"""

import sys
from dataclasses import replace
from pathlib import Path

from kinaware import mode
from kinaware.mode.training import train
from kinaware.recordings.dataset import list_entries, load_labelled
from kinaware.signal.labelled import Labelled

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


def relabelled(folder: Path, modes: dict[str, str]) -> list[Labelled]:
    entries = [replace(e, label=modes[e.label]) for e in list_entries(folder) if e.label in modes]
    return load_labelled(entries)


if len(sys.argv) < 2:
    sys.exit(__doc__)
data, target = Path(sys.argv[1]), Path(mode.__file__).parent
phones = load_labelled(list_entries(data / "mode/qrowd"))
others = [each for name, modes in MODES_OF.items() for each in relabelled(data / name, modes)]
train(phones * 2 + others).save(target / "default.model")
train(phones, "paper").save(target / "paper.model")
