import pytest
from hypothesis import given
from hypothesis import strategies as st

from kinaware.care import wording
from kinaware.care.alert import from_json, to_json
from kinaware.care.alerts import Alerts, CareSettings
from kinaware.care.buttons import Buttons
from kinaware.care.sightings import Sightings
from kinaware.errors import KinawareError


@pytest.fixture
def alerts():
    return Alerts(CareSettings())


def states(alerts, now):
    alerts.step(now)
    return [(each.kind, each.state) for each in alerts.take_changes()]


def test_a_fall_is_raised_when_its_time_is_up_and_ends_only_by_the_carer(alerts):
    alerts.fall(100)
    alerts.fall(110)
    assert (states(alerts, 129), alerts.emergency) == ([("fall", "waiting")], True)
    assert states(alerts, 130) == [("fall", "raised")]
    assert not alerts.cancel("button", 131)
    alerts.got_up(140)
    (alert,) = alerts.all()
    assert (alert.state, alert.resolved_t, alerts.emergency) == ("raised", 140, False)
    assert alert.text == "A fall was noticed. Nobody has cancelled. The person has got up."
    assert (alerts.acknowledge("x", 150), alerts.acknowledge(alert.id, 150)) == (False, True)
    (alert,) = alerts.all()
    assert (alert.ended_by, alert.ended_t, alert.is_notice) == ("carer", 150, False)


@pytest.mark.parametrize("way_out", ["got_up", "button", "gesture", "service"])
def test_a_fall_that_ends_well_is_kept_as_a_notice(alerts, way_out):
    alerts.fall(100)
    alerts.got_up(110) if way_out == "got_up" else alerts.cancel(way_out, 110)
    assert states(alerts, 999) == [("fall", "waiting"), ("fall", "cancelled")]
    (alert,) = alerts.all()
    assert (alert.ended_by, alert.ended_t, alert.is_notice) == (way_out, 110, True)


def test_a_call_raises_at_once_and_is_not_one_that_was_not_understood(alerts):
    alerts.fall(100)
    for now in (101, 102, 103, 104):
        alerts.called(now)
    assert states(alerts, 120) == [("fall", "waiting"), ("fall", "raised")]
    (alert,) = alerts.all()
    assert (alert.raised_by, alert.due, alerts.cancel("button", 105)) == ("call", 101, False)


@pytest.mark.parametrize(("up_t", "state"), [(90, "raised"), (129, "cancelled"), (131, "raised")])
def test_late_news_is_judged_by_when_it_happened(alerts, up_t, state):
    alerts.fall(100)
    alerts.got_up(up_t)
    assert not alerts.cancel("button", 500)
    assert states(alerts, 500)[-1] == ("fall", state)


def test_a_report_that_comes_again_is_no_new_fall():
    alerts = Alerts(CareSettings(), is_stored=lambda alert_id: alert_id == "old")
    alerts.fall(0, "old")
    alerts.fall(100, "a")
    alerts.cancel("button", 101)
    alerts.fall(100, "a")
    assert [(each.id, each.state) for each in alerts.all()] == [("a", "cancelled")]


def test_a_clock_set_back_does_not_hold_an_alert_up(alerts):
    alerts.fall(10_000)
    assert states(alerts, 5)[-1] == ("fall", "raised")


def test_a_second_fall_is_a_new_emergency_while_the_first_awaits_the_carer(alerts):
    alerts.fall(0)
    alerts.step(40)
    alerts.got_up(45)
    alerts.fall(50)
    assert (alerts.emergency, len(alerts.open)) == (True, 2)


def test_each_silence_is_one_alert_of_its_own(alerts):
    for silent_s in (29, 31, 99):
        alerts.sensor_silent("waist", silent_s, 0)
    assert states(alerts, 0) == [("sensor_silent", "raised")]
    alerts.delivered(next(iter(alerts.open)))
    alerts.sensor_works("waist", 100)
    assert alerts.all()[0].text == "The waist sensor has gone silent. It is back."
    alerts.sensor_silent("waist", 31, 200, "it is slow")
    first, second = alerts.all()
    assert (first.ended_by, first.is_notice) == ("newer_alert", False)
    assert (second.state, second.delivered) == ("raised", False)
    assert second.text == "The waist sensor cannot do its job: it is slow."


