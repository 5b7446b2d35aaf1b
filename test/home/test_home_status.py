import pytest

from kinaware.home.status import ERROR, OK, STALE, WARN, Battery, Report, Situation, summarise
from kinaware.home.words import robot_report

WELL = Report(OK, "receiving", has_worked=True)
NEVER_HEARD = Report(ERROR, "no data", {"samples": "0"})
GONE = Report(ERROR, "no data", {"samples": "900"}, has_worked=True)
#: A home with a belt sensor and a robot, and no other sensors.
HOME = dict.fromkeys(["care", "fall", "waist_imu: witmotion", "create: create2", "companion"], WELL)
HOME |= dict.fromkeys(["gesture", "floor", "gait: left", "speed: right"], NEVER_HEARD)


def test_sensors_that_the_home_does_not_have_are_no_fault():
    wii = {"wiimote: cwiid": Report(OK, "streaming", {"battery": "75%"}), "gesture": WELL}
    status = summarise(Situation(HOME | wii, batteries={"waist": Battery(0.4)}))
    assert (status["sentence"], status["further"]) == ("All is well.", [])
    assert [(each["name"], each["state"]) for each in status["devices"]] == [
        ("Belt sensor", "working, battery 40%"),
        ("Hand sensor", "working, battery 75%"),
        ("Robot", "working"),
    ]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"fall": NEVER_HEARD}, "belt sensor is not working, so a fall would not be noticed"),
        ({"fall": Report(WARN, "only 20 samples a second")}, "may miss a fall"),
        ({"fall": Report(STALE, "")}, "notices falls is not running"),
        ({"care": None}, "raises alerts is not running"),
        ({"care": Report(ERROR, "notify 1 answered 401")}, "may not reach the carer"),
        ({"gait: left": GONE}, "left shoe sensor is not working"),
        ({"hand_imu: auto": NEVER_HEARD}, "hand sensor is not working"),
        ({"create: create2": GONE}, "robot is not working"),
        ({"create: types": Report(ERROR, "cmd_vel")}, "do not understand each other"),
        ({"gait: store": Report(ERROR, "disk is full")}, "not being saved"),
        ({"companion": Report(WARN, "held: wheel drop")}, "off the floor"),
        ({"care": None, "fall": None, "gesture": WELL}, "raises alerts is not running"),
        ({"page: hand": Report(WARN, "no phone has joined")}, "hand sensor is not working"),
        ({"vitals: cuff": Report(ERROR, "no adapter")}, "cuff is not working"),
    ],
)
def test_a_fault_is_told_in_plain_words(change, words):
    reports = {name: report for name, report in (HOME | change).items() if report}
    assert words in summarise(Situation(reports))["sentence"]


def test_the_gravest_comes_first_and_a_start_hides_no_alert():
    alerts = [{"kind": "gait_change", "state": "notice"}, {"kind": "fall", "state": "raised"}]
    batteries = {"waist": Battery(0.1), "robot": Battery(0.1, charging=True)}
    held = HOME | {"companion": Report(WARN, "held: e-stop")}
    status = summarise(Situation(held, alerts, batteries, is_starting=True))
    assert (status["tone"], "had a fall" in status["sentence"]) == ("alarm", True)
    assert [text[:22] for text in status["further"]] == [
        "The emergency stop is ",
        "The belt sensor's batt",
    ]
    assert summarise(Situation(HOME, alerts[:1]))["sentence"] == "All is well."
    assert summarise(Situation({}, is_starting=True))["sentence"] == "Checking…"


def test_a_system_without_fall_alerts_never_says_that_all_is_well():
    def sentence(reports):
        return summarise(Situation(reports, watches_falls=False))["sentence"]

    assert "No sensor is sending" in sentence({})
    for gesture in (WELL, Report(WARN, "the model is old", has_worked=True)):
        assert "work, but this system does not watch for falls" in sentence({"gesture": gesture})
    assert "notices falls is not running" in sentence({"gesture": WELL, "care": WELL})


def test_the_robot_is_told_of_in_plain_words():
    assert robot_report("help", "done", "") == "idle; it reached the person who fell"
    assert robot_report("come", "refused", "e-stop") == (
        "did not start coming to the person, because the emergency stop was on"
    )
    assert robot_report("dance", "stopped", "bump and new") == (
        'stopped doing "dance", because it bumped into something and new'
    )
