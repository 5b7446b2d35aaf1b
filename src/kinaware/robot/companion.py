"""The companion robot's behaviours, and every reason for which they stop.

In order of priority: the e-stop, the carer's joystick, the response to a fall, gestures.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

from kinaware.robot.bindings import Binding, Cue
from kinaware.robot.navigator import Navigator
from kinaware.robot.plans import NAVIGATING, GivenUpError, Plans, Surroundings
from kinaware.robot.settings import CompanionSettings
from kinaware.signal.planar import Point, Pose, Velocity, wrapped

#: A robot that has not moved for this long is stuck. Nav2 gets longer, for its recoveries.
_STALL_S, _NAVIGATOR_STALL_S = 4.0, 45.0
#: What the robot bumps into within this distance of someone who has fallen may be them.
_BODY_REACH_M = 2.0
#: Zero is repeated for this long after a stop, in case a message is lost. Then the companion is
#: silent, and leaves the base to other drivers.
_REPEAT_ZERO_S = 0.5
_LONGEST_STEP_S = 0.1
_ALARM = Cue("red", (55, 50))
_SIREN, _SIREN_PERIOD_S = Cue("red", (84, 76) * 4), 3.0
CARER, HELP = "carer", "help"
#: The joystick must keep saying that it is held.
_CARER_TIMEOUT_S = 0.3
_EMERGENCY_TIMEOUT_S = 2.0
#: After a pause of the process longer than this, the commands that waited for it are too old.
#: They are refused for as long again, by when the queues are empty.
_STALE_AFTER_S = 1.0


@dataclass(frozen=True)
class Report:
    """A behaviour `started`, is `done`, was `stopped`, or was `refused`."""

    behaviour: str
    state: str
    reason: str = ""
    cue: Cue | None = None


class Companion:
    """Inputs are told to it as they come, and `step` is called steadily. Times are wall seconds."""

    def __init__(self, settings: CompanionSettings) -> None:
        self.behaviour = ""
        self.e_stopped = False
        self._settings = settings
        self.navigator = Navigator()
        self._around = Surroundings()
        self._plans = Plans(settings, self._around, self.navigator)
        self._pose_t = self._sensor_t = self._zero_until_t = -math.inf
        self._plan: Iterator[Velocity] = iter(())
        #: While there is a detour, the plan waits for it.
        self._detour: Iterator[Velocity] = iter(())
        self._detours, self._detours_go_left, self._navigating = 0, True, False
        self._velocity = Velocity()
        self._reports: list[Report] = []
        self._carer, self._carer_t = Velocity(), -math.inf
        self._emergency_t = self._siren_t = self._stale_until_t = -math.inf
        #: The last word was that nobody is down, so an emergency that follows is a new one.
        self._all_was_well = False
        #: Where to go for help, until the robot has set off.
        self._summoned: Point | None = None
        #: After a stop, the joystick counts again only once it has been let go.
        self._carer_barred = False

    def take_reports(self) -> list[Report]:
        reports, self._reports = self._reports, []
        return reports

    def odometry(self, pose: Pose, now: float) -> None:
        if math.isfinite(pose.x_m + pose.y_m + pose.yaw_rad):
            self._around.pose, self._pose_t = pose, now

    def person(self, point: Point, now: float) -> None:
        if math.isfinite(sum(point)):
            self._around.person, self._around.person_t = point, now

    def sensor(self, working: bool, now: float) -> None:
        """Without a working sensor the person could not say "sit", so the robot may not move."""
        self._sensor_t = now if working else -math.inf

    def hazards(self, present: frozenset[str], now: float, on_the_left: bool = False) -> None:
        """Any of "bump", "cliff" and "wheel drop". One that is new stops the robot at once."""
        new, self._around.hazards = present - self._around.hazards, present
        if new and present == {"bump"} and self._may_detour():
            if not self._detours:  # It keeps to one side, or it would go to and fro along a wall.
                self._detours_go_left = not on_the_left
            self._detours += 1
            self._velocity, self._detour = Velocity(), self._plans.detour(self._detours_go_left)
            self._reports.append(Report(self.behaviour, "started", "going around an obstacle"))
        elif new:
            self.halt_if_moving(" and ".join(sorted(new)), now)

    def _may_detour(self) -> bool:
        if self._detours >= self._settings.detours or self._velocity.forward_m_s <= 0:
            return False
        pose, person = self._around.pose, self._around.person
        if self.behaviour == HELP:
            return person is not None and pose.distance_m(person) > _BODY_REACH_M
        return self.behaviour in ("come", "away", "fetch")

    def halt_if_moving(self, reason: str, now: float) -> None:
        if self.behaviour or self._velocity:
            self.halt(reason, now)

    def e_stop(self, engaged: bool, now: float) -> None:
        """It latches. Releasing it resumes nothing."""
        self.e_stopped = self.navigator.forbidden = engaged
        if engaged:
            self._summoned = None
            self.halt("e-stop", now)

    def drive(self, velocity: Velocity, now: float) -> None:
        """The carer's joystick. Zero, or anything invalid, stops at once."""
        limits, let_go = self._settings, now - self._carer_t > _CARER_TIMEOUT_S
        velocity = (
            velocity if math.isfinite(velocity.forward_m_s + velocity.turn_rad_s) else Velocity()
        )
        self._carer_barred = self.e_stopped or (
            self._carer_barred and bool(velocity) and not let_go
        )
        self._carer_t, self._summoned = now, None
        self._carer = Velocity(
            max(
                -limits.max_speed_m_s,
                min(velocity.forward_m_s, 0 if self._around.hazards else limits.max_speed_m_s),
            ),
            max(-limits.max_turn_rad_s, min(velocity.turn_rad_s, limits.max_turn_rad_s)),
        )
        if self.behaviour != CARER and not self._carer_barred:
            self._begin(CARER, self._following_carer(), None, now)
        if not self._carer:
            self._velocity = Velocity()

    def emergency(self, active: bool, spot_m: Point | None, now: float) -> None:
        """Told steadily. When it begins the robot comes once, and it sounds until it ends.

        `spot_m` is where it goes if the person has never been seen; with None it then stays.
        For one that began before a restart it only sounds: where the person was is forgotten.
        """
        begins, self._all_was_well = self._all_was_well, not active
        if active and not self._in_emergency(now):
            held = self.e_stopped or self.behaviour == CARER
            self._summoned = (spot_m or self._around.person) if begins and not held else None
            if held:
                self._reports.append(Report(HELP, "refused", self._outranked_by(HELP, now)))
            elif self.behaviour:
                self.halt("a fall", now)
        self._emergency_t = now if active else -math.inf

    def take_siren(self, now: float) -> Cue | None:
        if not self._in_emergency(now) or now - self._siren_t < _SIREN_PERIOD_S:
            return None
        self._siren_t = now
        return _SIREN

    def command(self, binding: Binding, now: float) -> None:
        """Start a behaviour in place of the present one."""
        name = binding.behaviour
        if reason := self._outranked_by(name, now) or (name != "sit" and self.reason_to_stay(now)):
            self.refuse(name, reason)
        else:
            self._begin(name, self._plans.for_gesture(binding), binding.cue, now)

    def refuse(self, behaviour: str, reason: str) -> None:
        self._reports.append(Report(behaviour, "refused", reason, _ALARM))

    def _in_emergency(self, now: float) -> bool:
        return now - self._emergency_t < _EMERGENCY_TIMEOUT_S

    def _outranked_by(self, name: str, now: float) -> str:
        if self.e_stopped and name != "sit":
            return "e-stop"
        if self.behaviour == CARER:
            return "the carer is driving"
        return "a fall" if self._in_emergency(now) else ""

    def _following_carer(self) -> Iterator[Velocity]:
        while self._around.now - self._carer_t <= _CARER_TIMEOUT_S:
            yield self._carer
        self._velocity = Velocity()

    def _begin(self, name: str, plan: Iterator[Velocity], cue: Cue | None, now: float) -> None:
        if self.behaviour:
            reason = "the carer took over" if name == CARER else f"told to {name}"
            self._reports.append(Report(self.behaviour, "stopped", reason))
        self._drop_plan()
        if name in ("sit", CARER):  # Whoever sent the robot on its way, these mean that it stops.
            self.navigator.take_over()
        self.behaviour, self._plan, self._detours = name, plan, 0
        self._started_t = self._progress_t = now
        self._progress_pose, self._zero_until_t = self._around.pose, now + _REPEAT_ZERO_S
        self._reports.append(Report(name, "started", cue=cue))

    def halt(self, reason: str, now: float) -> None:
        """Stop at once, without a ramp."""
        if self.behaviour:
            self._reports.append(Report(self.behaviour, "stopped", reason, _ALARM))
        self._carer_barred |= self.behaviour == CARER
        self._drop_plan()
        self.behaviour, self._velocity = "", Velocity()
        self._zero_until_t = now + _REPEAT_ZERO_S

    def _drop_plan(self) -> None:
        self._plan, self._detour, self._navigating = iter(()), iter(()), False
        self.navigator.abandon()

    def step(self, now: float) -> Velocity | None:
        """The velocity to send, or None if there is nothing to say."""
        pause_s = now - self._around.now if math.isfinite(self._around.now) else _LONGEST_STEP_S
        elapsed_s, self._around.now = min(pause_s, _LONGEST_STEP_S), now
        if pause_s > _STALE_AFTER_S:
            self._stale_until_t = now + _STALE_AFTER_S
        if pause_s > self._settings.input_timeout_s and self._velocity:
            self.halt("the companion node was held up", now)  # The base has stopped meanwhile.
        if not self._in_emergency(now):
            self._summoned = None
            if self.behaviour == HELP:
                self.halt("the alert has ended", now)
        elif self._summoned and not self._reason_to_stay(HELP, now):
            plan, self._summoned = self._plans.for_fall(self._summoned), None
            self._begin(HELP, plan, None, now)
        under_way = self._velocity or self.behaviour not in ("", "sit")
        if under_way and (
            reason := self._reason_to_stay(self.behaviour, now) or self._reason_to_give_up(now)
        ):
            self.halt(reason, now)
        wanted = self._next_wanted(now)
        self._navigating = wanted is NAVIGATING
        if self._navigating and not self._velocity:
            return None  # A zero would fight with Nav2's commands.
        self._velocity = self._settings.ramped(self._velocity, wanted or Velocity(), elapsed_s)
        if self.behaviour:
            self._zero_until_t = now + _REPEAT_ZERO_S
            if wanted is None and not self._velocity:
                self._reports.append(Report(self.behaviour, "done"))
                self.behaviour = ""
        return self._velocity if self.e_stopped or now < self._zero_until_t else None

    def _next_wanted(self, now: float) -> Velocity | None:
        try:
            return next(itertools.chain(self._detour, self._plan), None)
        except GivenUpError as reason:
            self.halt(str(reason), now)
            return None

    def reason_to_stay(self, now: float) -> str:
        """Why a gesture could not move the robot."""
        return self._reason_to_stay("", now)

    def _reason_to_stay(self, behaviour: str, now: float) -> str:
        if self.e_stopped:
            return "e-stop"
        if "wheel drop" in self._around.hazards:
            return "wheel drop"
        if now < self._stale_until_t:
            return "the companion node was held up"
        if behaviour == HELP and now - self._emergency_t > self._settings.input_timeout_s:
            return "the care node is quiet"
        if behaviour not in (CARER, HELP) and now - self._sensor_t > self._settings.input_timeout_s:
            return "the gesture sensor is quiet"
        if now - self._pose_t > self._settings.input_timeout_s:
            return "no odometry"
        return ""

    def _reason_to_give_up(self, now: float) -> str:
        if self.behaviour == CARER:
            return ""
        turned_rad = abs(wrapped(self._around.pose.yaw_rad - self._progress_pose.yaw_rad))
        if self._around.pose.distance_m(self._progress_pose.point) > 0.02 or turned_rad > 0.05:
            self._progress_pose, self._progress_t = self._around.pose, now
        if now - self._progress_t > (_NAVIGATOR_STALL_S if self._navigating else _STALL_S):
            return "stuck"
        return "took too long" if now - self._started_t > self._settings.behaviour_timeout_s else ""
