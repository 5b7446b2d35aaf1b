"""The figures in plain words."""

from kinaware.gait.history.trend import SPEED, Trend
from kinaware.gait.tally import Figures

NAMES = {
    SPEED: "Walking speed",
    "stride_cv_pct": "Stride-to-stride variation",
    "swing_asymmetry_pct": "Swing time, right against left",
    "step_asymmetry_pct": "Step time, right against left",
}
#: A smaller difference between the feet is within what the sensors can tell apart.
_EVEN_PCT = 5.0


def findings(figures: Figures) -> list[str]:
    return [*_of_walks(figures), *_of_runs(figures)]


def _of_walks(figures: Figures) -> list[str]:
    if figures["cadence_steps_min"] is None:
        return ["There was too little steady walking to measure."]
    speed = "Walking speed was not measured. It needs a gyroscope on the shoe."
    if figures[SPEED] is not None:
        speed = (
            f"Walking speed was {figures[SPEED]:.2f} m/s,"
            f" with strides of {figures['stride_length_m']:.2f} m."
        )
    lines = [speed, f"The pace was {figures['cadence_steps_min']:.0f} steps a minute."]
    if (cv_pct := figures["stride_cv_pct"]) is not None:
        lines.append(
            f"Stride times varied by {cv_pct:.1f}%. A higher figure means less regular walking."
        )
    if figures["si_pct"] is None:
        return [*lines, "Too few strides were found on both feet at once to compare them."]
    for name, what in (("swing", "foot was in the air"), ("step", "step took")):
        if (uneven_pct := figures[f"{name}_asymmetry_pct"]) is None:
            continue
        if abs(uneven_pct) < _EVEN_PCT:
            lines.append(f"The two feet's {name} times were alike, within {_EVEN_PCT:.0f}%.")
        else:
            longer, other = ("right", "left") if uneven_pct > 0 else ("left", "right")
            lines.append(f"The {longer} {what} {abs(uneven_pct):.0f}% longer than the {other}.")
    return lines


def _of_runs(figures: Figures) -> list[str]:
    if not figures["run_strides"]:
        return []
    speed_m_s = figures["run_speed_m_s"]
    pace = "" if speed_m_s is None else f" at {speed_m_s:.2f} m/s"
    return [f"Running, which no other figure counts: {figures['run_strides']:,} strides{pace}."]


def course(trend: Trend) -> str:
    name = NAMES[trend.figure]
    if trend.baseline is None:
        return f"{name}: too few days so far for a baseline."
    if trend.changed:
        return change(trend.figure, trend.changed[0].isoformat(), trend.baseline, trend.recent)
    what = "loss" if trend.figure == SPEED else "change"
    return (
        f"{name}: no lasting {what} from the baseline of {_amount(trend.figure, trend.baseline)}."
    )


def change(figure: str, since: str, baseline: float, recent: float) -> str:
    """One sentence for the fields of a `GaitChange`."""
    verb = "has fallen" if figure == SPEED else "has changed"
    return (
        f"{NAMES.get(figure, figure)} {verb}: {_amount(figure, recent)} since {since},"
        f" against a baseline of {_amount(figure, baseline)}."
    )


def _amount(figure: str, value: float) -> str:
    return f"{value:.2f} m/s" if figure == SPEED else f"{value:.1f}%"
