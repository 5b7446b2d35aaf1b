"""From Chromium's `devicemotion` to topics, wheels and datagrams.

The recordings are real, but the hand's also taught the starter model: this shows the plumbing.
"""

import contextlib
import json
import re
import runpy
import socket
import time

import numpy as np
import pytest
from playwright.sync_api import expect
from sensor_msgs.msg import BatteryState, Imu
from std_msgs.msg import Bool, Empty

from kinaware import msg
from kinaware.launching.description import NodeLaunch
from kinaware.nodes.recognisers import imu_input
from kinaware.nodes.runtime.host import Host
from kinaware.recordings.dataset import list_entries, load_labelled
from kinaware.recordings.messages.imu import encode_imu
from kinaware.signal.samples import ACCELERATION, ROTATION, SIDES
from support import ROOT, shared, wait_until
from support.phones import Phone, WiFi, play
from support.ros import parameters, seconds

COUNT_BUZZES = "window.buzzes = 0; navigator.vibrate = () => ++window.buzzes"
#: It asks for permission, and opens no WebSocket to a server that it was warned about.
IPHONE = """
DeviceMotionEvent.requestPermission = async () => window.permission;
window.WebSocket = class { static OPEN = 1; close() {} };
"""
IPHONE_AGENT = "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) AppleWebKit/605.1.15"


@pytest.fixture
def phone(page):
    phones = []

    def phone(*given, **options):
        phones.append(Phone(page.context.browser, *given, **options))
        return phones[-1]

    yield phone
    assert [error for each in phones for error in each.errors] == []


def vectors(message):
    accel, gyro = message.linear_acceleration, message.angular_velocity
    return [accel.x, accel.y, accel.z, gyro.x, gyro.y, gyro.z]


def real_gesture(name):
    """Its times and rows, with a second's rest on either side."""
    script = runpy.run_path(ROOT / "scripts/build_gesture_models.py")
    entries = [e for e in list_entries(shared("data/gesture/uhh_phone")) if name in e.name]
    clip = script["starter_clips"](load_labelled(entries))[3]
    samples = script["with_gravity"](clip, np.random.default_rng(3)).samples
    rows = np.pad(samples.matrix(ACCELERATION + ROTATION), ((30, 30), (0, 0)), mode="edge")
    rows[:30, 3:] = rows[-30:, 3:] = 0
    return np.arange(len(rows)) / 30, rows


def test_a_real_hand_drives_the_wheels_untaught_and_a_lost_link_does_not(
    start, probe, create, phone
):
    t, come = real_gesture("s1_backward")
    gestures, samples = probe.collect(msg.Gesture, "gesture"), probe.collect(Imu, "imu/data_raw")
    reports = probe.collect(msg.BehaviourReport, "behaviour")
    words = ["source:=browser", f"robot_port:={create.terminal.path}", "page_port:=0"]
    system = start("kinaware", "launch", "companion", *words)
    with contextlib.closing(WiFi(system.page_url)) as wifi:
        hand = phone(f"{wifi.url}sensor?place=hand", COUNT_BUZZES)
        hand.feel(come[0])
        hand.start()
        expect(hand.page.get_by_text("Only three people taught these")).to_be_visible()

        wifi.up.clear()
        play(t, {hand: come})
        hand.says("Looking for the computer")
        wifi.up.set()
        hand.says("Streaming")
        count = len(samples)
        wait_until(lambda: len(samples) > count + 90)
        assert (gestures, create.x_m) == ([], 0)
        assert np.abs([vectors(each)[3:] for each in samples]).max() < 0.1

        for _ in range(3):  # a busy machine may stall the browser, which rightly stops the robot
            play(t, {hand: come})
            if reports and reports[-1].state == "started":
                break
        wait_until(lambda: create.x_m > 0.1, what=lambda: system.err)
        assert {each.label for each in gestures} == {"come"}
        assert hand.page.evaluate("buzzes") == len(gestures)

        hand.tools.send("Debugger.enable")
        hand.tools.send("Debugger.pause")  # as under a locked screen, no script runs
        wait_until(lambda: reports[-1].state != "started")
        assert "sensor" in reports[-1].reason
        assert create.x_m < 0.9  # short of the person
        count = len(samples)
        hand.tools.send("Debugger.disable")
        wait_until(lambda: len(samples) > count + 10)

        hand.press("Teach your own")
        hand.press("sit")
        expect(hand.page.locator("#progress")).to_contain_text("Make sit five", timeout=30_000)
    system.stop()


