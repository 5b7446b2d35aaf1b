"""What a roboticist expects: tf, Nav2, live parameters, markers, and a word on wrong types."""

import math
import time
from xml.etree import ElementTree

import pytest
import yaml
from geometry_msgs.msg import PoseStamped, TransformStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import SetParameters
from rclpy.action import ActionClient, ActionServer, CancelResponse
from rclpy.parameter import Parameter
from std_msgs.msg import Bool, String
from std_srvs.srv import SetBool
from test_msgs.action import Fibonacci
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from kinaware import msg
from kinaware.nodes.runtime.base import latched
from kinaware.resources import config_file
from support import wait_until
from support.ros import parameters


class Navigator:
    """As Nav2's does, it turns each `goal_pose` into a goal of its own action.

    The action's type is another, since Nav2's is not on PyPI. Status and cancelling are the same.
    """

    def __init__(self, node):
        self.poses, self.handles = [], []
        self._server = ActionServer(
            node,
            Fibonacci,
            "navigate_to_pose",
            execute_callback=lambda handle: Fibonacci.Result(),
            handle_accepted_callback=self.handles.append,
            cancel_callback=lambda handle: CancelResponse.ACCEPT,
        )
        client = ActionClient(node, Fibonacci, "navigate_to_pose")
        node.create_subscription(
            PoseStamped,
            "goal_pose",
            lambda pose: (self.poses.append(pose), client.send_goal_async(Fibonacci.Goal())),
            10,
        )


@pytest.fixture
def hand(probe):
    """Keeps saying that the hand's sensor works, and gives a function that makes a gesture."""
    working = probe.node.create_publisher(Bool, "gesture/sensor_ok", 1)
    probe.node.create_timer(0.05, lambda: working.publish(Bool(data=True)))
    gestures = probe.node.create_publisher(msg.Gesture, "gesture", 10)
    reports = probe.collect(msg.BehaviourReport, "behaviour")

    def make(label):
        def taken():
            before = len(reports)
            gestures.publish(msg.Gesture(label=label))
            time.sleep(0.5)
            return any(each.state == "started" for each in reports[before:])

        wait_until(taken, 60, lambda: reports[-1:])

    make.reports = reports
    return make


def map_with_person(probe, x_m, y_m):
    """The robot started at 1, 0 of the map, facing its +y."""
    transform = TransformStamped(child_frame_id="odom")
    transform.header.frame_id, transform.transform.translation.x = "map", 1.0
    transform.transform.rotation.z = transform.transform.rotation.w = math.sqrt(0.5)
    person = PoseStamped()
    person.header.frame_id, person.pose.position.x, person.pose.position.y = "map", x_m, y_m
    tf, people = (
        probe.node.create_publisher(TFMessage, "/tf", 10),
        probe.publisher(PoseStamped, "person_pose"),
    )
    probe.node.create_timer(
        0.1, lambda: (tf.publish(TFMessage(transforms=[transform])), people.publish(person))
    )
    wait_until(lambda: "companion" in str([e.node_name for e in ends(probe, "/tf")]), 40)
    time.sleep(0.5)


def ends(probe, topic):
    return probe.node.get_subscriptions_info_by_topic(topic)


def test_a_gesture_becomes_a_goal_which_sit_the_joystick_and_the_e_stop_cancel(
    start, probe, create, hand
):
    start("kinaware_create_node", *parameters(port=create.terminal.path))
    companion = start("kinaware_companion_node", *parameters(navigation="nav2"))
    hand("fetch")
    wait_until(lambda: hand.reports[-1].reason == "no navigator is running")
    navigator, stick = Navigator(probe.node), probe.publisher(Twist, "carer/cmd_vel")
    map_with_person(probe, 1.0, 4.0)
    wait_until(lambda: ends(probe, "/goal_pose"))

    def new_goal():
        count = len(navigator.handles)
        wait_until(lambda: hand("come") or time.sleep(0.3) or len(navigator.handles) > count, 60)
        return navigator.handles[-1]

    def e_stop():
        probe.call(SetBool, "companion/e_stop", data=True)
        probe.call(SetBool, "companion/e_stop", data=False)

    for interrupt in (lambda: hand("sit"), lambda: stick.publish(Twist()), e_stop):
        goal = new_goal()
        assert not goal.is_cancel_requested
        interrupt()
        wait_until(lambda goal=goal: goal.is_cancel_requested)
        goal.canceled()
    pose = navigator.poses[-1]
    assert (pose.header.frame_id, pose.pose.position.x, pose.pose.position.y) == (
        "map",
        pytest.approx(1.0),
        pytest.approx(3.5),
    )
    for end, last_word in (("abort", "the navigator gave up"), ("succeed", "done")):
        new_goal().execute(lambda goal, end=end: getattr(goal, end)() or Fibonacci.Result())
        wait_until(lambda word=last_word: word in (hand.reports[-1].reason, hand.reports[-1].state))
    goal = new_goal()
    companion.stop()
    assert wait_until(lambda: goal.is_cancel_requested)
    assert create.x_m == 0


