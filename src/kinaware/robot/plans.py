"""What each behaviour does, step by step. `companion.py` decides whether it may."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from kinaware.robot.bindings import Binding
from kinaware.robot.motion import Moves
from kinaware.robot.navigator import Navigator
from kinaware.robot.settings import CompanionSettings
from kinaware.signal.planar import Point, Pose, Velocity

#: What a plan yields while Nav2 has the wheels. Compare with `is`.
NAVIGATING = Velocity()

_BACK_OFF_M = 0.1
_FETCH_PAUSE_S = 1.0
#: A detour backs off far enough to turn freely, and passes more than a Create's width (0.34 m)
#: to the side. Each further try goes as far to the side again.
_DETOUR_BACK_M, _DETOUR_SIDE_M, _DETOUR_AHEAD_M = 0.2, 0.45, 0.7
_DETOUR_PAUSE_S = 0.5
#: Nav2 gets a new goal when the person has moved this far.
_MOVED_M = 0.75
#: Nav2's default goal tolerance. A robot that is so near already is not sent.
_NEAR_M = 0.25


class GivenUpError(Exception):
    """A plan cannot go on. The message says why."""


@dataclass
class Surroundings:
    """What the companion knows now, in the odometry frame. Times are wall seconds."""

    now: float = -math.inf
    pose: Pose = Pose()  # noqa: RUF009 - it is frozen
    hazards: frozenset[str] = frozenset()
    person: Point | None = None
    person_t: float = -math.inf


class Plans:
    """A plan yields the velocity that it wants, once a control period, until it is done."""

    def __init__(
        self, settings: CompanionSettings, around: Surroundings, navigator: Navigator
    ) -> None:
        self._settings, self._around, self._navigator = settings, around, navigator
        self._moves = Moves(settings, lambda: around.pose)

    def for_gesture(self, binding: Binding) -> Iterator[Velocity]:
        if binding.behaviour == "sit":
            return
        origin, space_m = self._around.pose.point, self._settings.personal_space_m
        yield from self._get_clear()
        if binding.behaviour == "come":
            yield from self._come(self._recent_person(), space_m, otherwise=binding.spot_m)
        elif binding.behaviour == "stand":
            yield from self._moves.face(self._recent_person() or binding.spot_m)
        else:
            yield from self._go_to(lambda: binding.spot_m)
        if binding.behaviour == "fetch":
            yield from self._pause(_FETCH_PAUSE_S)
            yield from self._come(self._recent_person(), space_m, otherwise=origin)

    def for_fall(self, spot_m: Point) -> Iterator[Velocity]:
        """However long ago they were seen, there is no better place to look."""
        yield from self._get_clear()
        yield from self._come(self._around.person, self._settings.fall_space_m, otherwise=spot_m)

    def detour(self, to_the_left: bool) -> Iterator[Velocity]:
        """Around what the robot has just bumped into."""
        bumped = self._around.pose
        yield from self._pause(_DETOUR_PAUSE_S)
        yield from self._moves.back_off(_DETOUR_BACK_M)
        self._give_up_at_hazards()
        side_m = _DETOUR_SIDE_M if to_the_left else -_DETOUR_SIDE_M
        yield from self._go_straight_to(bumped.offset(-_DETOUR_BACK_M, side_m))
        yield from self._go_straight_to(bumped.offset(_DETOUR_AHEAD_M, side_m))

    def _go_straight_to(self, point: Point) -> Iterator[Velocity]:
        return self._moves.go_to(lambda: (point, 0.0))

    def _recent_person(self) -> Point | None:
        around = self._around
        recent = around.now - around.person_t <= self._settings.person_timeout_s
        return around.person if recent else None

    def _get_clear(self) -> Iterator[Velocity]:
        if self._around.hazards:  # It is still against what stopped it.
            yield from self._moves.back_off(_BACK_OFF_M)
            self._give_up_at_hazards()

    def _give_up_at_hazards(self) -> None:
        if self._around.hazards:
            raise GivenUpError(" and ".join(sorted(self._around.hazards)))

    def _pause(self, seconds: float) -> Iterator[Velocity]:
        until_t = self._around.now + seconds
        while self._around.now < until_t:
            yield Velocity()

    def _come(self, person: Point | None, space_m: float, otherwise: Point) -> Iterator[Velocity]:
        if person is None:
            yield from self._go_to(lambda: otherwise)
            return
        yield from self._go_to(lambda: self._around.person or person, space_m)
        if self._settings.navigation == "direct":  # Nav2's goal includes the heading.
            yield from self._moves.face(self._around.person or person)

    def _go_to(self, target: Callable[[], Point], short_m: float = 0.0) -> Iterator[Velocity]:
        """`target` may move. The robot stops `short_m` from it."""
        if self._settings.navigation == "direct":
            yield from self._moves.go_to(lambda: (target(), short_m))
            return
        navigator, aimed_at = self._navigator, None
        while (remaining_m := self._around.pose.distance_m(target()) - short_m) > 0:
            if aimed_at is None and remaining_m < _NEAR_M:
                break
            if aimed_at is None or math.dist(aimed_at, target()) > _MOVED_M:
                pose, aimed_at = self._around.pose, target()
                facing = Pose(pose.x_m, pose.y_m, pose.yaw_rad + pose.bearing_rad(aimed_at))
                navigator.go(facing.moved(remaining_m, 0.0), self._around.now)
            yield NAVIGATING
            if navigator.failure:
                raise GivenUpError(navigator.failure)
            if navigator.arrived:
                break
        navigator.abandon()  # Its way round may have led nearer to the person than the goal is.
