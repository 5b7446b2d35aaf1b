"""A recording of any length for each task."""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from kinaware.recordings.dataset import list_entries
from kinaware.recordings.reader import read_recording
from kinaware.signal.samples import ACCELERATION, FORCE, Floats, Samples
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
_FLOOR_HZ = 1000
_PIECE_S, _PIECES = 30, 12


def simulated(task: str) -> list[Samples]:
    """One round of each sensor."""
    if task == "gesture":
        return [hand.perform([(action, 1.0) for action, _ in hand.DEMO_SCRIPT]).samples]
    if task == "speed":
        pair = legs.thighs(legs.DEMO_SCRIPT)
        return [
            Samples(leg.t, {n: leg.channels[n] for n in ACCELERATION}, side=leg.side)
            for leg in pair
        ]
    if task == "floor":
        return [standing.demo_visit().samples(_FLOOR_HZ)]
    if task == "gait":
        return shoes.shoes([shoes.Walk(50)])[0]
    return [waist.waist(60, 20, 30, 100) if task == "fall" else trips.trip(trips.DEMO_TRIP)]


def real_floor(folder: Path) -> list[Samples]:
    """Half a minute of each public set in turn, brought to 1 kHz, for at least six minutes."""
    pieces = [_pieces(each) for each in sorted(folder.iterdir()) if (each / "index.csv").exists()]
    rows = np.vstack([next(own) for own in itertools.islice(itertools.cycle(pieces), _PIECES)])
    return [Samples.from_matrix(np.arange(len(rows)) / _FLOOR_HZ, FORCE, rows)]


def _pieces(folder: Path) -> Iterator[Floats]:
    """Each is as many whole recordings as fill the time, of which a long one gives its start."""
    parts: list[Floats] = []
    for entry in itertools.cycle(list_entries(folder)):
        samples = read_recording(entry.path)
        t = samples.t[0] + np.arange(0, min(samples.duration_s, _PIECE_S), 1 / _FLOOR_HZ)
        columns = (samples.channels.get(name, np.nan * samples.t) for name in FORCE)
        parts.append(np.column_stack([np.interp(t, samples.t, column) for column in columns]))
        if sum(map(len, parts)) >= _PIECE_S * _FLOOR_HZ:
            yield np.vstack(parts)
            parts = []


def write_recording(task: str, seconds: float, folder: Path) -> Path:
    return write_rounds(simulated(task), seconds, folder)


def write_rounds(sensors: list[Samples], seconds: float, folder: Path) -> Path:
    """One round over and over, in a folder with an index."""
    folder.mkdir()
    for samples in sensors:
        values, rate_hz = samples.matrix(list(samples.channels)).round(6), round(samples.rate_hz)
        rows = [",".join(map(str, row)).replace("nan", "") for row in values.tolist()]
        with (folder / f"{samples.side or 'file'}.csv").open("w") as stream:
            stream.write(",".join(["t", *samples.channels]) + "\n")
            for number in range(math.ceil(seconds * rate_hz)):
                stream.write(f"{number / rate_hz:.4f},{rows[number % len(rows)]}\n")
    columns = [samples.side or "file" for samples in sensors]
    (folder / "index.csv").write_text(
        f"{','.join(columns)}\n{','.join(f'{c}.csv' for c in columns)}\n"
    )
    return folder