def test_the_robot_comes_to_a_person_in_the_map_and_publishes_where_it_is(
    start, probe, create, hand
):
    odometry, transforms = probe.collect(Odometry, "odom"), probe.collect(TFMessage, "/tf")
    start("kinaware_create_node", *parameters(port=create.terminal.path))
    start("kinaware_companion_node")
    map_with_person(probe, 1.0, 1.3)
    hand("come")
    wait_until(lambda: hand.reports[-1].state == "done", 30, lambda: hand.reports)
    assert (create.x_m, create.y_m) == pytest.approx((0.8, 0), abs=0.06)
    own = [t for m in transforms for t in m.transforms if t.child_frame_id == "base_link"]
    assert own[-1].header.frame_id == "odom"
    assert own[-1].transform.translation.x == pytest.approx(create.x_m, abs=0.03)
    first, last = odometry[0], odometry[-1]
    assert (last.pose.covariance[::7] > 0).all()
    assert (last.twist.covariance[::7] > 0).all()
    assert last.pose.covariance[0] > first.pose.covariance[0]


def test_a_fall_after_standing_on_a_far_tile_brings_the_robot_there(start, probe, create):
    reports = probe.collect(msg.BehaviourReport, "behaviour")
    people, markers = (
        probe.collect(PoseStamped, "person_pose"),
        probe.collect(MarkerArray, "markers"),
    )
    words = (f"robot_port:={create.terminal.path}", "page:=false", "gateway_port:=0")
    system = start("kinaware", "launch", "home", *words)
    floor = probe.publisher(msg.ForceBlock, "floor/force")

    def stand():
        for tile, force_n, y_m in (("near", 35.0, 0.0), ("far", 700.0, 2.0)):  # 35 N is the robot.
            cop = {"cop_x_m": [0.0], "cop_y_m": [y_m]}
            floor.publish(msg.ForceBlock(tile=tile, offset_s=[0.0], force_n=[force_n], **cop))
        time.sleep(0.05)
        return len(people) > 5 and {m.ns for each in markers for m in each.markers} >= {
            "person",
            "load",
        }

    wait_until(stand, 60)
    fall = msg.Fall(confidence=0.9)
    fall.header.stamp = probe.node.get_clock().now().to_msg()
    probe.publisher(msg.Fall, "fall").publish(fall)
    wait_until(lambda: reports and reports[-1].state == "done", 40, lambda: system.err)
    assert (create.x_m, create.y_m) == pytest.approx((0, 0.7), abs=0.08)


def test_a_limit_changes_while_the_robot_drives_and_a_bad_one_is_refused(
    start, probe, create, hand
):
    def set_parameter(name, value):
        request = [Parameter(name, value=value).to_parameter_msg()]
        return probe.call(SetParameters, "companion/set_parameters", parameters=request).results[0]

    velocities = probe.collect(Twist, "cmd_vel")
    start("kinaware_create_node", *parameters(port=create.terminal.path))
    start("kinaware_companion_node")
    hand("come")
    wait_until(lambda: velocities and velocities[-1].linear.x > 0.15)
    assert set_parameter("max_speed_m_s", 0.1).successful
    wait_until(lambda: velocities[-1].linear.x == pytest.approx(0.1))
    for name, value in (("max_speed_m_s", 9.0), ("max_speed_m_s", math.nan), ("bindings", "x")):
        assert not set_parameter(name, value).successful
    time.sleep(0.3)
    assert velocities[-1].linear.x == pytest.approx(0.1, abs=0.001)


def test_a_mismatch_of_type_is_named_with_its_cure(start, probe):
    probe.node.create_subscription(TwistStamped, "cmd_vel", lambda _: None, 1)
    statuses, companion = probe.statuses(), start("kinaware_companion_node")
    companion.says("type mismatch on /cmd_vel")
    told = wait_until(lambda: statuses.get("/companion: types"))["message"]
    doctor = start("kinaware", "doctor", "--json", "--seconds", 8)  # DDS is slow under load
    doctor.ends()
    for text in (companion.err, told, doctor.out):
        assert " expects geometry_msgs/TwistStamped" in text
        assert "stamped_cmd_vel:=true" in text


def test_rviz_is_set_up_for_the_topics_that_are_published(start, probe):
    displays = yaml.safe_load(config_file("kinaware.rviz").read_text())["Visualization Manager"]
    by_class = {each["Class"].split("/")[1]: each for each in displays["Displays"]}
    markers, described = probe.collect(MarkerArray, by_class["MarkerArray"]["Topic"]["Value"]), []
    topic = by_class["RobotModel"]["Description Topic"]["Value"]
    probe.node.create_subscription(String, topic, described.append, latched())
    start("kinaware_markers_node")
    gestures = probe.publisher(msg.Gesture, "gesture")
    wait_until(lambda: gestures.publish(msg.Gesture(label="sit")) or time.sleep(0.1) or markers)
    assert markers[0].markers[0].text == "sit"
    urdf = ElementTree.fromstring(wait_until(lambda: described)[0].data)
    assert urdf.find("link").get("name") == markers[0].markers[0].header.frame_id
