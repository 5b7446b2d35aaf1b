"""The page in headless Chromium."""

from playwright.sync_api import expect

from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.sim.bodies.legs import thighs


def test_the_view_moves_and_then_stops(start, page, tmp_path):
    for leg in thighs([("stand", 1, 0), ("walk", 8, 1.4), ("stand", 60, 0)]):
        write_csv(tmp_path / f"walk_{leg.side}.csv", [leg])
    (tmp_path / "index.csv").write_text("left,right\nwalk_left.csv,walk_right.csv\n")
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
