"""Follow and cancel the goals that are given to Nav2, free of I/O.

A goal that is sent on `goal_pose` gets its id from Nav2. So the first id that is new in the
action's status after that is taken to be ours.
"""

import math
from collections.abc import Mapping

from kinaware.signal.planar import Pose

#: The states of a goal.
ACTIVE, SUCCEEDED, ABORTED, CANCELLED = "active", "succeeded", "aborted", "cancelled"

#: Nav2 accepts a goal within milliseconds. One that is not active rejects it without a word.
_ANSWER_TIMEOUT_S = 3.0
#: For this long after that, a goal that turns up late is still known for ours, and cancelled.
_LATE_S = 30.0
_CANCEL_PERIOD_S = 0.25
_FAILURES = {ABORTED: "the navigator gave up", CANCELLED: "someone else cancelled the goal"}


class Navigator:
    """Call `go`, then look at `arrived` and `failure`. Send what the `take_` methods give."""

    def __init__(self) -> None:
        #: Whether anything subscribes to the goals and offers to cancel them.
        self.present = False
        #: While this is set, every goal is cancelled, whoever gave it.
        self.forbidden = False
        self.arrived, self.failure = False, ""
        self._states: Mapping[bytes, str] = {}
        self._ours: set[bytes] = set()
        self._unsent: Pose | None = None
        self._awaited = False
        self._current: bytes | None = None
        self._asked_t = self._expected_until_t = self._cancelled_t = -math.inf

    def go(self, goal: Pose, now: float) -> None:
        self.abandon()
        self._unsent, self._asked_t = goal, now

    def abandon(self) -> None:
        self._unsent, self._awaited, self._current = None, False, None
        self.arrived, self.failure = False, ""

    def statuses(self, states: Mapping[bytes, str], now: float) -> None:
        """The state of every goal that the navigator remembers, by id, oldest first."""
        new = [goal_id for goal_id in states if goal_id not in self._states]
        self._states = states
        self._ours &= states.keys()
        if new and now < self._expected_until_t:
            self._ours.add(new[-1])
            self._current = new[-1] if self._awaited else None
            self._awaited, self._expected_until_t = False, -math.inf
        if self._current is not None:
            state = states.get(self._current, ABORTED)  # A navigator that restarts forgets it.
            self.arrived, self.failure = state == SUCCEEDED, _FAILURES.get(state, "")

    def take_goal(self, now: float) -> Pose | None:
        waiting = self._unsent is not None or self._awaited
        if not self.present and (waiting or self._current is not None):
            self.failure = "no navigator is running"
        elif waiting and now - self._asked_t > _ANSWER_TIMEOUT_S:
            self.failure = "the navigator did not take the goal"
        # Nav2 ends a new goal together with an old one that is being cancelled, so it has to wait.
        still_arriving = now < self._expected_until_t - _LATE_S
        if self._unsent is None or self.failure or self._unwanted() or still_arriving:
            return None
        goal, self._unsent, self._awaited, self._asked_t = self._unsent, None, True, now
        self._expected_until_t = now + _ANSWER_TIMEOUT_S + _LATE_S
        return goal

    def take_cancellations(self, now: float) -> list[bytes]:
        """The ids to cancel. They are given again and again until those goals have ended."""
        if not self._unwanted() or now - self._cancelled_t < _CANCEL_PERIOD_S:
            return []
        self._cancelled_t = now
        return self._unwanted()

    def take_over(self) -> None:
        """The goals that are under way are to be cancelled, whoever gave them."""
        self._ours |= self._states.keys()

    def _unwanted(self) -> list[bytes]:
        active = [goal_id for goal_id, state in self._states.items() if state == ACTIVE]
        if self.forbidden:
            return active
        return [each for each in active if each in self._ours and each != self._current]
