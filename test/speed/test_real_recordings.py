"""The built-in model on walk5m: other people, another sensor, and speeds that it never saw."""

import numpy as np

from kinaware.recordings.dataset import list_entries
from kinaware.recordings.legs import read_legs, with_other_leg
from kinaware.signal.samples import Samples
from kinaware.speed.model import SpeedModel
from kinaware.speed.recogniser import speeds
from support import shared


def figures(method):
    model, errors, stops_s, creeps = SpeedModel.choose(method=method), [], [], []
    for entry in list_entries(shared("data/speed/walk5m"))[::2]:
        legs = [Samples.join(leg) for leg in read_legs(with_other_leg(entry)).values()]
        t, found = speeds(model, legs)
        phases = {span.label: span for span in entry.spans()}
        walk = phases["walk"]
        errors.append(np.abs(found[(t > walk.start) & (t < walk.end)] / walk.value - 1).mean())
        creeps.append(found[t < phases["start"].start - 0.5].max())
        if stop := phases.get("stop"):
            stops_s.append(np.append(t[(t > stop.start) & (found < 0.1)], np.inf)[0] - stop.end)
    return np.mean(errors), np.median(stops_s), max(creeps)


def test_the_default_is_nearer_stops_sooner_and_does_not_creep():
    (error, stop_s, creep), paper = figures("default"), figures("paper")
    assert error < min(0.11, paper[0])
    assert stop_s < min(0.3, paper[1])
    assert creep == 0
