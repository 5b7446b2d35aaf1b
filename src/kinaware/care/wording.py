"""Alerts and notices in plain words. No decision is ever made from these texts."""

import math
from datetime import date, datetime

from kinaware.care.alert import (
    BUTTON,
    CALL,
    COUNTDOWN,
    FALL,
    GESTURE,
    NOT_UNDERSTOOD,
    SENSOR_SILENT,
    SERVICE,
    TEST,
    Alert,
)

_RAISED_BY = {COUNTDOWN: "Nobody has cancelled.", CALL: "The person has called for help."}
_CANCELLED_BY = {
    BUTTON: "The person cancelled by button.",
    SERVICE: "The person cancelled by button.",  # the service is there for a button of one's own
    GESTURE: "The person cancelled by gesture.",
}
_TITLES = {
    FALL: "Fall alert",
    SENSOR_SILENT: "A worn sensor is not working",
    NOT_UNDERSTOOD: "The person keeps calling",
    TEST: "Test of the alerts",
    "gait_change": "Walking has changed",
    "low_battery": "A worn sensor needs charging",
}
_GAIT_FIGURES = {
    "stride_cv_pct": "The variation from stride to stride",
    "swing_asymmetry_pct": "The difference between the feet's times in the air",
    "step_asymmetry_pct": "The difference between the right and the left step",
}
#: By the ending of a figure's name: its unit, and how many decimals mean something.
_UNITS = {"_pct": ("%", 1), "_m_s": (" m/s", 2), "_m": (" m", 2)}


def describe(alert: Alert) -> str:
    """What happened and what has become of it. A notice keeps the text that it was given."""
    if alert.kind == FALL:
        sentences = [
            "A fall was noticed.",
            _RAISED_BY.get(alert.raised_by, ""),
            _CANCELLED_BY.get(alert.ended_by, ""),
            "The person has got up." if alert.resolved else "",
        ]
    elif alert.kind == SENSOR_SILENT:
        trouble = f"cannot do its job: {alert.detail}" if alert.detail else "has gone silent"
        sentences = [
            f"The {alert.subject} sensor {trouble}.",
            "It is back." if alert.resolved else "",
        ]
    elif alert.kind == NOT_UNDERSTOOD:
        sentences = ["The person keeps calling, and is not understood."]
    else:
        sentences = [alert.text]
    return " ".join(filter(None, sentences))


def for_a_phone(alert: Alert, again: bool) -> tuple[str, str]:
    """The title and the body. `again` is whether this service has had the alert before."""
    title = _TITLES.get(alert.kind, "Notice")
    when = datetime.fromtimestamp(alert.start).astimezone().strftime("%H:%M %Z on %a %d %b")
    lines = [alert.text, f"This was at {when}."]
    if alert.is_notice:
        title = "A fall that ended well" if alert.kind == FALL else title
        lines.append("No alarm was raised.")
    elif alert.kind != TEST:
        if again:
            title += " (not yet acknowledged)"
        if alert.kind == SENSOR_SILENT and alert.subject == "waist" and not alert.resolved:
            lines.append("Until it works again, a fall would not be noticed.")
        lines.append("This is repeated until you acknowledge it on the kinaware page.")
    return f"kinaware: {title}", " ".join(lines)


def low_battery(sensor: str, charge: float, nearly_empty: bool) -> str:
    """`charge` is from 0 to 1."""
    state, when = ("nearly empty", "now") if nearly_empty else ("low", "soon")
    text = f"The battery of the {sensor.replace('_', ' ')} sensor is {state} ({charge:.0%})."
    text += f" Charge or change it {when}."
    if sensor == "waist":
        text += " Once it is empty, a fall would not be noticed."
    return text


def gait_change(person: str, figure: str, since: str, baseline: float, recent: float) -> str:
    """`since` is a date such as 2026-03-01. The unit is taken from the name of the figure."""
    ending = next((ending for ending in _UNITS if figure.endswith(ending)), "")
    unit, decimals = _UNITS.get(ending, ("", 2))
    name = figure.removesuffix(ending).replace("_", " ")
    what = _GAIT_FIGURES.get(figure, "Walking speed" if "speed" in name else name.capitalize())
    whose = f"The walking of {person}" if person else "The person's walking"
    try:
        since = date.fromisoformat(since).strftime("%d %B %Y").lstrip("0")
    except ValueError:
        since = since or "some days"
    text = f"{whose} has been different since {since}."
    if math.isfinite(baseline + recent):
        text += f" {what} is now {recent:.{decimals}f}{unit};"
        text += f" it used to be {baseline:.{decimals}f}{unit}."
    return text
