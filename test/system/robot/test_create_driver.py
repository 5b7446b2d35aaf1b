import time

import pytest
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState, Joy
from std_srvs.srv import Trigger

from support import wait_until
from support.ros import parameters


def drive(publisher, seconds, speed_m_s=0.2):
    twist = Twist()
    twist.linear.x = speed_m_s
    for _ in range(round(seconds / 0.05)):
        publisher.publish(twist)
        time.sleep(0.05)


def test_the_watchdog_goes_by_the_wall_clock_while_simulated_time_stands_still(
    start, probe, create
):
    odometry = probe.collect(Odometry, "odom")
    start("kinaware_create_node", *parameters(port=create.terminal.path, use_sim_time="true"))
    wait_until(lambda: odometry)
    drive(publisher := probe.publisher(Twist, "cmd_vel", best_effort=True), 1)
    assert create.moving
    wait_until(lambda: not create.moving, 0.8)
    wait_until(lambda: abs(odometry[-1].pose.pose.position.x - create.x_m) < 0.005)
    drive(publisher, 0.4)
    drive(publisher, 0.3, float("nan"))
    assert not create.moving


def test_a_button_is_published(start, probe, create):
    presses = probe.collect(Joy, "create/buttons")
    start("kinaware_create_node", *parameters(port=create.terminal.path))

    def press_or_release():
        create.packets[18] = 1 - create.packets.get(18, 0)
        time.sleep(0.1)
        return {tuple(each.buttons[:2]) for each in presses} == {(1, 0), (0, 0)}

    assert wait_until(press_or_release)


def test_unplugging_and_return_then_docking(start, probe, create):
    batteries, statuses = probe.collect(BatteryState, "battery_state"), probe.statuses()
    driver = start("kinaware_create_node", *parameters(port=create.terminal.path))
    driver.says("streaming")
    drive(publisher := probe.publisher(Twist, "cmd_vel"), 1)
    create.terminal.unplug()
    driver.says("no such device")
    assert create.moving  # nothing can reach it, and it has no timeout of its own
    create.terminal.plug()
    wait_until(lambda: not create.moving, 3)
    wait_until(lambda: statuses.get("/create: create2", {}).get("reconnects") == "1")
    drive(publisher, 0.5)
    assert create.moving
    wait_until(lambda: not create.moving)

    create.dock_m = (create.x_m + 0.2, create.y_m)
    assert probe.call(Trigger, "create/dock").success
    wait_until(
        lambda: batteries[-1].power_supply_status == BatteryState.POWER_SUPPLY_STATUS_CHARGING
    )
    assert (batteries[-1].percentage, batteries[-1].current) == pytest.approx((0.89, 1.2), abs=0.01)
