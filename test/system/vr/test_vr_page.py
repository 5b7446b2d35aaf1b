"""The page in headless Chromium."""

import pytest
from playwright.sync_api import expect

from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.sim.bodies.legs import thighs
from kinaware.speed import SpeedModel
from kinaware.speed.recogniser import speeds


def write_walk(folder, script):
    for leg in thighs(script):
        write_csv(folder / f"walk_{leg.side}.csv", [leg])
    (folder / "index.csv").write_text("left,right\nwalk_left.csv,walk_right.csv\n")


def test_one_button_calibrates_and_the_view_tells_what_the_legs_do(start, page, tmp_path):
    script = [("stand", 1, 0), ("walk", 8, 1.2), ("stand", 6, 0), ("walk", 10, -0.8)]
    write_walk(tmp_path, [*script, ("stand", 2, 0), ("march", 10, 1.8)])
    (tmp_path / "own.yaml").write_text(
        f"/**/speed:\n  ros__parameters:\n    calibration_folder: {tmp_path}\n"
    )
    arguments = ("source:=none", "page_port:=0", f"params_file:={tmp_path}/own.yaml")
    page.goto(start("kinaware", "launch", "vr", *arguments).page_url)
    expect(page.locator(".doing")).to_have_text("no legs", timeout=30_000)
    page.get_by_role("button", name="Calibrate").click()
    expect(page.locator(".advice")).to_contain_text("Walk a measured length")
    page.get_by_label("Length of the walk").fill("12")
    page.get_by_label("Length of the walk").press("Enter")
    start("kinaware", "play", tmp_path, "--speed", "2")
    expect(page.locator(".advice")).to_contain_text("m of 12, so speeds", timeout=40_000)
    for doing in ("walking backward", "walking in place"):
        expect(page.locator(".doing")).to_have_text(doing, timeout=30_000)
    (saved,) = tmp_path.glob("*.model")
    assert f"model:={saved}" in page.locator(".advice").inner_text()
    assert speeds(SpeedModel.load(saved), thighs(script[:3]))[1].sum() / 50 == pytest.approx(
        12, abs=0.2
    )


def test_the_view_moves_and_then_stops(start, page, tmp_path):
    write_walk(tmp_path, [("stand", 1, 0), ("walk", 8, 1.4), ("stand", 60, 0)])
    system = start("kinaware", "launch", "vr", "source:=none", "page_port:=0")
    url = system.page_url
    problems, requests = [], []
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(url)
    doing = page.locator(".doing")

    def picture():
        page.wait_for_timeout(1000)
        return page.screenshot(clip={"x": 0, "y": 110, "width": 480, "height": 100})

    expect(doing).to_have_text("no legs", timeout=30_000)
    at_start = picture()
    start("kinaware", "play", tmp_path)
    expect(doing).to_have_text("walking", timeout=30_000)
    assert len({at_start, picture(), picture()}) == 3
    expect(doing).to_have_text("standing", timeout=30_000)
    picture()
    assert picture() == picture() != at_start
    assert page.locator(".speed").inner_text() == "0.00"
    assert float(page.locator(".distance").inner_text().split()[0]) > 6

    page.get_by_role("button", name="Recentre").click()
    expect(page.locator(".distance")).to_have_text("0.0 m from start")
    assert problems == []
    assert all(each.startswith(url) for each in requests)
    system.stop()
    expect(page.locator("#link")).to_have_text("disconnected")
