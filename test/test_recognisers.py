"""What holds for all seven recognisers, faults included."""

import json

import numpy as np
import pytest

from kinaware.errors import KinawareError
from kinaware.events import recognise
from kinaware.fall.recogniser import FallRecogniser
from kinaware.floor.model import FloorModel
from kinaware.floor.recogniser import FloorRecogniser
from kinaware.gait.recogniser import GaitRecogniser
from kinaware.gait.symbols import GaitModel
from kinaware.gesture.model import GestureModel
from kinaware.gesture.recogniser import GestureRecogniser
from kinaware.mode.model import ModeModel
from kinaware.mode.recogniser import ModeRecogniser
from kinaware.road.recogniser import RoadRecogniser
from kinaware.signal.samples import Samples
from kinaware.speed.model import SpeedModel
from kinaware.speed.recogniser import SpeedRecogniser
from kinaware.tasks import NAMES
from support.faults import FAULTS, active, after, damaged, still

SIDES = ("left", "right")
MAKERS = {
    "gesture": lambda: GestureRecogniser(GestureModel.choose()),
    "speed": lambda: SpeedRecogniser(SpeedModel.choose(), sides=SIDES),
    "floor": lambda: FloorRecogniser(FloorModel.choose()),
    "gait": lambda: GaitRecogniser(GaitModel.choose(), sides=SIDES),
    "mode": lambda: ModeRecogniser(ModeModel.choose()),
    "road": RoadRecogniser,
    "fall": FallRecogniser,
}
#: The events that something acts on.
ACTED_ON = {
    "gesture": lambda e: e.type == "gesture",
    "speed": lambda e: e.speed > 0,
    "floor": lambda e: getattr(e, "label", "") == "jump",
    "gait": lambda e: e.type == "stride",
    "mode": lambda e: e.label == "driving",
    "road": lambda e: e.type == "road_anomaly",
    "fall": lambda e: e.type == "fall",
}

pytestmark = [
    pytest.mark.parametrize("task", NAMES),
    pytest.mark.filterwarnings("error::RuntimeWarning"),
]


def interleaved(sensors):
    count = -(-max(map(len, sensors)) // 10)
    return [
        part for n in range(count) for each in sensors if len(part := each[10 * n : 10 * n + 10])
    ]


def test_it_leaves_its_input_alone_and_serves_a_second_stream_alike(task):
    sensors, recogniser = active(task), MAKERS[task]()
    for array in (a for each in sensors for a in (each.t, *each.channels.values())):
        array.flags.writeable = False
    assert recogniser.finish() == recogniser.push(sensors[0][:0]) == []
    first, second = (list(recognise(recogniser, interleaved(sensors))) for _ in range(2))
    assert any(map(ACTED_ON[task], first))
    assert [event.emitted for event in first] == sorted(event.emitted for event in first)
    assert [(e.type, e.emitted) for e in first] == [(e.type, e.emitted) for e in second]


def test_the_wrong_sensor_is_refused(task):
    with pytest.raises(KinawareError):
        MAKERS[task]().push(Samples(np.arange(99) / 50, {"copx": np.ones(99)}, side="left"))


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_sets_nothing_off_and_recognition_resumes(task, fault):
    for seed in range(3):
        recogniser = MAKERS[task]()
        faulty = [damaged(each, fault, seed) for each in still(task, 8)]
        during = [event for block in interleaved(faulty) for event in recogniser.push(block)]
        later = list(recognise(recogniser, interleaved(list(map(after, faulty, active(task))))))
        json.dumps([event.as_dict() for event in during + later], allow_nan=False)
        assert not list(filter(ACTED_ON[task], during)), seed
        assert any(map(ACTED_ON[task], later)), seed
