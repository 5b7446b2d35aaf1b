"""Nav2's `goal_pose`, and the status and cancelling of its `navigate_to_pose` action.

These need only `action_msgs`, so kinaware does not depend on Nav2's packages.
"""

import time
from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped

from kinaware.nodes.robot.tf import fill_pose
from kinaware.nodes.runtime.base import KinawareNode
from kinaware.robot.navigator import ABORTED, ACTIVE, CANCELLED, SUCCEEDED, Navigator
from kinaware.signal.planar import Pose

_ACTION = "navigate_to_pose/_action"
_STATES = {
    GoalStatus.STATUS_SUCCEEDED: SUCCEEDED,
    GoalStatus.STATUS_ABORTED: ABORTED,
    GoalStatus.STATUS_CANCELING: CANCELLED,
    GoalStatus.STATUS_CANCELED: CANCELLED,
}


class Nav2Link:
    """`placed` gives a goal in the odometry frame as a frame's name and the pose in it."""

    def __init__(
        self,
        node: KinawareNode[Any],
        navigator: Navigator,
        placed: Callable[[Pose], tuple[str, Pose]],
    ) -> None:
        self._navigator, self._placed = navigator, placed
        self._goals = node.create_publisher(PoseStamped, "goal_pose", 1)
        self._cancel = node.create_client(CancelGoal, f"{_ACTION}/cancel_goal")
        self._request: Any = None
        node.listen(GoalStatusArray, f"{_ACTION}/status", self._on_statuses, latched=True)

    def exchange(self) -> None:
        navigator, now = self._navigator, time.monotonic()
        # A goal that could not be cancelled must not be given.
        navigator.present = self._cancel.service_is_ready() and bool(
            self._goals.get_subscription_count()
        )
        for goal_id in navigator.take_cancellations(now):
            if self._request is not None:  # Or those that get no answer would pile up.
                self._cancel.remove_pending_request(self._request)
            request = CancelGoal.Request()
            request.goal_info.goal_id.uuid = list(goal_id)
            self._request = self._cancel.call_async(request)
        if (goal := navigator.take_goal(now)) is not None:
            # The stamp stays zero, which asks for the newest transform each time that Nav2 plans.
            message = PoseStamped()
            message.header.frame_id, pose = self._placed(goal)
            fill_pose(message.pose, pose)
            self._goals.publish(message)

    def _on_statuses(self, message: GoalStatusArray) -> None:
        goals = sorted(
            message.status_list,
            key=lambda each: (each.goal_info.stamp.sec, each.goal_info.stamp.nanosec),
        )
        states = {
            bytes(each.goal_info.goal_id.uuid): _STATES.get(each.status, ACTIVE) for each in goals
        }
        self._navigator.statuses(states, time.monotonic())
