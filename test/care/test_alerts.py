import contextlib

import pytest

from kinaware.care.alerts import Alerts, CareSettings
from kinaware.care.store import AlertStore
from kinaware.care.webhook import Webhook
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
    assert not alerts.cancel("Too late.")
    alerts.got_up()
    (alert,) = alerts.open.values()
    assert (alert.state, alert.text.endswith("has got up.")) == ("raised", True)
    assert not alerts.emergency
    assert (alerts.acknowledge("x"), alerts.acknowledge(alert.id), alerts.emergency) == (
        False,
        True,
        False,
    )


@pytest.mark.parametrize("way_out", [Alerts.got_up, lambda alerts: alerts.cancel("Fine.")])
def test_cancelling_or_getting_up_in_time_raises_nothing(alerts, way_out):
    alerts.fall(100)
    way_out(alerts)
    assert states(alerts, 999) == [("fall", "waiting"), ("fall", "cancelled")]


def test_a_clock_set_back_does_not_hold_an_alert_up(alerts):
    alerts.fall(10_000)
    assert states(alerts, 5)[-1] == ("fall", "raised")


def test_a_waiting_alert_outlives_a_restart_and_a_closed_one_does_not(alerts, tmp_path):
    alerts.fall(1)
    alerts.cancel("Fine.")
    alerts.fall(100)
    with contextlib.closing(AlertStore(tmp_path / "a.db")) as store:
        store.save(alerts.take_changes())
    with contextlib.closing(AlertStore(tmp_path / "a.db")) as store:
        assert states(Alerts(CareSettings(), store.pending()), 500) == [
            ("fall", "waiting"),
            ("fall", "raised"),
        ]


def test_each_silence_is_told_once(alerts):
    for silent_s in (29, 31, 99):
        alerts.sensor("waist", silent_s, 0)
    assert states(alerts, 0) == [("sensor_silent", "raised")]
    alerts.acknowledge(next(iter(alerts.open)))
    alerts.sensor("waist", 200, 0)
    assert not alerts.open
    for silent_s in (0, 31):
        alerts.sensor("waist", silent_s, 0)
    assert len(alerts.open) == 1
    alerts.sensor("waist", 0, 0)
    assert [each.text for each in alerts.open.values()] == [
        "The waist sensor has gone silent. It is back."
    ]


def test_a_second_fall_is_a_new_emergency_while_the_first_awaits_the_carer(alerts):
    alerts.fall(0)
    alerts.step(40)
    alerts.got_up()
    alerts.fall(50)
    assert (alerts.emergency, len(alerts.open)) == (True, 2)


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


@pytest.mark.parametrize(
    "url", ["localhost/x", "file:///x", "http://", "http://localhost:x/", "http://a:b@localhost/"]
)
def test_a_bad_webhook_is_refused_at_the_start(url):
    with pytest.raises(KinawareError, match="webhook must be"):
        Webhook(url)