@pytest.mark.parametrize("acknowledged", [False, True])
def test_a_restart_does_not_tell_the_same_silence_again(alerts, acknowledged):
    alerts.sensor_silent("hand", 31, 0)
    if acknowledged:
        alerts.acknowledge(next(iter(alerts.open)), 1)
    restarted = Alerts(CareSettings(), from_json(to_json(alerts.all())))
    restarted.sensor_silent("hand", 31, 99)
    assert restarted.all() == alerts.all()
    restarted.sensor_works("hand", 100)
    restarted.sensor_silent("hand", 31, 200)
    assert len(restarted.all()) == 2


def test_a_notice_is_made_once_for_each_occasion(alerts):
    for occasion in ("monday", "monday", "friday"):
        alerts.notice("low_battery", "waist", occasion, "The battery is low.", 0)
    assert (states(alerts, 0), alerts.open) == ([("low_battery", "notice")] * 2, {})


@pytest.mark.parametrize(
    ("figure", "words"),
    [
        ("stride_cv_pct", "stride to stride is now 0.9%; it used to be 1.1%."),
        ("speed_m_s", "Walking speed is now 0.92 m/s; it used to be 1.10 m/s."),
        ("stride_length_m", "Stride length is now 0.92 m;"),
    ],
)
def test_a_change_of_gait_is_told_in_the_unit_of_its_figure(figure, words):
    text = wording.gait_change("", figure, "2026-03-01", 1.1, 0.92)
    assert (words in text, "since 1 March 2026" in text) == (True, True)


@pytest.mark.parametrize(
    ("calls_t", "answered", "count"),
    [
        ((0, 10, 20), False, 1),
        ((0, 10, 20), True, 0),
        ((0, 10), False, 0),
        ((0, 100, 200), False, 0),
    ],
)
def test_calls_that_nothing_follows(alerts, calls_t, answered, count):
    for now in calls_t:
        alerts.called(now)
        alerts.step(now + 3)
    if answered:
        alerts.understood()
    assert states(alerts, 300) == [("not_understood", "raised")] * count


@given(st.sampled_from(["start", "text", "told_t", "resolved", "id", "extra"]), st.data())
def test_alerts_from_another_process_are_sound_or_left_out(name, data):
    (alerts := Alerts(CareSettings())).fall(100)
    vars(alerts.all()[0])[name] = data.draw(
        st.none() | st.floats() | st.text() | st.dictionaries(st.text(), st.text())
    )
    restarted = Alerts(CareSettings(), from_json(to_json(alerts.all())))
    assert states(restarted, 500) in ([], [("fall", "waiting"), ("fall", "raised")])


def press(buttons, *places, topic="joy"):
    return buttons.read(topic, [int(place in places) for place in range(11)])


def test_only_a_button_that_is_set_aside_cancels_and_only_alone():
    def fresh(*places, topic="joy"):
        return press(Buttons("a", "home,dock"), *places, topic=topic)

    assert [place for place in range(11) if fresh(place)[1]] == [10]
    assert [place for place in range(8) if fresh(place, topic="create/buttons")[1]] == [2]
    assert [fresh(2), fresh(2, 10), fresh(3, 10)] == [(True, False), (True, False), (False, False)]
    held = Buttons("a", "home")
    assert [press(held, 10)[1], press(held, 10)[1]] == [True, False]


def test_any_button_can_be_set_aside_but_never_the_call():
    assert [press(Buttons("a", "any"), place)[1] for place in (1, 2, 3)] == [True, False, True]
    for cancelling, cause in (("a", "in both"), ("joy2", "in both"), ("hom", "mean 'home'")):
        with pytest.raises(KinawareError, match=cause):
            Buttons("a", cancelling)


@pytest.mark.parametrize("order", ["rm", "mr", "mrm", "rmm", "mmr"])
def test_a_fall_counts_once_by_whatever_ways_it_comes_and_again_in_the_next_replay(order):
    sightings = Sightings()
    for report_id, now_s in (("first", 0), ("second", 20)):
        news = [
            sightings.is_new_report(report_id, False, 7.0, now_s)
            if way == "r"
            else sightings.is_new_message(False, 7.0, now_s)
            for way in order
        ]
        assert sum(news) == 1
    assert sightings.is_new_report("at once again", False, 7.0, 21)
    assert not sightings.is_new_report("first", False, 7.0, 9999)
