"""A simulated week in the four stores. The alerts go through the real rules."""

from contextlib import closing
from datetime import date, datetime, time, timedelta

import numpy as np

from kinaware.care.alerts import Alerts, CareSettings
from kinaware.care.store import AlertStore
from kinaware.floor.events import Movement
from kinaware.floor.store import MovementStore
from kinaware.gait.store import GaitHistory
from kinaware.gait.tally import Tally
from kinaware.home.history import FILE_NAMES
from kinaware.home.vitals import Reading, VitalsStore
from kinaware.signal.samples import FORCE, Samples

#: Markup for a page, and a formula for a spreadsheet.
PERSON = "=<img src=x>Zoë"
NOTICE = "@<b>Walking</b> has changed."


def at(days_ago, hour):
    return datetime.combine(date.today() - timedelta(days_ago), time(hour)).timestamp()


def walk(start, speed_m_s, strides=20):
    sums = {"left_length": np.array([strides, speed_m_s * strides, strides], float)}
    return Tally(start, start + strides, 1, strides, sums)


def movement(label, start):
    trace = Samples.from_matrix(start + np.arange(5) / 10, FORCE, np.full((5, 3), 712.5))
    return Movement(
        id=f"{label}-{start:.0f}",
        label=label,
        start=start,
        end=start + 2,
        emitted=start + 2,
        tile="armchair",
        x_m=0.0,
        y_m=0.0,
        peak_force_n=800.0,
        weight_n=700.0,
        trace=trace,
    )


def live_a_week(folder):
    """The six days before today, and one day 40 days ago. One alert is left open."""
    paths = {name: folder / file for name, file in FILE_NAMES.items()}
    alerts = Alerts(CareSettings())
    alerts.fall(at(40, 9))
    alerts.cancel("gesture", at(40, 9) + 5)
    alerts.fall(at(5, 14), "acknowledged")
    alerts.step(at(5, 14) + 30)
    alerts.acknowledge("acknowledged", at(5, 14) + 240)
    alerts.fall(at(3, 8))
    alerts.got_up(at(3, 8) + 12)
    alerts.notice("gait_change", PERSON, "once", NOTICE, at(2, 12))
    alerts.sensor_silent("waist", 60, at(1, 20))
    with closing(AlertStore(paths["alerts"])) as store:
        store.save(alerts.take_changes())
    for ago in (40, 6, 5, 4, 3, 2, 1):
        speed_m_s = 0.7 + 0.05 * min(ago, 7)
        with closing(GaitHistory(paths["walks"])) as store:
            store.save(PERSON, [walk(at(ago, hour), speed_m_s) for hour in (9, 12, 17)])
        with closing(MovementStore(paths["movements"])) as store:
            store.save(movement("rise", at(ago, 8 + n)) for n in range(min(ago, 7) + 2))
            store.save([movement("sit", at(ago, 22))])
        with closing(VitalsStore(paths["vitals"])) as store:
            temperatures = [(8, 36.5), (20, 38.1 if ago == 4 else 36.9)]
            store.save(Reading("temperature_c", at(ago, hour), c) for hour, c in temperatures)
            pressures = {"systolic_mmhg": 130.0 + ago, "diastolic_mmhg": 80.0}
            store.save(Reading(sign, at(ago, 9), value) for sign, value in pressures.items())
    return paths
