"""The figures in plain words."""

from kinaware.gait.history.trend import Trend
from kinaware.gait.tally import Figures

NAMES = {
    "stride_cv_pct": "Stride-to-stride variation",
    "swing_asymmetry_pct": "Swing time, right against left",
    "step_asymmetry_pct": "Step time, right against left",
}
#: A smaller difference between the feet is within what the sensors can tell apart.
_EVEN_PCT = 5.0


def findings(figures: Figures) -> list[str]:
    if figures["cadence_steps_min"] is None:
        return ["There was too little steady walking to measure."]
    lines = [f"The pace was {figures['cadence_steps_min']:.0f} steps a minute."]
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


def course(trend: Trend) -> str:
    if trend.baseline is None:
        return f"{NAMES[trend.figure]}: too few days so far for a baseline."
    if not trend.changed:
        return (
            f"{NAMES[trend.figure]}: no lasting change from the baseline of {trend.baseline:.1f}%."
        )
    return (
        f"{NAMES[trend.figure]} has changed: {trend.recent:.1f}% since {trend.changed[0]},"
        f" against a baseline of {trend.baseline:.1f}%."
    )
