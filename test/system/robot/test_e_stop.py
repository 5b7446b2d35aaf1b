"""The e-stop holds whoever publishes, and ends only when it is released."""

import signal
import time

import pytest
import yaml
from geometry_msgs.msg import Twist
from std_msgs.msg import Bool
from std_srvs.srv import SetBool, Trigger

from kinaware.resources import config_file
from support import wait_until
from support.ros import parameters


@pytest.fixture
def joystick(probe, create):
    """Holds a stick forward on `cmd_vel` for a second, and gives how far the robot went."""
    publisher, forward = probe.node.create_publisher(Twist, "cmd_vel", 1), Twist()
    forward.linear.x = 0.3

    def hold():
        wait_until(lambda: publisher.get_subscription_count() and create.mode == 2, 40)
        wait_until(lambda: not create.moving)
        before_m = create.x_m
        for _ in range(20):
            publisher.publish(forward)
            time.sleep(0.05)
        return create.x_m - before_m

    return hold


def test_it_holds_through_every_way_of_ending_until_it_is_released(start, probe, create, joystick):
    words = ("kinaware", "launch", "companion", f"robot_port:={create.terminal.path}")
    system = start(*words)
    wait_until(lambda: joystick() > 0.1, 40)
    assert probe.call(SetBool, "companion/e_stop", data=True).success
    time.sleep(0.3)
    assert joystick() == 0
    assert not probe.call(Trigger, "create/dock").success
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGKILL):
        system.process.send_signal(number)
        system.process.wait(10)
        start(*words, "robot_model:=roomba").ends(status=1)
        system = start(*words)
        system.says("e-stop is still engaged")
        assert joystick() == 0, number
    assert probe.call(SetBool, "companion/e_stop", data=False).success
    wait_until(lambda: joystick() > 0.1)


def test_the_driver_and_the_companion_each_remember_it_for_the_other(
    start, probe, create, joystick
):
    """With nothing on the disk, as on two machines of which one has lost its files."""
    told = probe.collect(Bool, "companion/e_stopped")
    companion_words = ("kinaware_companion_node", *parameters(remember_e_stop=False))
    companion = start(*companion_words)
    start("kinaware_create_node", *parameters(port=create.terminal.path, remember_e_stop=False))
    wait_until(lambda: joystick() > 0.1, 40)
    assert probe.call(SetBool, "create/e_stop", data=True).success
    wait_until(lambda: told and told[-1].data)
    companion.process.kill()
    assert joystick() == 0
    told.clear()
    start(*companion_words)
    wait_until(lambda: told and told[-1].data, 40)
    assert joystick() == 0


def test_the_multiplexer_locks_every_input_on_the_topic_that_the_companion_publishes(start, probe):
    mux = yaml.safe_load(config_file("twist_mux.yaml").read_text())["/**/twist_mux"]
    (lock,), inputs = (mux["ros__parameters"][key].values() for key in ("locks", "topics"))
    assert all(each["priority"] < lock["priority"] for each in inputs)
    assert lock["timeout"] > 0
    locked = probe.collect(Bool, lock["topic"])
    velocities = probe.collect(Twist, "companion/cmd_vel")
    start("kinaware", "launch", "companion", "robot_port:=none", "cmd_vel_topic:=companion/cmd_vel")
    assert probe.call(SetBool, "companion/e_stop", data=True).success
    wait_until(lambda: velocities and locked and locked[-1].data)
    assert "companion/cmd_vel" in [each["topic"] for each in inputs]


@pytest.mark.parametrize(("words", "reaches_real_bases"), [((), False), (("source:=sim",), True)])
def test_the_simulated_hand_keeps_to_the_emulated_robot(start, probe, words, reaches_real_bases):
    velocities = probe.collect(Twist, "cmd_vel")
    start("kinaware", "launch", "companion", "page:=false", *words).says("come done", 90)
    assert any(each.linear.x for each in velocities) == reaches_real_bases
