"""What every installation must do. CI also runs these on Jazzy, and with the oldest libraries."""

import os
import re

import pytest
from playwright.sync_api import expect

from kinaware import msg
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.sim.bodies.hand import perform
from support import wait_until
from support.ros import parameters

PATIENCE_S = 90  # a fresh environment has no bytecode yet


def test_a_gesture_drives_the_robot(start, probe, create, tmp_path):
    write_csv(recording := tmp_path / "hand.csv", [perform([("come", 30)], lead_s=3).samples])
    gestures = probe.collect(msg.Gesture, "gesture")
    arguments = [f"recording:={recording}", f"robot_port:={create.terminal.path}", "loop:=true"]
    system = start("kinaware", "launch", "companion", "page_port:=0", *arguments)
    wait_until(lambda: create.x_m > 0.1, PATIENCE_S, lambda: system.err)
    assert wait_until(lambda: gestures)[0].label == "come"
    system.process.terminate()
    system.ends()
    assert not create.moving


def test_a_node_runs_as_its_own_executable(start, probe):
    statuses, node = probe.statuses(), start("kinaware_gesture_node")
    wait_until(lambda: "/gesture" in statuses, PATIENCE_S, lambda: node.err)
    node.process.terminate()
    node.ends()


def test_the_demo_of_the_whole_home_runs(start):
    demo = start("kinaware", "demo", "--no-browser")
    demo.says("come started", PATIENCE_S)
    demo.process.terminate()
    demo.ends()


@pytest.mark.parametrize("libraries", ["installed", "missing"])
def test_the_page_loses_only_the_park_and_the_map_with_its_libraries(
    start, page, tmp_path, libraries
):
    (tmp_path / "nicegui.py").touch()  # found before the real one, and without its scripts
    hidden = {"PYTHONPATH": f"{tmp_path}:{os.environ.get('PYTHONPATH', '')}"}
    node = start(
        "kinaware_page_node",
        *parameters(port=0, views="floor,vr,phone"),
        environment=hidden if libraries == "missing" else {},
    )
    node.says("page is at", PATIENCE_S)
    page.goto(node.page_url)
    expect(page.locator("nav a[href]")).to_have_count(3, timeout=60_000)
    expect(page.locator("#link")).to_have_text("live")
    floor, park, map_view = (page.locator("main > section").nth(place) for place in range(3))
    expect(floor.locator("canvas").first).to_be_visible()
    if libraries == "installed":
        expect(park.locator("canvas.scene")).to_have_attribute("data-engine", re.compile("three"))
        expect(map_view.locator(".leaflet-container")).to_have_count(1)
    else:
        expect(park).to_contain_text("the park cannot be shown. Run: pip install")
        expect(map_view).to_contain_text("the map cannot be shown. Run: pip install")
