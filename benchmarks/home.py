"""All of the simulated `home`, beside one rclpy subscriber that does nothing."""

import time
from pathlib import Path

from harness import BARE_SUBSCRIBER, beside, core_shares, report, running

from kinaware.sim.bodies.day import DAY_S

_WARM_UP_S = 10
_WEARERS = ("hand", "waist", "left", "right", "left_foot", "right_foot")
#: The usual rates: of the bare subscriber's messages, of each worn sensor, and of the floor.
_BARE_HZ, _WORN_HZ, _FLOOR_HZ = 200, 50, 100
_PUBLISHER = """
import itertools, sys, time, rclpy
from sensor_msgs.msg import Imu
from kinaware.recordings.messages.imu import encode_imu
rclpy.init(args=[])
output = rclpy.create_node("source").create_publisher(Imu, "bare", 100)
start_t = time.monotonic()
for number in itertools.count():
    output.publish(encode_imu(time.time_ns(), "imu", (0.0, 0.0, 9.8), (0.0, 0.0, 0.1)))
    time.sleep(max(start_t + number / float(sys.argv[1]) - time.monotonic(), 0))
"""


def run(scratch: Path) -> None:
    # The resident's whole day, since each part of it keeps other nodes busy.
    _measure(1, DAY_S, scratch / "rates.yaml")
    _measure(10, 20, scratch / "rates.yaml")


def _measure(scale: int, seconds: float, parameters: Path) -> None:
    rates_hz = {f"{wearer}_imu": _WORN_HZ for wearer in _WEARERS} | {"floor_sensor": _FLOOR_HZ}
    parameters.write_text(
        "".join(
            f"/**/{node}:\n  ros__parameters:\n    rate_hz: {scale * rate_hz}.0\n"
            for node, rate_hz in rates_hz.items()
        )
    )
    with (
        running("kinaware", "launch", "home", "page_port:=0", f"params_file:={parameters}") as home,
        running("python", "-c", BARE_SUBSCRIBER, "bare") as subscriber,
        running("python", "-c", _PUBLISHER, scale * _BARE_HZ),
    ):
        time.sleep(_WARM_UP_S)
        own, bare = core_shares([home, subscriber], seconds)
    what = f"launch home, worn sensors at {scale * _WORN_HZ} Hz, child processes included"
    report(what, *beside(own, bare, f"a bare subscriber at {scale * _BARE_HZ} Hz"))
