"""Our executor must serve all that rclpy's does."""

import pytest
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Int32
from std_srvs.srv import Trigger

from kinaware.nodes.runtime.base import KinawareNode
from kinaware.nodes.runtime.host import Host
from kinaware.settings import Settings
from support import wait_until


class Plain(KinawareNode[Settings]):
    default_name, settings_type = "plain", Settings


@pytest.fixture
def host(monkeypatch):
    monkeypatch.setattr("kinaware.nodes.runtime.host.on_signals", lambda _: None)
    with Host(ros_logging=False) as host:
        host.add_type(Plain, ["--ros-args", "-r", "__ns:=/executor_test"])
        host.start()
        yield host


def test_entities_that_are_made_while_it_runs_are_served(host):
    (node,), heard, ticks, rings, answers = host.nodes, [], [], [], []
    node.listen(Int32, "numbers", lambda number: heard.append(number.data), depth=500)
    node.every(0.01, lambda: ticks.append(1))
    node.create_guard_condition(lambda: rings.append(1)).trigger()
    node.create_service(Trigger, "ask", lambda *_: Trigger.Response(message="yes"))
    client, numbers = node.create_client(Trigger, "ask"), node.create_publisher(Int32, "numbers", 9)
    wait_until(lambda: client.service_is_ready() and numbers.get_subscription_count())
    client.call_async(Trigger.Request()).add_done_callback(lambda f: answers.append(f.result()))
    for number in range(300):
        numbers.publish(Int32(data=number))
    wait_until(lambda: len(heard) == 300 and len(ticks) > 3 and rings and answers)
    assert (heard, rings, answers[0].message) == (list(range(300)), [1], "yes")


def test_a_callback_may_destroy_a_subscription_that_has_a_message_waiting(host):
    (node,), heard, listeners = host.nodes, [], []

    def close_both(number):
        heard.append(number.data)
        for listener in listeners:
            listener.close()

    listeners += [node.listen(Int32, "numbers", close_both) for _ in range(2)]
    numbers = node.create_publisher(Int32, "numbers", 9)
    wait_until(lambda: numbers.get_subscription_count() == 2)
    numbers.publish(Int32(data=7))
    wait_until(lambda: numbers.get_subscription_count() == 0)
    assert heard == [7]


@pytest.mark.parametrize("polled", [False, True])
def test_a_publisher_that_turns_up_late_and_offers_less_is_heard(host, polled):
    (node,), heard = host.nodes, []
    listener = node.listen(Int32, "numbers", heard.append, polled=polled)
    if polled:
        node.every(0.02, listener.poll)
    numbers = node.create_publisher(Int32, "numbers", qos_profile_sensor_data)
    wait_until(lambda: numbers.publish(Int32()) or heard)
    assert not listener.reliable
