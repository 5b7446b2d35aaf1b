"""Simulated days of walking, through the real recogniser."""

import contextlib
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from kinaware.events import recognise
from kinaware.gait.model import GaitModel
from kinaware.gait.recogniser import GaitRecogniser
from kinaware.gait.store import GaitHistory
from kinaware.signal.samples import ACCELERATION
from kinaware.sim.bodies.shoes import Walk, shoes


def without_gyro(foot):
    return replace(foot, channels={name: foot.channels[name] for name in ACCELERATION})


def live_through(path, changes, person="", seed=0):
    """From 1 March, a day for each of `changes`: added variability and limp, or None to rest.

    A third number is a loss of speed in m/s. Without it, the shoes have no gyroscope.
    """
    random, recogniser = np.random.default_rng(seed), GaitRecogniser(GaitModel.choose())
    with contextlib.closing(GaitHistory(path)) as history:
        for number, change in enumerate(changes):
            if change is None:
                continue
            variability, limp = np.add(change[:2], random.normal((0.025, 0.01), (0.002, 0.008)))
            walks = [
                Walk(30, pace_s, variability, limp, 1.3 - sum(change[2:]) * pace_s, (15,))
                for pace_s in (1.05, 1.2, 1.3)
            ]
            noon_t = (datetime(2026, 3, 1, 12) + timedelta(number)).timestamp()
            feet = [replace(f, t=f.t + noon_t) for f in shoes(walks, 50, 100 * seed + number)[0]]
            feet = feet if change[2:] else [without_gyro(foot) for foot in feet]
            blocks = sorted((b for f in feet for b in f.blocks(200)), key=lambda block: block.t[0])
            events = recognise(recogniser, blocks)
            history.save(person, [e.tally for e in events if getattr(e, "scope", "") == "bout"])
        return history.days(person)
