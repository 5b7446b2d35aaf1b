"""The e-stop, then the carer's joystick, then the response to a fall, then gestures."""

import math

import pytest

from kinaware.resources import config_file
from kinaware.robot.bindings import read_bindings
from kinaware.robot.companion import Companion
from kinaware.robot.settings import CompanionSettings
from kinaware.signal.planar import Pose, Velocity

BINDINGS = read_bindings(config_file("bindings.yaml"))
BACK = Velocity(-0.2, 0)


class Home:
    """Simulated time, with a robot that does as it is told."""

    def __init__(self):
        self.robot, self.pose, self.now, self.sirens = (
            Companion(CompanionSettings()),
            Pose(),
            0.0,
            0,
        )
        self.run(0.1)

    def run(self, seconds, stick=None, fallen=False, hand=True):
        for _ in range(round(seconds / 0.05)):
            self.now += 0.05
            self.robot.odometry(self.pose, self.now)
            self.robot.sensor(hand, self.now)
            if fallen is not None:
                self.robot.emergency(fallen, (2.0, 0.0), self.now)
            if stick is not None:
                self.robot.drive(stick, self.now)
            velocity = self.robot.step(self.now) or Velocity()
            self.sirens += bool(self.robot.take_siren(self.now))
            self.pose = self.pose.moved(0.05 * velocity.forward_m_s, 0.05 * velocity.turn_rad_s)
        return velocity

    def gesture(self, name):
        self.robot.command(BINDINGS[name], self.now)
        report = self.robot.take_reports()[-1]
        return report.state, report.reason


@pytest.fixture
def home():
    return Home()


def test_a_fall_outranks_gestures_and_needs_no_hand_sensor(home):
    home.gesture("fetch")
    home.run(1)
    home.run(1, fallen=True)
    assert home.gesture("sit") == home.gesture("away") == ("refused", "a fall")
    home.run(20, fallen=True, hand=False)
    assert (home.pose.point, home.sirens) == (pytest.approx((2, 0), abs=0.05), 7)
    home.run(0.1)
    assert home.gesture("away") == ("started", "")


def test_the_carer_outranks_both_and_nothing_resumes_after_them(home):
    home.run(2, fallen=True)
    assert home.run(2, BACK, fallen=True, hand=False) == BACK
    assert home.gesture("come") == ("refused", "the carer is driving")
    assert not home.run(0.4, fallen=True)
    place = home.pose
    home.run(5, fallen=True)
    assert home.pose == place


def test_a_fall_does_not_take_the_robot_from_the_carer(home):
    home.run(1, BACK)
    assert (home.run(1, BACK, fallen=True), home.sirens) == (BACK, 1)


def test_the_e_stop_outranks_all_and_its_release_resumes_nothing(home):
    home.run(1, BACK)
    home.robot.e_stop(True, home.now)
    place = home.pose
    home.run(1, BACK, fallen=True)
    home.robot.e_stop(False, home.now)
    home.run(1, BACK, fallen=True)
    home.run(1, fallen=True)
    assert home.pose == place
    assert home.run(1, BACK) == BACK


@pytest.mark.parametrize("stick", [Velocity(), Velocity(math.nan, 0), Velocity(0.1, math.inf)])
def test_a_centred_or_invalid_joystick_stops_at_once(home, stick):
    assert home.run(2, Velocity(9, 0)) == Velocity(0.3, 0)
    assert not home.run(0.05, stick)


def test_after_a_bump_the_carer_can_only_back_away(home):
    home.run(1, Velocity(0.2, 0))
    home.robot.hazards(frozenset(["bump"]), home.now)
    home.run(0.5)
    assert (home.run(1, Velocity(0.2, 0)), home.run(1, BACK)) == (Velocity(), BACK)


def test_the_robot_stops_coming_when_the_alert_ends_or_its_node_goes_quiet():
    for afterwards in (False, None):
        home = Home()
        assert home.run(2, fallen=True)
        assert not home.run(2.1, fallen=afterwards)


def test_after_a_restart_of_either_node_an_old_fall_sounds_but_moves_nothing(home):
    home.robot = Companion(CompanionSettings())
    home.run(4, fallen=True)
    home.run(3, fallen=None)
    home.run(4, fallen=True)
    assert (home.pose, home.sirens > 2) == (Pose(), True)


def test_after_a_fall_the_robot_stays_clear_of_someone_who_lies_there(home):
    home.robot.person((3.0, 0.0), home.now)
    home.run(20, fallen=True)
    assert home.pose.distance_m((3, 0)) == pytest.approx(1.3, abs=0.05)


def test_it_does_not_come_closer_to_someone_who_fell_beside_it(home):
    home.robot.person((0.0, 0.8), home.now)
    home.run(20, fallen=True)
    assert home.pose.point == (0, 0)


def test_it_stops_coming_within_half_a_second_of_the_care_nodes_silence(home):
    assert home.run(2, fallen=True)
    assert not home.run(0.45, fallen=None)


def test_what_waited_in_a_queue_while_the_process_was_stopped_moves_nothing(home):
    home.gesture("come")
    assert home.run(1)
    place, home.now = home.pose, home.now + 20
    home.robot.odometry(home.pose, home.now)
    home.robot.sensor(True, home.now)
    home.gesture("fetch")
    home.run(0.05, BACK)
    home.run(0.1)
    assert home.gesture("fetch")[0] == "refused"
    home.run(2)
    assert (home.pose, home.gesture("fetch")[0]) == (place, "started")
