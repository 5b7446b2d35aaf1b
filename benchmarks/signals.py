"""A simulated recording of any length for each task."""

import math
from pathlib import Path

import numpy as np

from kinaware.signal.samples import ACCELERATION, Samples
from kinaware.sim.bodies import hand, legs, shoes, standing, trips, waist

#: What each task's recording is.
SIGNALS = {
    "gesture": "150 Hz",
    "speed": "2 x 100 Hz",
    "floor": "1 kHz",
    "gait": "2 x 100 Hz",
    "mode": "100 Hz",
    "road": "100 Hz",
    "fall": "100 Hz",
}


def _one_round(task: str) -> list[Samples]:
    if task == "gesture":
        return [hand.perform([(action, 1.0) for action, _ in hand.DEMO_SCRIPT]).samples]
    if task == "speed":
        pair = legs.thighs(legs.DEMO_SCRIPT)
        return [
            Samples(leg.t, {n: leg.channels[n] for n in ACCELERATION}, side=leg.side)
            for leg in pair
        ]
    if task == "floor":
        return [standing.demo_visit().samples(1000)]
    if task == "gait":
        return shoes.shoes([shoes.Walk(50)])[0]
    return [waist.waist(60, 20, 30, 100) if task == "fall" else trips.trip(trips.DEMO_TRIP)]


def write_recording(task: str, seconds: float, folder: Path) -> Path:
    """One round over and over, in a folder with an index."""
    folder.mkdir()
    sensors = _one_round(task)
    for samples in sensors:
        values, rate_hz = samples.matrix(list(samples.channels)).round(6), round(samples.rate_hz)
        rows = [",".join(row) for row in np.where(np.isnan(values), "", values.astype(str))]
        with (folder / f"{samples.side or 'file'}.csv").open("w") as stream:
            stream.write(",".join(["t", *samples.channels]) + "\n")
            for number in range(math.ceil(seconds * rate_hz)):
                stream.write(f"{number / rate_hz:.4f},{rows[number % len(rows)]}\n")
    columns = [samples.side or "file" for samples in sensors]
    (folder / "index.csv").write_text(
        f"{','.join(columns)}\n{','.join(f'{c}.csv' for c in columns)}\n"
    )
    return folder
