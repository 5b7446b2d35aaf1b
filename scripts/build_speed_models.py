"""Rebuild the built-in speed models from DATA/dsads and DATA/rbds, and simulated legs.

build_speed_models.py DATA [--evaluate]. With --evaluate it writes nothing, and prints the errors
on both legs of held-out subjects.
"""

import csv
import sys
from collections import defaultdict
from pathlib import Path

from kinaware import speed
from kinaware.cli.output import print_tables
from kinaware.recordings.dataset import Entry
from kinaware.speed.evaluation import evaluate
from kinaware.speed.training import train
from kinaware.speed.walks import load_walks


def trials(folder: Path) -> list[Entry]:
    """These sets have a row for each leg, which `trial` and `side` pair up."""
    rows = defaultdict(list)
    with (folder / "index.csv").open() as stream:
        for row in filter(lambda row: row["speed"], csv.DictReader(stream)):
            rows[row["trial"]].append(row)
    return [
        Entry(
            name,
            {leg["side"]: folder / leg["file"] for leg in legs},
            legs[0]["subject"],
            speed_m_s=float(legs[0]["speed"]),
        )
        for name, legs in rows.items()
    ]


if len(sys.argv) < 2:
    sys.exit(__doc__)
walks = load_walks(
    [entry for name in ("dsads", "rbds") for entry in trials(Path(sys.argv[1]) / name)]
)
for method in ("default", "paper"):
    print(method, flush=True)
    if "--evaluate" in sys.argv:
        print_tables(evaluate(walks, method))
    else:
        train(walks, method).save(Path(speed.__file__).with_name(f"{method}.model"))
