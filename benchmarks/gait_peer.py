"""gaitmap's pipeline for stride times and lengths. gait.py runs it in gaitmap's own environment.

gait_peer.py FEET.npz RATE_HZ prints JSON: the CPU time, and each stride's side, end and length.
"""

import json
import sys
import time
from typing import Any

import numpy as np
import pandas as pd
from gaitmap.event_detection import RamppEventDetection
from gaitmap.parameters import SpatialParameterCalculation, TemporalParameterCalculation
from gaitmap.preprocessing import align_dataset_to_gravity
from gaitmap.stride_segmentation import BarthDtw
from gaitmap.trajectory_reconstruction import StrideLevelTrajectory
from gaitmap.utils.coordinate_conversion import convert_to_fbf

_COLUMNS = ["acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z"]
#: A first run on so many rows compiles its code, which is not timed.
_WARM_UP_ROWS = 3000


def pipeline(feet: dict[str, Any], rate_hz: float) -> dict[str, Any]:
    """Every step has its default parameters, but gives only the figures that kinaware does."""
    before_s, rate = time.process_time(), {"sampling_rate_hz": rate_hz}
    body = convert_to_fbf(feet, left_like="left", right_like="right")
    segments = BarthDtw().segment(body, **rate).stride_list_
    events = RamppEventDetection().detect(body, segments, **rate).min_vel_event_list_
    TemporalParameterCalculation().calculate(events, **rate)
    timing_cpu_s = time.process_time() - before_s
    path = StrideLevelTrajectory().estimate(feet, events, **rate)
    spatial = SpatialParameterCalculation(["stride_length", "gait_velocity"]).calculate(
        events, path.position_, path.orientation_, **rate
    )
    cpu_s = time.process_time() - before_s
    strides = [
        (side, events[side].ic[number] / rate_hz, length_m)
        for side in feet
        for number, length_m in spatial.parameters_[side].stride_length.items()
    ]
    return {"cpu_s": cpu_s, "timing_cpu_s": timing_cpu_s, "strides": strides}


def main() -> None:
    rate_hz = float(sys.argv[2])
    feet = {side: pd.DataFrame(v, columns=_COLUMNS) for side, v in np.load(sys.argv[1]).items()}
    feet = align_dataset_to_gravity(feet, rate_hz)
    pipeline({side: frame[:_WARM_UP_ROWS] for side, frame in feet.items()}, rate_hz)
    print(json.dumps(pipeline(feet, rate_hz)))


if __name__ == "__main__":
    main()
