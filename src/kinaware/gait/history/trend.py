"""Notice when a person's walking has stayed away from their own baseline for days."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from itertools import takewhile
from statistics import median

from kinaware.gait.settings import TrendSettings
from kinaware.gait.tally import Tally

#: The figures that are watched, each with the least change that counts, in percentage points.
WATCHED = {"stride_cv_pct": 1.0, "swing_asymmetry_pct": 3.0, "step_asymmetry_pct": 3.0}
_DEVIATIONS = 3.0


@dataclass(frozen=True)
class Trend:
    figure: str
    values: dict[date, float]
    #: None until there are enough days.
    baseline: float | None = None
    margin: float = 0.0
    #: The last days in a row that were beyond the margin, if they are enough to be a change.
    changed: tuple[date, ...] = ()

    @property
    def recent(self) -> float:
        return median(self.values[day] for day in self.changed or list(self.values)[-3:])


def trends(days: Mapping[date, Tally], settings: TrendSettings) -> list[Trend]:
    daily = {day: tally.figures() for day, tally in days.items() if day >= settings.first_day}
    daily = {
        day: own
        for day, own in daily.items()
        if own["left_strides"] + own["right_strides"] >= settings.day_strides
    }
    return [
        _trend(
            name, {day: own[name] for day, own in daily.items() if own[name] is not None}, settings
        )
        for name in WATCHED
    ]


def _trend(figure: str, values: dict[date, float], settings: TrendSettings) -> Trend:
    if len(values) < settings.baseline_days:
        return Trend(figure, values)
    first = list(values.values())[: settings.baseline_days]
    baseline = median(first)
    deviation = 1.4826 * median(abs(value - baseline) for value in first)
    margin = max(_DEVIATIONS * deviation, WATCHED[figure])
    later = list(values)[settings.baseline_days :]
    sign = 1 if later and values[later[-1]] > baseline else -1
    away = list(takewhile(lambda day: sign * (values[day] - baseline) > margin, reversed(later)))
    lasting = len(away) >= settings.change_days
    return Trend(figure, values, baseline, margin, tuple(reversed(away)) if lasting else ())
