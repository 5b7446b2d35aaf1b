"""Sensors as they fail in the world, and streams that only look odd."""

import numpy as np
import pytest

from kinaware.nodes.recognisers.imu_fitness import ImuFitness

START_T = 1.8e9


def rows(t, change=None):
    made = np.full((len(t), 11), np.nan)
    made[:, 0] = START_T + np.asarray(t)
    made[:, 8:] = np.random.default_rng(0).normal([0, 0.2, 9.8], 0.04, (len(t), 3))
    if change:
        made[:, 8:] = change(made[:, 8:])
    return made


def clock(rate_hz, seconds=30, start_s=0):
    return start_s + np.arange(round(seconds * rate_hz)) / rate_hz


def verdicts(stream, blocks=30):
    fitness = ImuFitness()
    return [fitness.add(block) or fitness.judge(18) for block in np.array_split(stream, blocks)]


T = clock(50)
NUMBER = np.arange(len(T))
UNFIT = {
    "factory setting": (rows(clock(10)), "only 10 usable samples a second"),
    "one sample in 3 s": (rows(clock(1 / 3, 90)), "50 Hz or more"),
    "slowed down later": (rows(np.r_[T, clock(10, 60, 30)]), "only 10 usable"),
    "whole seconds": (rows(np.floor(T)), "stamps stand still"),
    "whole seconds at 2 kHz": (rows(np.floor(clock(2000))), "stamps stand still"),
    "every 2 s at 1 kHz": (rows(clock(1000) // 2 * 2), "stamps stand still"),
    "every 10 s at 500 Hz": (rows(clock(500) // 10 * 10), "stamps stand still"),
    "tenths of seconds": (rows(np.floor(T * 10) / 10), "stamps stand still"),
    "milliseconds as seconds": (rows(T * 1000), "stamps are in seconds"),
    "seconds as milliseconds": (rows(T / 1000), "hardly advance"),
    "stamped on arrival": (rows(np.floor(T) + NUMBER % 50 * 1e-4), "bunches"),
    "two clocks": (rows(T + NUMBER % 2 * 500), "go back"),
    "mostly out of range": (rows(clock(50, 300)[clock(50, 300) % 20 < 1]), "gaps"),
    "mostly NaN": (rows(T, lambda a: np.where(NUMBER[:, None] % 10, np.nan, a)), "invalid"),
    "held values": (rows(T, lambda a: a[NUMBER // 5 * 5]), "change only 10 times"),
    "dead": (rows(T, lambda a: 0 * a), "reads zero"),
    "milli-g": (rows(T, lambda a: 102 * a), "m/s^2"),
    "m/s^2 taken for g": (rows(T, lambda a: 9.8 * a), "m/s^2"),
    "feet": (rows(T, lambda a: a / 0.3048), "m/s^2"),
    "railed axis": (rows(T, lambda a: np.where([1, 0, 0], 156.9, a)), "stuck at its limit"),
}
FIT = {
    "50 Hz": rows(T),
    "20 Hz": rows(clock(20) + np.random.default_rng(1).normal(0, 0.008, 600)),
    "1 kHz": rows(clock(1000)),
    "a tenth lost": rows(T[np.random.default_rng(1).random(len(T)) > 0.1]),
    "two dropouts": rows(T[(abs(T - 10) > 2) & (abs(T - 15) > 2)]),
    "a dropout at the start": rows(T[abs(T - 1.2) > 1]),
    "a looped clip": rows(np.tile(clock(50, 5), 6)),
    "a clock that is set": rows(T + 3600 * (T > 15)),
    "each sample twice": rows(np.repeat(T, 2)),
    "packets of three": rows(NUMBER // 3 * 0.06 + NUMBER % 3 * 1e-4),
    "coarse and at rest": rows(T, lambda a: np.round(a / 0.16) * 0.16),
    "shaken hard": rows(T, lambda a: a + np.outer(np.sin(25 * T), [80, 0, 0])),
    "railed for a second": rows(
        T, lambda a: np.where((abs(T - 9) < 0.5)[:, None] & [True, False, False], 156.9, a)
    ),
}


@pytest.mark.parametrize("name", UNFIT)
def test_an_unfit_sensor_is_named_with_cause_and_cure_and_stays_so(name):
    stream, words = UNFIT[name]
    for verdict in verdicts(stream)[-8:]:
        assert (words in verdict, ";" in verdict) == (True, True), verdict


@pytest.mark.parametrize("blocks", [2, 30, 200])
@pytest.mark.parametrize("name", FIT)
def test_a_fit_sensor_is_never_blamed_at_any_speed_of_replay(name, blocks):
    assert set(verdicts(FIT[name], blocks)) == {""}


def test_a_mended_sensor_is_fit_within_seconds():
    fitness = ImuFitness()
    fitness.add(rows(clock(10)))
    before = fitness.judge(18)
    fitness.add(rows(clock(50, 2, 30)))
    assert (bool(before), fitness.judge(18)) == (True, "")
