import math

from kinaware.care.alerts import Alerts, CareSettings
from kinaware.care.batteries import Batteries

NOW = 1.8e9


def told(alerts, charges, sensor="waist"):
    batteries = Batteries(alerts, low=0.2)
    for seconds, charge in enumerate(charges):
        batteries.read(sensor, charge, NOW + seconds)
    return [(each.state, each.text) for each in alerts.take_changes()]


def test_a_wavering_discharge_gives_two_notices_and_the_next_one_gives_them_again():
    discharge = [0.9, 0.21, 0.2, 0.3, 0.15, 0.05, 0.08, 0.03, 0.0]
    notices = told(Alerts(CareSettings()), discharge * 2)
    assert [state for state, _ in notices] == ["notice"] * 4
    assert "waist sensor is low (20%). Charge or change it soon." in notices[0][1]
    assert "nearly empty (5%). Charge or change it now." in notices[1][1]
    assert "a fall would not be noticed" in notices[1][1]


def test_a_good_or_unmeasured_battery_gives_none():
    assert told(Alerts(CareSettings()), [1.0, 0.21, math.nan, -1.0, 15.0]) == []


def test_a_restart_repeats_nothing_and_each_sensor_has_its_own_notice():
    alerts = Alerts(CareSettings())
    assert [len(told(alerts, [0.1], name)) for name in ("hand", "hand", "left_foot")] == [1, 0, 1]
