"""Score speed with whole subjects held out."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from kinaware.progress import Progress, part_of, silent
from kinaware.recordings.dataset import subject_folds
from kinaware.report import Table
from kinaware.signal.labelled import Labelled
from kinaware.speed.model import SpeedModel
from kinaware.speed.recogniser import speeds
from kinaware.speed.training import train
from kinaware.speed.training.takes import SLOWEST_WALK_M_S

#: A recording may begin in mid-stride, which no walk does, so its start is not scored. One that
#: has a single speed is usually long, and can spare more.
_SETTLE_S, _SETTLE_WHOLE_S = 2.0, 4.0


def evaluate(
    recordings: Sequence[Labelled], method: str = "default", progress: Progress = silent
) -> list[Table]:
    folds = subject_folds(recordings)
    tried = (
        (train(taught, method, part_of(progress, number, len(folds))), held)
        for number, (taught, held) in enumerate(folds)
    )
    return [errors_table("Speed of held-out subjects", tried)]


def errors_table(title: str, tried: Iterable[tuple[SpeedModel, Sequence[Labelled]]]) -> Table:
    """A row for each tenth of a m/s. The error is that of each output, not of their mean."""
    by_speed = defaultdict(list)
    for model, recordings in tried:
        for recording in recordings:
            t, found = speeds(model, recording.sensors)
            for span in recording.spans:
                settle_s = _SETTLE_S if np.isfinite(span.start) else _SETTLE_WHOLE_S
                first_t = max(span.start, t.min(initial=np.inf) + settle_s)
                own = found[(t >= first_t) & (t <= span.end)]
                if span.value is not None and len(own):
                    error_m_s = np.abs(own - span.value).mean()
                    moving = abs(span.value) >= SLOWEST_WALK_M_S
                    percent = 100 * error_m_s / abs(span.value) if moving else np.nan
                    by_speed[round(span.value, 1) + 0.0].append((own.mean(), error_m_s, percent))
    groups = [(f"{speed_m_s:.1f}", group) for speed_m_s, group in sorted(by_speed.items())]
    if walks := [each for _, group in groups for each in group if np.isfinite(each[2])]:
        groups.append(("moving", walks))
    rows = []
    for name, group in groups:
        means = [float(each) if np.isfinite(each) else None for each in np.mean(group, axis=0)]
        rows.append([name, len(group), *means])
    return Table(title, ["speed_m_s", "stretches", "mean_m_s", "error_m_s", "error_pct"], rows)
