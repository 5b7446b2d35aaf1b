"""Recordings of known speed."""

import logging
from collections.abc import Sequence

import numpy as np

from kinaware.errors import KinawareError, blaming
from kinaware.progress import Progress, silent
from kinaware.recordings.dataset import Entry
from kinaware.recordings.legs import read_legs
from kinaware.recordings.reader import Selection
from kinaware.signal.labelled import Labelled, Span
from kinaware.signal.plausibility import check_motion
from kinaware.signal.samples import ACCELERATION, Samples
from kinaware.speed.frames import LOWEST_RATE_HZ
from kinaware.speed.model import FASTEST_M_S

_log = logging.getLogger(__name__)


def load_walks(
    entries: Sequence[Entry], selection: Selection | None = None, progress: Progress = silent
) -> list[Labelled]:
    """A span's `value` outranks the row's `speed`. Recordings with neither are left out."""
    walks = []
    for number, entry in enumerate(entries):
        progress(f"reading {entry.name}", number / len(entries))
        spans = [span for span in entry.spans() if span.value is not None]
        if not spans and entry.speed_m_s is not None:
            spans = [Span(-np.inf, np.inf, "", entry.speed_m_s)]
        if not spans:
            continue
        legs = [Samples.join(blocks) for blocks in read_legs(entry, selection).values()]
        with blaming(entry.name):
            if not all(abs(span.value or 0) <= FASTEST_M_S for span in spans):
                raise KinawareError(
                    f"speeds must be in m/s, and at most {FASTEST_M_S:g} either way"
                )
            for leg in legs:
                check_motion(entry.name, leg, LOWEST_RATE_HZ)
                if not set(ACCELERATION) <= set(leg.measured()):
                    raise KinawareError("speed needs ax,ay,az, with gravity")
        other = legs[1] if len(legs) > 1 else None
        walks.append(Labelled(entry.name, legs[0], "", entry.subject, spans, other_side=other))
    if not walks:
        raise KinawareError(
            f"{entries[0].name}: no speed is given; put it in m/s in index.csv's `speed`, or in"
            " `value` of <name>.labels.csv"
        )
    if left_out := len(entries) - len(walks):
        _log.warning("left out %d recordings that have no speed", left_out)
    return walks
