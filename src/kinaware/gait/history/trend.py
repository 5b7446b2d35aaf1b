"""Notice when a person's walking has stayed away from their own baseline for days."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from statistics import median

from kinaware.gait.settings import TrendSettings
from kinaware.gait.tally import Figures, Tally

SPEED = "speed_m_s"
#: The figures that are watched, each with the least change that counts, in its own unit.
WATCHED = {SPEED: 0.1, "stride_cv_pct": 1.0, "swing_asymmetry_pct": 3.0, "step_asymmetry_pct": 3.0}
#: A percentage must also leave the person's own scatter by so many standard deviations.
_DEVIATIONS = 3.0
#: Turns a median absolute deviation into a standard deviation.
_MAD_TO_DEVIATION = 1.4826
#: A change goes on until a day is back within this share of the margin. Otherwise one that hovers
#: at the margin would be told again and again.
_RECOVERED_SHARE = 0.5
#: A day's speed counts if this share of `day_strides` have a length, so that one gyroscope will do.
_MEASURED_SHARE = 0.5
#: Without a change, `recent` is the median of so many days.
_RECENT_DAYS = 3


@dataclass(frozen=True)
class Trend:
    """The course of one figure, with a value for each day that counts."""

    figure: str
    values: dict[date, float]
    #: None until there are enough days.
    baseline: float | None = None
    margin: float = 0.0
    #: The days of a lasting change that is still going on.
    changed: tuple[date, ...] = ()

    @property
    def recent(self) -> float:
        return median(self.values[day] for day in self.changed or list(self.values)[-_RECENT_DAYS:])


def trends(days: Mapping[date, Tally], settings: TrendSettings) -> list[Trend]:
    """One for each watched figure. Each has its own baseline, from the first days that have it."""
    daily = {day: tally.figures() for day, tally in days.items() if day >= settings.first_day}
    return [
        _trend(
            name,
            {day: own[name] for day, own in daily.items() if _counts(name, own, settings)},
            settings,
        )
        for name in WATCHED
    ]


def _counts(figure: str, day: Figures, settings: TrendSettings) -> bool:
    if figure == SPEED and day["measured_strides"] < _MEASURED_SHARE * settings.day_strides:
        return False
    steady = day["left_strides"] + day["right_strides"]
    return day[figure] is not None and steady >= settings.day_strides


def _trend(figure: str, values: dict[date, float], settings: TrendSettings) -> Trend:
    if len(values) < settings.baseline_days:
        return Trend(figure, values)
    first = list(values.values())[: settings.baseline_days]
    later = list(values)[settings.baseline_days :]
    baseline, margin = median(first), WATCHED[figure]
    if figure == SPEED:
        sign = -1  # this much of a loss matters in anyone, and a gain is no cause for worry
    else:
        deviation = _MAD_TO_DEVIATION * median(abs(value - baseline) for value in first)
        margin = max(margin, _DEVIATIONS * deviation)
        sign = 1 if later and values[later[-1]] > baseline else -1

    changed: list[date] = []
    for day in later:
        lasting = len(changed) >= settings.change_days
        # Rounded, so that exactly the margin counts in spite of binary fractions.
        away = round(sign * (values[day] - baseline) / margin, 6)
        changed = [*changed, day] if away >= (_RECOVERED_SHARE if lasting else 1) else []
    lasting = len(changed) >= settings.change_days
    return Trend(figure, values, baseline, margin, tuple(changed) if lasting else ())
