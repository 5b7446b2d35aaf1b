"""What kinaware knows, for RViz."""

import math
from dataclasses import dataclass

from geometry_msgs.msg import Point, PoseStamped
from std_msgs.msg import ColorRGBA, String
from visualization_msgs.msg import Marker, MarkerArray

from kinaware import msg
from kinaware.nodes.runtime.base import KinawareNode, latched
from kinaware.nodes.runtime.listener import Listener
from kinaware.resources import config_file
from kinaware.settings import Settings, setting

_PERIOD_S = 0.2
#: How long each marker stays once its input has stopped.
_PERSON_S, _LOAD_S, _GESTURE_S = 30, 1, 5
_PERSON_HEIGHT_M, _PERSON_WIDTH_M = 1.7, 0.4
#: A standing adult's load is drawn about a metre tall.
_METRES_PER_NEWTON = 1 / 700
_BLUE = ColorRGBA(r=0.2, g=0.5, b=1.0, a=0.5)
_ORANGE = ColorRGBA(r=1.0, g=0.6, b=0.1, a=1.0)
_WHITE = ColorRGBA(r=1.0, g=1.0, b=1.0, a=1.0)


@dataclass(frozen=True)
class MarkersSettings(Settings):
    base_frame: str = setting("base_link", "The frame above which the last gesture is written")
    floor_frame: str = setting("odom", "The frame of the floor's load; empty for the sensor's own")
    describe_robot: bool = setting(True, "Publish the Create's URDF")


class MarkersNode(KinawareNode[MarkersSettings]):
    """Publishes markers for the person, the floor's load and the last gesture, while watched."""

    default_name = "markers"
    settings_type = MarkersSettings

    def set_up(self) -> None:
        self._output = self.create_publisher(MarkerArray, "markers", 10)
        if self.settings.describe_robot:
            urdf = String(data=config_file("create.urdf").read_text(encoding="utf-8"))
            self.create_publisher(String, "create/robot_description", latched()).publish(urdf)
        self._inputs: list[Listener] = []
        #: What has come since the last time, by namespace and id.
        self._fresh: dict[tuple[str, int], Marker] = {}
        self._tiles: dict[str, int] = {}
        self.every(_PERIOD_S, self._publish)

    def _publish(self) -> None:
        if not self._output.get_subscription_count():
            while self._inputs:
                self._inputs.pop().close()
            return
        self._inputs = self._inputs or [
            self.listen(PoseStamped, "person_pose", self._on_person, depth=1, polled=True),
            self.listen(msg.ForceBlock, "floor/force", self._on_force, depth=50, polled=True),
            self.listen(msg.Gesture, "gesture", self._on_gesture, depth=1, polled=True),
        ]
        for each in self._inputs:
            each.poll()
        if self._fresh:
            self._output.publish(MarkerArray(markers=list(self._fresh.values())))
            self._fresh = {}

    def _marker(self, name: str, kind: int, frame: str, lifetime_s: int, number: int = 0) -> Marker:
        marker = self._fresh[name, number] = Marker(ns=name, id=number, type=kind)
        marker.header.frame_id, marker.lifetime.sec = frame, lifetime_s
        return marker

    def _on_person(self, person: PoseStamped) -> None:
        position = person.pose.position
        if math.isfinite(position.x + position.y + position.z):
            frame = person.header.frame_id or "odom"
            marker = self._marker("person", Marker.CYLINDER, frame, _PERSON_S)
            marker.pose.position = Point(x=position.x, y=position.y, z=_PERSON_HEIGHT_M / 2)
            marker.scale.x = marker.scale.y = _PERSON_WIDTH_M
            marker.scale.z, marker.color = _PERSON_HEIGHT_M, _BLUE

    def _on_force(self, block: msg.ForceBlock) -> None:
        if not (block.force_n and block.cop_x_m and block.cop_y_m):
            return
        x_m, y_m, force_n = block.cop_x_m[-1], block.cop_y_m[-1], block.force_n[-1]
        if math.isfinite(x_m + y_m + force_n):
            frame = self.settings.floor_frame or block.header.frame_id
            tile = self._tiles.setdefault(block.tile, len(self._tiles))
            marker = self._marker("load", Marker.ARROW, frame, _LOAD_S, tile)
            marker.points = [Point(x=x_m, y=y_m, z=z) for z in (0.0, force_n * _METRES_PER_NEWTON)]
            marker.scale.x, marker.scale.y, marker.color = 0.05, 0.1, _ORANGE

    def _on_gesture(self, gesture: msg.Gesture) -> None:
        frame = self.settings.base_frame
        marker = self._marker("gesture", Marker.TEXT_VIEW_FACING, frame, _GESTURE_S)
        marker.text, marker.frame_locked, marker.color = gesture.label, True, _WHITE
        marker.pose.position.z, marker.scale.z = 0.5, 0.25
