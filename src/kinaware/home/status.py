"""From the nodes' diagnostics and the alerts to one sentence, and a line for each device."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from kinaware.care.alert import FALL, NOT_UNDERSTOOD, RAISED, SENSOR_SILENT, WAITING

#: The levels of `diagnostic_msgs`.
OK, WARN, ERROR, STALE = range(4)
#: How much a problem matters, the gravest first.
_PERSON_DOWN, _UNPROTECTED, _ALERT, _FAULT, _SOON = range(5)
_TONES = ("alarm", "bad", "bad", "warn", "warn")
_LOW_BATTERY = 0.2
_ASK = "show the technical details to whoever set kinaware up"
_WELL_BUT_UNPROTECTED = "The sensors work, but this system does not watch for falls."


@dataclass(frozen=True)
class Report:
    """The last word of a node, or of a part of it."""

    level: int
    message: str
    values: Mapping[str, str] = field(default_factory=dict)
    #: Whether it has been well at any time since the page started.
    has_worked: bool = False


@dataclass(frozen=True)
class Battery:
    #: From 0 to 1.
    charge: float
    charging: bool = False


@dataclass(frozen=True)
class Device:
    #: The key of its battery.
    place: str
    name: str
    #: The nodes or parts of nodes that may drive it, and the report of the recogniser that judges
    #: its samples. The page drives a phone that is worn there.
    drivers: tuple[str, ...]
    judge: str
    #: What is lost without it, and what to try.
    loss: str
    cure: str = "check that it is switched on, charged and in range"


_NO_WALKS, _NO_PARK = "walks may not be measured", "walking in the park may not work"
_NO_READINGS = "its readings do not arrive"
DEVICES = (
    Device(
        "waist", "belt sensor", ("waist_imu", "page: waist"), "fall", "a fall would not be noticed"
    ),
    Device(
        "hand",
        "hand sensor",
        ("hand_imu", "serial_imu", "wiimote", "page: hand"),
        "gesture",
        "gestures are not seen",
    ),
    Device(
        "left_foot",
        "left shoe sensor",
        ("left_foot_imu", "page: left_foot"),
        "gait: left",
        _NO_WALKS,
    ),
    Device(
        "right_foot",
        "right shoe sensor",
        ("right_foot_imu", "page: right_foot"),
        "gait: right",
        _NO_WALKS,
    ),
    Device("left", "left thigh sensor", ("left_imu", "page: left"), "speed: left", _NO_PARK),
    Device("right", "right thigh sensor", ("right_imu", "page: right"), "speed: right", _NO_PARK),
    Device(
        "floor",
        "sensing floor",
        ("floor_sensor",),
        "floor",
        "chair rises are not counted",
        "check its cable",
    ),
    Device("call", "microphone", ("call",), "", "a call is not heard", "check its cable"),
    Device("thermometer", "thermometer", ("vitals: thermometer",), "", _NO_READINGS, _ASK),
    Device("cuff", "blood pressure cuff", ("vitals: cuff",), "", _NO_READINGS, _ASK),
    Device(
        "robot",
        "robot",
        ("create",),
        "",
        "it cannot come to the person",
        "check that it is switched on and that its cable is in",
    ),
)
#: What each node is there for. Others, such as a player, may end without harm.
_JOBS = {
    "care": "raises alerts",
    "fall": "notices falls",
    "gesture": "sees gestures",
    "companion": "steers the robot",
    "gait": "measures walks",
    "speed": "follows the legs",
    "floor": "watches the floor",
    "repository": "keeps the floor's movements",
    "vitals_store": "keeps vital signs",
}
_PROTECTING = ("care", "fall")
_OF_DEVICES = {name for each in DEVICES for name in (*each.drivers, each.judge.partition(":")[0])}


@dataclass(frozen=True)
class Situation:
    #: By the diagnostics' name without its namespace, such as `gait: left`.
    reports: Mapping[str, Report]
    #: The `kind` and `state` of each alert.
    alerts: Sequence[Mapping[str, Any]] = ()
    batteries: Mapping[str, Battery] = field(default_factory=dict)
    #: Nodes and sensors need a moment to be heard, so what is missing may be no fault.
    is_starting: bool = False
    #: Whether the care node and the fall node belong to this system.
    watches_falls: bool = True


_Problem = tuple[int, str]


def summarise(situation: Situation) -> dict[str, Any]:
    """The `sentence` with its `tone`, the `further` problems, and the `devices`."""
    problems = [*_of_alerts(situation), *_of_nodes(situation), *_of_robot(situation)]
    lines = []
    for device in DEVICES:
        if found := _of_device(device, situation):
            lines.append(found[0])
            problems += found[1]
    if not any(line["works"] and line["name"] != "Robot" for line in lines):
        problems.append((_FAULT, "No sensor is sending anything: switch the sensors on."))
    problems = sorted(dict.fromkeys(problems), key=lambda problem: problem[0])
    if situation.is_starting and problems and not any(_of_alerts(situation)):
        return {"sentence": "Checking…", "tone": "warn", "further": [], "devices": lines}
    all_is_well = "All is well." if _expects_protection(situation) else _WELL_BUT_UNPROTECTED
    return {
        "sentence": problems[0][1] if problems else all_is_well,
        "tone": _TONES[problems[0][0]] if problems else "good",
        "further": [text for _, text in problems[1:]],
        "devices": lines,
    }


def _of_alerts(situation: Situation) -> Iterator[_Problem]:
    for alert in situation.alerts:
        kind, state = alert["kind"], alert["state"]
        if kind == FALL and state == WAITING:
            yield _PERSON_DOWN, "The person may have fallen: check on them now."
        elif state != RAISED:
            continue
        elif kind == FALL:
            yield _PERSON_DOWN, "The person has had a fall: go to them now, or call for help."
        elif kind == NOT_UNDERSTOOD:
            yield _ALERT, "The person keeps calling: ask them what they need."
        elif kind == SENSOR_SILENT:
            yield _ALERT, "A worn sensor stopped working: check it, and acknowledge the alert."
        else:
            yield _ALERT, "An alert is open: read it, and acknowledge it."


def _expects_protection(situation: Situation) -> bool:
    """Neither node is of use without the other, so one that was heard implies both."""
    return situation.watches_falls or any(name in situation.reports for name in _PROTECTING)


def _of_nodes(situation: Situation) -> Iterator[_Problem]:
    reports = situation.reports
    stopped = {_node(name) for name, report in reports.items() if report.level == STALE}
    if _expects_protection(situation):
        stopped |= {name for name in _PROTECTING if name not in reports}
    for node, job in _JOBS.items():
        if node in stopped:
            text = f"The part of kinaware that {job} is not running: restart kinaware."
            yield _UNPROTECTED if node in _PROTECTING else _FAULT, text
    for name, report in reports.items():
        if report.level != ERROR:
            continue
        if name.endswith(": types"):
            yield _FAULT, f"Two programs do not understand each other's messages: {_ASK}."
        elif name.endswith(": store"):
            yield _FAULT, f"Some of the history is not being saved: {_ASK}."
        elif name == "care":
            yield _UNPROTECTED, "Alerts may not reach the carer: check the internet connection."
        elif _OF_DEVICES.isdisjoint((name, _node(name))):
            yield _SOON, f"Another part of the system reports a fault: {_ASK}."


def _of_robot(situation: Situation) -> Iterator[_Problem]:
    companion = situation.reports.get("companion", Report(OK, "")).message
    if "e-stop" in companion:
        advice = "release it beside the joystick when that is safe"
        yield _FAULT, f"The emergency stop is on, so the robot will not move: {advice}."
    elif "wheel drop" in companion:
        yield _FAULT, "A wheel of the robot is off the floor: put it back on level ground."
    elif "no navigator" in companion:
        yield _FAULT, f"The robot's route planner is not running: {_ASK}."


def _of_device(
    device: Device, situation: Situation
) -> tuple[dict[str, Any], list[_Problem]] | None:
    """None for a device that this home does not have: its recogniser runs, but never got data."""
    drivers = [
        report
        for name, report in situation.reports.items()
        if (name in device.drivers or _node(name) in device.drivers)
        and not name.endswith(": types")
    ]
    judge = situation.reports.get(device.judge)
    protects = device.judge in _PROTECTING
    was_heard = judge and (judge.has_worked or judge.values.get("samples", "0") != "0")
    if not (drivers or was_heard or (judge and protects)):
        return None
    problems: list[_Problem] = []
    if judge and judge.level == STALE:  # which is told as a node that has stopped
        works, state = False, "not being read"
    else:
        # A warning is of a few lost samples, a low rate or the model. Only the judge of a pair
        # warns of a sensor that has failed, since the other one will do.
        worst_working = OK if ": " in device.judge and judge else WARN
        works = (judge.level if judge else min(each.level for each in drivers)) <= worst_working
        state = "working" if works else "not working"
        if not works:
            text = f"The {device.name} is not working, so {device.loss}: {device.cure}."
            problems.append((_UNPROTECTED if protects else _FAULT, text))
        elif protects and judge and judge.level == WARN:
            text = f"The {device.name} measures too seldom, and may miss a fall: {_ASK}."
            problems.append((_SOON, text))
    if battery := situation.batteries.get(device.place) or _reported_battery(drivers):
        state += f", battery {battery.charge:.0%}" + (", charging" if battery.charging else "")
        if round(battery.charge, 2) <= _LOW_BATTERY and not battery.charging:
            text = f"The {device.name}'s battery is down to {battery.charge:.0%}: charge it soon."
            problems.append((_SOON, text))
    tone = "bad" if not works else "warn" if problems else "good"
    line = {"name": device.name.capitalize(), "state": state, "works": works, "tone": tone}
    return line, problems


def _reported_battery(drivers: list[Report]) -> Battery | None:
    """Some drivers give it in their diagnostics, as in `40%`."""
    for report in drivers:
        percent = report.values.get("battery", "").removesuffix("%")
        if percent.isdecimal() and len(percent) <= len("100"):
            return Battery(int(percent) / 100)
    return None


def _node(name: str) -> str:
    return name.partition(":")[0]
