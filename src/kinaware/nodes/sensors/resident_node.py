"""What a home's other equipment would publish about the simulated person."""

import math
import time

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import Temperature

from kinaware import msg
from kinaware.nodes.runtime.base import KinawareNode, latched
from kinaware.settings import Settings
from kinaware.sim.bodies.day import DAY_S, PLACES_M
from kinaware.sim.imu.motion import Epoch

_CELL_M = 0.1


class ResidentNode(KinawareNode[Settings]):
    """For demos: publishes a simulated person's place and vital signs, and a plan of their room."""

    default_name = "resident"
    settings_type = Settings

    def set_up(self) -> None:
        self._pose = self.create_publisher(PoseStamped, "person_pose", 1)
        self._temperature = self.create_publisher(Temperature, "body_temperature", 1)
        self._pressure = self.create_publisher(msg.BloodPressure, "blood_pressure", 1)
        self.create_publisher(OccupancyGrid, "map", latched()).publish(_room())
        self.every(1.0, self._publish)

    def _publish(self) -> None:
        day_s, pose = (time.time() - Epoch.t) % DAY_S, PoseStamped()
        pose.header.stamp = self.get_clock().now().to_msg()
        position = pose.pose.position
        position.x, position.y = [place for since_s, place in PLACES_M if since_s <= day_s][-1]
        self._pose.publish(pose)
        wave = math.sin(math.tau * day_s / DAY_S)
        self._temperature.publish(Temperature(header=pose.header, temperature=36.7 + 0.1 * wave))
        pressure = {"systolic_mmhg": 126 + 6 * wave, "diastolic_mmhg": 80 + 3 * wave}
        self._pressure.publish(msg.BloodPressure(header=pose.header, **pressure))


def _room() -> OccupancyGrid:
    cells = np.full((38, 52), 100)
    cells[1:-1, 1:-1] = 0
    cells[-1, 8:17] = 0  # the door
    cells[1:9, 6:26] = cells[24:37, 41:51] = 60  # a sofa and a table
    grid = OccupancyGrid(data=cells.ravel().tolist())
    grid.header.frame_id, grid.info.resolution = "odom", _CELL_M
    grid.info.height, grid.info.width = cells.shape
    grid.info.origin.position.x, grid.info.origin.position.y = -1.0, -1.8
    return grid
