import math

import numpy as np
import pytest

from kinaware.errors import KinawareError
from kinaware.resources import config_file
from kinaware.robot.bindings import read_bindings
from kinaware.robot.companion import Companion
from kinaware.robot.settings import CompanionSettings
from kinaware.signal.planar import Pose, Velocity

BINDINGS = read_bindings(config_file("bindings.yaml"))
STEP_S = 0.05


class World:
    """A base whose wheels slip by a tenth, so that only a closed loop arrives."""

    def __init__(self, pose=None, **settings):
        self.companion = Companion(CompanionSettings(**settings))
        self.pose, self.now, self.grip = pose or Pose(), 0.0, 0.9
        self.sensor_ok, self.has_odometry = True, True
        self.sent, self.path, self.reports = [], [], []
        self.run(0.1)

    def run(self, seconds, command=None):
        if command:
            self.companion.command(BINDINGS[command], self.now)
        for _ in range(round(seconds / STEP_S)):
            self.now += STEP_S
            if self.sensor_ok is not None:
                self.companion.sensor(self.sensor_ok, self.now)
            if self.has_odometry:
                self.companion.odometry(self.pose, self.now)
            self.sent.append(self.companion.step(self.now))
            velocity, seconds_s = self.sent[-1] or Velocity(), self.grip * STEP_S
            self.pose = self.pose.moved(
                velocity.forward_m_s * seconds_s, velocity.turn_rad_s * seconds_s
            )
            self.path.append(self.pose)
        self.reports += [(r.behaviour, r.state, r.reason) for r in self.companion.take_reports()]


@pytest.mark.parametrize("start", [Pose(), Pose(3, -2, 0.3), Pose(1.1, 0.05, 0), Pose(1, 0.2, 0)])
def test_come_goes_to_the_spot_within_its_limits_and_then_falls_silent(start):
    world = World(start)
    world.run(25, "come")
    assert world.pose.distance_m((1, 0)) < 0.05
    assert world.reports == [("come", "started", ""), ("come", "done", "")]
    sent = np.array([(v.forward_m_s, v.turn_rad_s) if v else (0, 0) for v in world.sent])
    assert (np.abs(sent).max(axis=0) <= [0.3, 1.5]).all()
    assert (np.abs(np.diff(sent, axis=0)).max(axis=0) / STEP_S <= [0.5001, 3.001]).all()
    assert world.sent[-1] is None


def test_come_follows_the_person_stops_short_and_faces_them():
    world = World()
    world.companion.person((2, 2), world.now)
    world.run(3, "come")
    world.companion.person((-1, 2), world.now)
    world.run(20)
    assert world.pose.distance_m((-1, 2)) == pytest.approx(0.5, abs=0.06)
    assert abs(world.pose.bearing_rad((-1, 2))) < 0.1


def test_an_old_or_invalid_pose_of_the_person_is_not_believed():
    world = World(person_timeout_s=1.0)
    world.companion.person((0, 5), world.now)
    world.run(2)
    world.companion.person((math.nan, 0), world.now)
    world.run(10, "come")
    assert world.pose.distance_m((1, 0)) < 0.05


def test_fetch_goes_there_and_back_away_goes_home_and_stand_turns():
    world = World(Pose(2, 0, 0))
    world.run(30, "fetch")
    assert min(pose.distance_m((1, 1)) for pose in world.path) < 0.05
    assert world.pose.distance_m((2, 0)) < 0.05
    world.run(15, "away")
    world.run(5, "stand")
    assert world.pose.distance_m((0, 0)) < 0.05
    assert abs(world.pose.bearing_rad((1, 0))) < 0.1


@pytest.mark.parametrize("behaviour", ["come", "away", "fetch", "stand"])
def test_sit_interrupts_everything(behaviour):
    world = World(Pose(5, 5, 1))
    world.run(1, behaviour)
    assert world.sent[-1]
    world.run(0.7, "sit")
    assert world.sent[-1] == Velocity()
    assert world.reports[1:] == [
        (behaviour, "stopped", "told to sit"),
        ("sit", "started", ""),
        ("sit", "done", ""),
    ]


