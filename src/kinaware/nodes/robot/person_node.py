"""Where the person is, from a sensing floor."""

import math
from dataclasses import dataclass

from geometry_msgs.msg import PoseStamped

from kinaware import msg
from kinaware.nodes.runtime.base import OK, Health, KinawareNode
from kinaware.nodes.runtime.listener import Listener
from kinaware.settings import Settings, setting

_PERIOD_S = 0.2
#: Enough for that time from a floor of twenty tiles.
_DEPTH = 200


@dataclass(frozen=True)
class PersonSettings(Settings):
    frame: str = setting(
        "odom", "The frame in which the floor's layout is measured; empty for the sensor's own"
    )
    least_load_n: float = setting(
        200.0, "A lighter load, such as the robot or a pet, is not the person", (10.0, 2000.0)
    )


class PersonNode(KinawareNode[PersonSettings]):
    """Publishes `person_pose` at the centre of pressure of the tile that bears the most."""

    default_name = "person"
    settings_type = PersonSettings
    live_settings = ("least_load_n",)

    def set_up(self) -> None:
        self._output = self.create_publisher(PoseStamped, "person_pose", 1)
        self._newest: dict[str, msg.ForceBlock] = {}
        self._input: Listener | None = None
        self._listen_unless_tracked()
        self.every(_PERIOD_S, self._publish)

    def health(self) -> list[Health]:
        return [Health(OK, "following the floor" if self._input else "another node tracks them")]

    def _listen_unless_tracked(self) -> None:
        """A camera or a tag knows more than a floor, and two answers would make the robot waver."""
        tracked = self.count_publishers("person_pose") > 1
        if tracked and self._input is not None:
            self._input.close()
            self._input = None
        elif not tracked and self._input is None:
            self._input = self.listen(
                msg.ForceBlock, "floor/force", self._on_block, depth=_DEPTH, polled=True
            )

    def _on_block(self, block: msg.ForceBlock) -> None:
        columns = (block.force_n, block.cop_x_m, block.cop_y_m)
        if all(columns) and math.isfinite(sum(column[-1] for column in columns)):
            self._newest[block.tile] = block

    def _publish(self) -> None:
        self._listen_unless_tracked()
        if self._input is not None:
            self._input.poll()
        blocks, self._newest = self._newest.values(), {}
        heaviest = max(blocks, key=lambda block: block.force_n[-1], default=None)
        if heaviest is None or heaviest.force_n[-1] < self.settings.least_load_n:
            return
        pose = PoseStamped(header=heaviest.header)
        pose.header.frame_id = self.settings.frame or heaviest.header.frame_id
        pose.pose.position.x, pose.pose.position.y = heaviest.cop_x_m[-1], heaviest.cop_y_m[-1]
        self._output.publish(pose)
