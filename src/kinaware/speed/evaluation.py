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

#: A recording of one speed begins mid-stride, which no walk does; so its start is not scored.
_SETTLE_S = 4.0


def evaluate(
    walks: Sequence[Labelled], method: str = "default", progress: Progress = silent
) -> list[Table]:
    folds = subject_folds(walks)
    tried = (
        (train(taught, method, part_of(progress, number, len(folds))), held)
        for number, (taught, held) in enumerate(folds)
    )
    return [errors_table("Speed of held-out subjects", tried)]


def errors_table(title: str, tried: Iterable[tuple[SpeedModel, Sequence[Labelled]]]) -> Table:
    """The error is that of each output, not of their mean."""
    by_speed = defaultdict(list)
    for model, walks in tried:
        for walk in walks:
            t, found = speeds(model, walk.sensors)
            for span in walk.spans:
                start, end, true_m_s = span.start, span.end, span.value or 0.0
                first = start if np.isfinite(start) else t.min(initial=np.inf) + _SETTLE_S
                if len(own := found[(t >= first) & (t <= end)]):
                    error_m_s = np.abs(own - true_m_s).mean()
                    percent = 100 * error_m_s / true_m_s if true_m_s else np.nan
                    by_speed[f"{true_m_s:.1f}"].append((own.mean(), error_m_s, percent))
    moving = [each for group in by_speed.values() for each in group if np.isfinite(each[2])]
    rows = []
    for name, group in [*sorted(by_speed.items()), *[("moving", moving)] * bool(moving)]:
        means = [float(each) if np.isfinite(each) else None for each in np.mean(group, axis=0)]
        rows.append([name, len(group), *means])
    return Table(title, ["speed_m_s", "stretches", "mean_m_s", "error_m_s", "error_pct"], rows)
