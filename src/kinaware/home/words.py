"""The robot's reports and the ends of alerts, in a carer's words."""

from kinaware.care import alert as alerts
from kinaware.care.alert import Alert

#: By behaviour: what the robot is doing, and what it has done.
_BEHAVIOURS = {
    "come": ("coming to the person", "came to the person"),
    "away": ("moving away", "moved away"),
    "fetch": ("fetching", "finished fetching"),
    "sit": ("coming to rest", "came to rest"),
    "stand": ("getting ready", "got ready"),
    "help": ("going to the person who fell", "reached the person who fell"),
    "carer": ("being driven by the carer", "was driven by the carer"),
}
_REASONS = {
    "e-stop": "the emergency stop was on",
    "bump": "it bumped into something",
    "cliff": "it came to a step or an edge",
    "wheel drop": "a wheel was off the floor",
    "stuck": "it was stuck",
    "took too long": "it took too long",
    "a fall": "a fall was noticed",
    "no odometry": "it did not know where it was",
    "shutting down": "kinaware was shutting down",
    "the gesture sensor is quiet": "the hand sensor was silent",
    "the care node is quiet": "the alerts were not running",
    "the companion node was held up": "the computer was too busy",
    "the navigator gave up": "it found no way there",
    "no navigator is running": "its route planner was not running",
    "the navigator did not take the goal": "its route planner did not answer",
    "someone else cancelled the goal": "another program stopped it",
}
_ENDED_BY = {
    alerts.GOT_UP: "Ended by the person, who got up",
    alerts.BUTTON: "Ended by the person, with a button",
    alerts.SERVICE: "Ended by the person, with a button",
    alerts.GESTURE: "Ended by the person, with a gesture",
    alerts.CARER: "Acknowledged by the carer",
    alerts.NEWER_ALERT: "Replaced by a newer alert",
}
#: A time is told in the next unit from this many of its own on.
_MOST_OF_A_UNIT = 120


def robot_report(behaviour: str, state: str, reason: str) -> str:
    """A behaviour or a reason that is not known here is passed on as it is."""
    doing, done = _BEHAVIOURS.get(behaviour, (f'doing "{behaviour}"', f'finished "{behaviour}"'))
    if state == "started":
        return f"{doing}, {reason}" if reason else doing
    if state == "done":
        return f"idle; it {done}"
    what = f"stopped {doing}" if state == "stopped" else f"did not start {doing}"
    return f"{what}, because {_because(reason)}" if reason else what


def _because(reason: str) -> str:
    if reason.startswith("told to "):
        return f'it was given the command "{reason.removeprefix("told to ")}"'
    if reason.startswith("tf has no transform"):
        return "it could not find that place on its map"
    if reason.endswith(" node crashed"):
        return "a part of kinaware crashed"
    return " and ".join(_REASONS.get(part, part) for part in reason.split(" and "))


def alert_text(kind: str, text: str) -> str:
    """The page calls the waist sensor the belt sensor throughout."""
    return text.replace("waist sensor", "belt sensor") if kind == alerts.SENSOR_SILENT else text


def ending(alert: Alert) -> str:
    """Who ended it, and how soon."""
    if alert.is_open:
        return "Still open."
    if alert.state == alerts.NOTICE:
        return "A notice, which needed no answer."
    who = _ENDED_BY.get(alert.ended_by, "Ended")
    if alert.ended_t is None:
        return f"{who}."
    return f"{who}, after {_duration(max(alert.ended_t - alert.start, 0.0))}."


def _duration(seconds: float) -> str:
    if seconds < _MOST_OF_A_UNIT:
        return f"{seconds:.0f} s"
    minutes = seconds / 60
    return f"{minutes:.0f} min" if minutes < _MOST_OF_A_UNIT else f"{minutes / 60:.0f} hours"
