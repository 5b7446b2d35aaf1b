"""The page in headless Chromium."""

import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from kinaware.recordings.plain_csv import write_csv
from kinaware.sim.legs import thighs


@pytest.fixture
def page():
    chromium = (
        os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    )
    if not chromium and not os.environ.get("CI"):
        pytest.skip("Chromium is not on PATH; set CHROMIUM")
    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    with sync_playwright() as playwright:
        flags = [offline, "--disable-quic", "--enable-unsafe-swiftshader"]
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        yield browser.new_page(viewport={"width": 480, "height": 400})
        browser.close()


def test_the_view_moves_and_then_stops(start, page, tmp_path):
    for leg in thighs([("stand", 1, 0), ("walk", 8, 1.4), ("stand", 60, 0)]):
        write_csv(tmp_path / f"walk_{leg.side}.csv", [leg])
    (tmp_path / "index.csv").write_text("left,right\nwalk_left.csv,walk_right.csv\n")
    system = start("kinaware", "launch", "vr", "source:=none", "page_port:=0")
    system.says("the page is at")
    url = re.search(r"http://127\.0\.0\.1:\d+/", system.err)[0]
    problems, requests = [], []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(url)
    doing = page.locator(".doing")

    def picture():
        page.wait_for_timeout(1000)
        return page.screenshot(clip={"x": 0, "y": 110, "width": 480, "height": 100})

    expect(doing).to_have_text("standing", timeout=30_000)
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
