"""Score strides against their labels.

Neither stride finder learns anything from other people, so no subject needs to be held out.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from kinaware.errors import KinawareError
from kinaware.events import recognise
from kinaware.gait.events import Stride
from kinaware.gait.recogniser import GaitRecogniser
from kinaware.report import Table, detection_table
from kinaware.signal.labelled import Labelled, Span
from kinaware.signal.samples import SIDES

#: A hit has both ends this near to a labelled stride's.
_TOLERANCE_S = 0.25
#: A deviation of fewer stride times than this is not compared.
_FEWEST_FOR_DEVIATION = 3
#: The offsets that are tried for one foot. They reach half of a slow stride either way.
_PHASES_S = np.linspace(-1, 1, 101)
_HOUR_S = 3600


class _Foot(NamedTuple):
    """One foot in one recording."""

    side: str
    truth: list[Span]
    found: list[Stride]

    def lags_s(self) -> list[float]:
        """From each labelled stride's start to the nearest start that was found."""
        starts = np.array([each.start for each in self.found])
        gaps = (starts - span.start for span in self.truth)
        return [float(gap[np.abs(gap).argmin()]) for gap in gaps if len(gap)]


@dataclass
class _Score:
    hits: Counter[str] = field(default_factory=Counter)
    made: Counter[str] = field(default_factory=Counter)
    reported: Counter[str] = field(default_factory=Counter)
    time_errors_ms: list[float] = field(default_factory=list)
    deviation_errors_ms: list[float] = field(default_factory=list)
    length_errors_pct: list[float] = field(default_factory=list)

    def add(self, foot: _Foot, offset_s: float) -> None:
        """Only the strides whose middle lies in a labelled one count."""
        truth = np.array([(span.start, span.end) for span in foot.truth]) + offset_s
        seconds, taken = [], set()
        for stride in foot.found:
            middle = (stride.start + stride.end) / 2
            inside = np.flatnonzero((truth[:, 0] <= middle) & (middle <= truth[:, 1]))
            if not len(inside):
                continue
            seconds.append(stride.end - stride.start)
            near = np.abs(truth[inside[0]] - (stride.start, stride.end)).max() < _TOLERANCE_S
            if near and inside[0] not in taken:
                taken.add(inside[0])
                self._add_hit(stride, foot.truth[inside[0]])
        self.made[foot.side] += len(truth)
        self.reported[foot.side] += len(seconds)
        if min(len(seconds), len(truth)) >= _FEWEST_FOR_DEVIATION:
            error_s = np.std(seconds) - np.std(truth[:, 1] - truth[:, 0])
            self.deviation_errors_ms.append(1000 * abs(float(error_s)))

    def _add_hit(self, stride: Stride, span: Span) -> None:
        self.hits[stride.side] += 1
        self.time_errors_ms.append(1000 * abs(stride.end - stride.start - (span.end - span.start)))
        if span.value and stride.length_m is not None:
            self.length_errors_pct.append(100 * abs(stride.length_m / span.value - 1))

    def row(self) -> list[object]:
        f1 = 2 * self.hits.total() / (self.made.total() + self.reported.total())
        errors = (self.time_errors_ms, self.deviation_errors_ms, self.length_errors_pct)
        means = [float(np.mean(each)) if each else None for each in errors]
        return [f1, *means, len(self.length_errors_pct), self.hits.total(), self.made.total()]


def evaluate(recordings: Sequence[Labelled], recogniser: GaitRecogniser) -> list[Table]:
    """Spans labelled `left` and `right` are strides, and their `value` is a length in metres.

    Data sets bound a stride by different events, so one offset is allowed for the whole set. The
    paper's method claims no phase at all, so each foot of each walk is also scored at its own.
    """
    feet: list[_Foot] = []
    #: By the label of recordings without labelled strides: their seconds, and the strides found.
    others: dict[str, list[float]] = defaultdict(lambda: [0.0, 0])
    for recording in recordings:
        found = [e for e in recognise(recogniser, recording.sensors) if isinstance(e, Stride)]
        for side in SIDES:
            if truth := [span for span in recording.spans if span.label == side]:
                feet.append(_Foot(side, truth, [each for each in found if each.side == side]))
        if not any(span.label in SIDES for span in recording.spans):
            others[recording.label][0] += recording.samples.duration_s
            others[recording.label][1] += len(found)
    if not feet:
        raise KinawareError("no labels; give strides as left and right spans in <name>.labels.csv")

    offset_s = float(np.median([lag for foot in feet for lag in foot.lags_s()] or [0]))
    common, own = _Score(), _Score()
    for foot in feet:
        common.add(foot, offset_s)
        own.add(foot, _own_phase_s(foot))
    errors = ["stride_time_error_ms", "deviation_error_ms", "length_error_pct", "lengths"]
    rows = [["the set's", offset_s, *common.row()], ["each foot's own", None, *own.row()]]
    tables = [
        detection_table("Strides", common.hits, common.made, common.reported, "side"),
        Table(
            "By the phase that is allowed",
            ["phase", "offset_s", "f1", *errors, "hits", "made"],
            rows,
        ),
    ]
    if others:
        rates = [[name, s, n, n * _HOUR_S / s if s else None] for name, (s, n) in others.items()]
        columns = ["label", "seconds", "strides", "strides_an_hour"]
        tables.append(Table("Recordings without labelled strides", columns, rates))
    return tables


def _own_phase_s(foot: _Foot) -> float:
    """The offset that gives this foot the most hits."""
    if not foot.found:
        return 0.0
    found = np.array([(each.start, each.end) for each in foot.found])
    truth = np.array([(span.start, span.end) for span in foot.truth])
    hits = []
    for offset_s in _PHASES_S:
        # Only the first stride that starts late enough can be a hit.
        first = found[:, 0].searchsorted(truth[:, 0] + offset_s - _TOLERANCE_S)
        misses_s = np.abs(found.take(first, axis=0, mode="clip") - truth - offset_s).max(axis=1)
        hits.append((misses_s < _TOLERANCE_S).sum())
    best = _PHASES_S[np.equal(hits, max(hits))]
    return float(best[len(best) // 2])