@pytest.mark.parametrize("hazard", ["bump", "cliff", "wheel drop"])
def test_a_hazard_stops_it_at_once_and_for_good(hazard):
    world = World(detours=0 if hazard == "bump" else 3)
    world.run(1, "come")
    world.companion.hazards(frozenset([hazard]), world.now)
    world.companion.hazards(frozenset(), world.now)
    world.sent.clear()
    world.run(3)
    assert world.sent[0] == Velocity()
    assert not any(world.sent)
    assert world.reports[-1] == ("come", "stopped", hazard)


@pytest.mark.parametrize("clears", [True, False])
def test_against_an_obstacle_the_next_command_backs_off_first(clears):
    world = World()
    world.companion.hazards(frozenset(["bump"]), world.now)
    world.run(0.8, "come")
    assert world.pose.x_m < -0.03
    world.companion.hazards(frozenset([] if clears else ["bump"]), world.now)
    world.run(10)
    assert world.reports[-1][1] == ("done" if clears else "stopped")
    assert (world.pose.x_m > 0) == clears


def test_the_e_stop_latches_and_its_release_resumes_nothing():
    world = World()
    world.run(1, "come")
    world.companion.e_stop(True, world.now)
    world.sent.clear()
    world.run(5, "fetch")
    assert world.sent == [Velocity()] * 100
    assert world.reports[-1] == ("fetch", "refused", "e-stop")
    world.companion.e_stop(False, world.now)
    world.run(2)
    assert not any(world.sent)
    world.run(1, "come")
    assert world.sent[-1]


@pytest.mark.parametrize(
    ("field", "value", "within_s", "reason"),
    [
        ("sensor_ok", False, 0.05, "the gesture sensor is quiet"),
        ("sensor_ok", None, 0.55, "the gesture sensor is quiet"),
        ("has_odometry", False, 0.55, "no odometry"),
        ("pose", Pose(math.nan, 0, 0), 0.55, "no odometry"),
        ("grip", 0.0, 4.1, "stuck"),
    ],
)
def test_it_stops_when_an_input_goes_quiet_or_invalid(field, value, within_s, reason):
    world = World()
    world.run(1, "come")
    setattr(world, field, value)
    world.run(within_s)
    assert world.sent[-1] == Velocity()
    assert world.reports[-1] == ("come", "stopped", reason)


def test_bindings_take_a_short_form_and_any_label(tmp_path):
    (path := tmp_path / "b.yaml").write_text(
        "gestures:\n  1: sit\n  on: {do: away, light: off, song: []}"
    )
    bindings = read_bindings(path)
    assert (bindings["1"].behaviour, bindings["on"].cue.light, bindings["on"].cue.song) == (
        "sit",
        "off",
        (),
    )


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("wave: cmoe", "gesture 'wave': unknown behaviour 'cmoe'; did you mean 'come'"),
        ("wave: {do: come, spot: [1, 2]}", "did you mean 'spot_m'"),
        ("wave: {do: come, spot_m: [1, .nan]}", "spot_m must be"),
        ("wave: {do: come, song: [300]}", "song must be"),
        ("wave: {do: [come]}", "unknown behaviour"),
        ("wave:", "`do` must name"),
        ("wave: come\n  wave: sit", "line 3: 'wave' is given twice"),
        ("wave: [", "line 2: not valid YAML"),
    ],
)
def test_a_bad_binding_is_refused_by_name(tmp_path, entry, cause):
    (path := tmp_path / "b.yaml").write_text(f"gestures:\n  {entry}")
    with pytest.raises(KinawareError, match=f"b.yaml: .*{cause}"):
        read_bindings(path)
