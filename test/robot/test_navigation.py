"""Detours, goals for Nav2, and frames, in simulated time."""

import math

import pytest

from kinaware.resources import config_file
from kinaware.robot.bindings import read_bindings
from kinaware.robot.companion import Companion
from kinaware.robot.frames import Frames
from kinaware.robot.navigator import ABORTED, ACTIVE, CANCELLED, SUCCEEDED
from kinaware.robot.settings import CompanionSettings
from kinaware.signal.planar import Pose, Velocity

BINDINGS = read_bindings(config_file("bindings.yaml"))
STEP_S, ROBOT_RADIUS_M = 0.05, 0.17


class Room:
    """A robot among round obstacles, and a navigator that takes goals but does not drive."""

    def __init__(self, obstacles=(), person=(3.0, 0.0), **settings):
        self.robot = Companion(CompanionSettings(**settings))
        self.robot.navigator.present = True
        self.obstacles, self.pose, self.now = obstacles, Pose(), 0.0
        self.goals, self.states, self.reports, self.sent = [], {}, [], []
        self.answers = True
        self.robot.person(person, 0.0)
        self.run(0.1)

    def run(self, seconds, command=None, fallen=False):
        robot, navigator = self.robot, self.robot.navigator
        if command:
            robot.command(BINDINGS[command], self.now)
        for _ in range(round(seconds / STEP_S)):
            self.now += STEP_S
            robot.sensor(True, self.now)
            robot.odometry(self.pose, self.now)
            robot.emergency(fallen, (1.0, 0.0), self.now)
            bearings = [
                self.pose.bearing_rad(centre)
                for centre, radius_m in self.obstacles
                if self.pose.distance_m(centre) < radius_m + ROBOT_RADIUS_M
            ]
            felt = [each for each in bearings if abs(each) < math.pi / 2]
            robot.hazards(frozenset(["bump"] if felt else []), self.now, any(b > 0.1 for b in felt))
            self.sent.append(robot.step(self.now))
            velocity = self.sent[-1] or Velocity()
            self.pose = self.pose.moved(velocity.forward_m_s * STEP_S, velocity.turn_rad_s * STEP_S)
            for goal_id in navigator.take_cancellations(self.now):
                self.set(goal_id, CANCELLED)
            if goal := navigator.take_goal(self.now):
                self.goals.append(goal)
                if self.answers:
                    self.set(bytes([len(self.goals)]), ACTIVE)
        self.reports += [(each.state, each.reason) for each in robot.take_reports()]

    def set(self, goal_id, state):
        self.states = self.states | {goal_id: state}
        self.robot.navigator.statuses(self.states, self.now)


@pytest.mark.parametrize("chair", [((1.2, 0.0), 0.2), ((1.2, 0.2), 0.2), ((1.2, -0.1), 0.45)])
def test_it_gets_around_a_chair(chair):
    room = Room([chair])
    room.run(60, "come")
    assert ("started", "going around an obstacle") in room.reports
    assert room.reports[-1] == ("done", "")
    assert room.pose.distance_m((3, 0)) == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("detours", [0, 3])
def test_it_gives_up_at_a_wall(detours):
    room = Room([((51.0, 0.0), 50.0)], detours=detours)
    room.run(80, "come")
    assert room.reports.count(("started", "going around an obstacle")) == detours
    assert (room.reports[-1], room.sent[-1]) == (("stopped", "bump"), None)


@pytest.mark.parametrize(("person_m", "end"), [(2.6, ("stopped", "bump")), (5.0, ("done", ""))])
def test_after_a_fall_it_does_not_go_around_what_may_be_the_persons_legs(person_m, end):
    room = Room([((1.2, 0.0), 0.2)], person=(person_m, 0.0))
    room.run(60, fallen=True)
    assert room.reports[-1] == end


def test_a_goal_stops_short_of_the_person_faces_them_and_leaves_the_wheels_to_nav2():
    room = Room(person=(0.0, 4.0), navigation="nav2")
    room.run(20, "come")
    (goal,) = room.goals
    assert (*goal.point, goal.yaw_rad) == pytest.approx((0, 3.5, math.pi / 2))
    assert set(room.sent) == {None}
    room.set(b"\1", SUCCEEDED)
    room.run(1)
    assert room.reports[-1] == ("done", "")


@pytest.mark.parametrize(
    "interrupt",
    [
        lambda room: room.run(0.05, "sit"),
        lambda room: room.robot.e_stop(True, room.now),
        lambda room: room.robot.drive(Velocity(-0.1, 0), room.now),
        lambda room: room.robot.hazards(frozenset(["cliff"]), room.now),
    ],
)
@pytest.mark.parametrize("accepted_late", [False, True])
def test_whatever_stops_the_robot_cancels_the_goal(interrupt, accepted_late):
    room = Room(navigation="nav2")
    room.answers = not accepted_late
    room.run(1, "come")
    interrupt(room)
    room.run(5 if accepted_late else 0)
    if accepted_late:
        room.set(b"\1", ACTIVE)
    room.run(0.3)
    assert room.states == {b"\1": CANCELLED}


def test_a_new_command_or_a_person_who_moves_replaces_the_goal():
    room = Room(navigation="nav2")
    room.run(1, "come")
    room.robot.person((3.0, 2.0), room.now)
    room.run(1)
    room.run(1, "fetch")
    assert list(room.states.values()) == [CANCELLED, CANCELLED, ACTIVE]
    assert room.goals[-1].point == pytest.approx((1, 1))


def test_the_goals_of_others_are_left_alone_until_sit_or_the_e_stop():
    room = Room(navigation="nav2")
    room.set(b"theirs", ACTIVE)
    room.run(1, "stand")
    assert room.states[b"theirs"] == ACTIVE
    room.run(1, "sit")
    room.robot.e_stop(True, room.now)
    room.set(b"later", ACTIVE)
    room.run(0.3)
    assert set(room.states.values()) == {CANCELLED}


@pytest.mark.parametrize(
    ("harm", "reason"),
    [
        (lambda room: setattr(room.robot.navigator, "present", False), "no navigator is running"),
        (lambda room: setattr(room, "answers", False), "the navigator did not take the goal"),
        (lambda room: room.run(1, "come") or room.set(b"\1", ABORTED), "the navigator gave up"),
        (lambda room: room.run(50, "come"), "stuck"),
    ],
)
def test_a_navigator_that_fails_is_reported(harm, reason):
    room = Room(navigation="nav2")
    harm(room)
    room.run(4, None if room.goals else "come")
    assert room.reports[-1] == ("stopped", reason)


def test_frames_convert_up_and_down_the_tree_while_it_is_fresh():
    frames, quarter_turn = Frames(), (0, 0, math.sqrt(0.5), math.sqrt(0.5))
    frames.hear("map", "odom", (1, 0, 0), quarter_turn, now=0.0)
    frames.hear("/map", "camera", (0, 5, 2), (1, 0, 0, 0), now=None)  # It looks down.
    frames.hear("map", "camera", (math.nan, 0, 0), (0, 0, 0, 1), now=None)
    pose = frames.convert(Pose(1, 1), "camera", "odom", now=1.0, height_m=2)
    assert (*pose.point, pose.yaw_rad) == pytest.approx((4, 0, -math.pi / 2))
    assert frames.convert(Pose(), "camera", "odom", now=10.0) is None
    assert frames.convert(Pose(), "elsewhere", "map", now=1.0) is None
    frames.hear("camera", "map", (0, 0, 0), (0, 0, 0, 1), now=None)
    assert frames.convert(Pose(), "camera", "nowhere", now=1.0) is None
