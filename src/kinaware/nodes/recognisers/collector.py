"""Hands an IMU topic to code outside ROS, for teaching."""

import queue

from kinaware.nodes.recognisers.imu_input import ImuInput
from kinaware.nodes.runtime.base import KinawareNode
from kinaware.settings import Settings
from kinaware.signal.samples import Samples


class Collector(KinawareNode[Settings]):
    default_name = "teach"
    settings_type = Settings

    def set_up(self) -> None:
        self.blocks: queue.SimpleQueue[Samples] = queue.SimpleQueue()
        self.input = ImuInput(self, "imu/data_raw", timeout_s=1.0)
        self.every(0.05, self._pass_on)

    def _pass_on(self) -> None:
        if (samples := self.input.take()) is not None:
            self.blocks.put(samples)