def test_two_real_legs_share_a_clock_and_reach_the_datagrams(start, probe, phone):
    entries = [e for e in list_entries(shared("data/speed/hugadb")) if e.label == "walk"][:2]
    legs = [each.samples[: 6 * 56] for each in load_labelled(entries)]
    samples = [probe.collect(Imu, f"{side}/imu/data_raw") for side in SIDES]
    # Each page notes when its events truly happened, by the clock that ROS uses too.
    note = "window.times = []; addEventListener('devicemotion', () => times.push(Date.now()))"
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        words = ["source:=browser", f"udp_port:={receiver.getsockname()[1]}", "page_port:=0"]
        system = start("kinaware", "launch", "vr", *words)
        phones = [phone(f"{system.page_url}sensor?place={side}", note) for side in SIDES]
        for each in phones:
            each.start()
        views = []

        def newest_view():
            with contextlib.suppress(BlockingIOError):
                while True:
                    views.append(json.loads(receiver.recv(2000, socket.MSG_DONTWAIT)))
            return views[-1]

        rows = {each: leg.matrix(ACCELERATION) for each, leg in zip(phones, legs, strict=True)}
        # On a busy machine the browser leaves gaps, which stop the camera. The walk then goes on.
        for number, part in enumerate(np.array_split(np.arange(len(legs[0])), 6) * 5):
            play(legs[0].t[part], {each: own[part] for each, own in rows.items()})
            if newest_view()["position"][0] > 1 and number >= 5:
                break
        assert views[-1]["position"][0] > 1
        assert 0.8 < max(view["speed"] for view in views) < 2.2

        for each, messages in zip(phones, samples, strict=True):
            stamps = np.array([seconds(message.header.stamp) for message in messages[-100:]])
            true_t = np.array(each.page.evaluate("times")) / 1000
            assert np.median(np.abs(stamps[:, None] - true_t).min(axis=1)) < 0.003
            each.page.close()
        wait_until(lambda: newest_view()["speed"] == 0)
    system.stop()


def test_signs_permission_pockets_and_a_second_phone(start, probe, page, phone):
    samples = probe.collect(Imu, "waist/imu/data_raw")
    batteries = probe.collect(BatteryState, "waist/imu/battery")
    calls, statuses = probe.collect(Empty, "attention"), probe.statuses()
    node = start("kinaware_page_node", *parameters(port=0, browser_places="waist"))
    node.says("the phone on the waist opens")
    link = re.search(r"opens (\S+)", node.err)[1]
    page.goto(f"{node.page_url}#sensors")
    expect(page.get_by_role("img", name="QR code for the waist")).to_be_visible(timeout=30_000)
    expect(page.get_by_role("link", name=link)).to_be_visible()
    page.goto(link)  # a computer's browser gives one event, of nulls
    page.get_by_role("button", name="Start").click()
    expect(page.locator("#state")).to_contain_text("gives no motion", timeout=30_000)
    assert samples == []

    felt = [1.0, -2.0, 9.5, 0.5, -1.0, 2.0]
    android = phone(link)
    android.feel(felt)
    android.start()
    wait_until(lambda: samples and batteries)
    assert vectors(samples[-1]) == pytest.approx(felt, abs=0.01)
    assert seconds(samples[-1].header.stamp) == pytest.approx(time.time(), abs=5)
    assert 0 <= batteries[-1].percentage <= 1

    iphone = phone(link, IPHONE, user_agent=IPHONE_AGENT)
    iphone.feel([-3.0, 4.0, -8.0, *felt[3:]])
    iphone.page.evaluate("window.permission = 'denied'")
    iphone.press("Start")
    iphone.says("Motion was not allowed")
    iphone.page.evaluate("window.permission = 'granted'")
    iphone.press("Start")
    iphone.says("another phone is the sensor on the waist")
    assert {vectors(each)[0] for each in samples} == {1.0}

    mouse = android.page.mouse
    for name in ("#call", "#stop", "#knob"):  # a pocket presses everything
        box = android.page.locator(name).bounding_box()
        mouse.click(box["x"] + 20, box["y"] + 20)
    android.says("Streaming")
    assert calls == []
    knob, track = (android.page.locator(name).bounding_box() for name in ("#knob", "#track"))
    mouse.move(knob["x"] + 30, knob["y"] + 30)
    mouse.down()
    mouse.move(track["x"] + track["width"], knob["y"] + 30)
    mouse.up()
    android.press("Call")
    wait_until(lambda: calls)
    android.press("Stop")
    wait_until(lambda: "quiet" in statuses.get("/page: waist", {}).get("message", ""))

    iphone.start()
    wait_until(lambda: vectors(samples[-1]) == pytest.approx([3, -4, 8, *felt[3:]], abs=0.01))
    assert (np.diff([seconds(each.header.stamp) for each in samples]) > 0).all()
    node.stop()


def test_a_resting_phones_rounded_acceleration_is_not_taken_for_a_frozen_sensor(probe, monkeypatch):
    monkeypatch.setattr(imu_input, "FROZEN_S", 1.0)
    with Host() as host:
        for place, coarse in {"phone": True, "other": False}.items():
            host.add(NodeLaunch("fall_node", "fall", place, parameters={"coarse": coarse}))
        host.start()
        verdicts = [probe.collect(Bool, f"{place}/fall/sensor_ok") for place in ("phone", "other")]
        outputs = [probe.publisher(Imu, f"{p}/waist/imu/data_raw") for p in ("phone", "other")]

        def only_the_other_is_frozen():
            for output in outputs:
                output.publish(encode_imu(time.time_ns(), "", (0, 9.8, 0), (time.time() % 1, 0, 0)))
            phone, other = ([each.data for each in own] for own in verdicts)
            return True in other and not any(other[-5:]) and all(phone[-5:])

        wait_until(only_the_other_is_frozen)
