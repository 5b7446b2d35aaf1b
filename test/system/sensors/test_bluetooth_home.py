"""From emulated Bluetooth sensors, through BlueZ's interface and the real bleak, to the carer."""

import json
import shlex
import time
from datetime import datetime, timedelta

import numpy as np
import pytest
from sensor_msgs.msg import BatteryState, Imu, Temperature

from kinaware import msg
from kinaware.sim.ble.peripherals import Cuff, Thermometer
from kinaware.sim.bodies.waist import waist
from kinaware.sim.imu.motion import Loop
from support import wait_until
from support.bluetooth import bluez_on_a_private_bus, unit
from support.receivers import receivers
from support.ros import seconds

receiver = pytest.fixture(receivers)


@pytest.fixture
def bluez(monkeypatch):
    yield from bluez_on_a_private_bus(monkeypatch)


def waist_rows(fall_t):
    acceleration = waist(60, fall_t, rate_hz=200).acceleration()
    return np.hstack([acceleration, 0 * acceleration])


def test_the_doctors_command_starts_a_home_that_tells_of_a_fall_after_a_dropped_link(
    bluez, start, probe, receiver
):
    belt, carer = unit(rows=waist_rows(fall_t=1000)), receiver()
    thermometer, cuff = Thermometer("C4:7F:0E:00:01:01"), Cuff("C4:7F:0E:00:01:02")
    belt.voltage_v = 3.70
    thermometer.measure(37.4)
    cuff.measure(150, 95, user=2)
    cuff.measure(128, 82, datetime.now() - timedelta(hours=2), user=1)
    daemon = bluez(belt, thermometer, cuff)

    (doctor := start("kinaware", "doctor", "--json", "--seconds", 1)).ends()
    rows = {row["what"]: row["detail"] for row in map(json.loads, doctor.out.splitlines())}
    assert rows[belt.address] == "IMU: WT901BLE68"
    assert f"waist_port:={belt.address}" in rows["home"]

    samples = probe.collect(Imu, "waist/imu/data_raw")
    batteries = probe.collect(BatteryState, "waist/imu/battery")
    temperatures = probe.collect(Temperature, "body_temperature")
    pressures = probe.collect(msg.BloodPressure, "blood_pressure")
    alerts = probe.collect(msg.Alert, "alert")
    system = start(
        *shlex.split(rows["home"]),
        *(f"notify:={carer.apprise_url}", "cancel_s:=1", "robot_port:=none", "page:=false"),
        *("gateway_port:=0", "cuff_user:=1"),
    )

    def carer_reads(text):
        wait_until(lambda: text in str(carer.bodies), 40, lambda: system.err)

    carer_reads("The battery of the waist sensor is low (15%)")
    wait_until(lambda: temperatures and pressures, what=lambda: system.err)
    assert [each.temperature for each in temperatures] == pytest.approx([37.4])
    (pressure,) = pressures
    assert (pressure.systolic_mmhg, pressure.diastolic_mmhg) == (128, 82)
    assert time.time() - seconds(pressure.header.stamp) == pytest.approx(7200, abs=120)

    belt.in_range = False
    system.says(f"{belt.address}: connection lost")
    belt.registers.switch_off_and_on()
    belt.in_range, count = True, len(samples)
    wait_until(lambda: len(samples) > count + 50, what=lambda: system.err)
    assert belt.registers.rate_hz == 50
    assert {each.kind for each in alerts} == {"low_battery"}  # the dropped link was no fall

    belt.motion = Loop(waist_rows(fall_t=2), 200)
    carer_reads("A fall was noticed")
    assert (batteries[-1].voltage, batteries[-1].percentage) == pytest.approx((3.7, 0.15))
    system.process.terminate()
    system.ends()
    wait_until(lambda: not daemon.is_connected(belt))
