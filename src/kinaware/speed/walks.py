"""Recordings of known speed."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinaware.errors import KinawareError, blaming
from kinaware.progress import Progress, silent
from kinaware.recordings.dataset import Entry
from kinaware.recordings.legs import read_legs
from kinaware.recordings.reader import Selection
from kinaware.signal.plausibility import check_motion
from kinaware.signal.samples import ACCELERATION, Samples
from kinaware.speed.model import FASTEST_M_S

LOWEST_RATE_HZ = 20.0

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Walk:
    name: str
    legs: list[Samples]
    #: Start and end in seconds, and the speed in m/s between them.
    stretches: list[tuple[float, float, float]]
    subject: str = ""


def load_walks(
    entries: Sequence[Entry], selection: Selection | None = None, progress: Progress = silent
) -> list[Walk]:
    """A span's `value` outranks the row's `speed`. Recordings with neither are left out."""
    walks = []
    for number, entry in enumerate(entries):
        progress(f"reading {entry.name}", number / len(entries))
        stretches = [(s.start, s.end, s.value) for s in entry.spans() if s.value is not None]
        if not stretches and entry.speed_m_s is not None:
            stretches = [(-np.inf, np.inf, entry.speed_m_s)]
        if not stretches:
            continue
        legs = [Samples.join(blocks) for blocks in read_legs(entry, selection).values()]
        with blaming(entry.name):
            if not all(0 <= speed_m_s <= FASTEST_M_S for *_, speed_m_s in stretches):
                raise KinawareError(f"speeds must be in m/s, from 0 to {FASTEST_M_S:g}")
            for leg in legs:
                check_motion(entry.name, leg, LOWEST_RATE_HZ)
                if not set(ACCELERATION) <= set(leg.measured()):
                    raise KinawareError("speed needs ax,ay,az, with gravity")
        walks.append(Walk(entry.name, legs, stretches, entry.subject))
    if not walks:
        raise KinawareError(
            f"{entries[0].name}: no speed is given; put it in m/s in index.csv's `speed`, or in"
            " `value` of <name>.labels.csv"
        )
    if left_out := len(entries) - len(walks):
        _log.warning("left out %d recordings that have no speed", left_out)
    return walks
