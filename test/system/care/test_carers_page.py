"""The carer's sentence, the alert bar and the history, in Chromium."""

import csv
import re

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from playwright.sync_api import expect
from sensor_msgs.msg import BatteryState, Imu, Temperature

from kinaware import msg
from kinaware.home.history import History
from kinaware.nodes.runtime.base import latched
from kinaware.recordings.messages.imu import encode_imu
from kinaware.srv import AcknowledgeAlert
from support import wait_until
from support.ros import parameters
from support.week import NOTICE, PERSON, live_a_week

PATIENCE_MS = 30_000
#: Counts the sounds that are playing.
LISTEN = """window.playing = 0;
    for (const [name, step] of [["start", 1], ["stop", -1]]) {
      const own = AudioBufferSourceNode.prototype[name];
      AudioBufferSourceNode.prototype[name] = function () { playing += step; own.call(this); };
    }"""


def press(page, name):
    page.get_by_role("button", name=name).press("Enter")


def test_a_simulated_week_is_shown_exported_and_erased(start, probe, page, tmp_path):
    paths = live_a_week(tmp_path / "data/kinaware")
    # Two stores are not in their usual place, so the page must learn that from their nodes.
    alerts, vitals = (paths[name].rename(tmp_path / name) for name in ("alerts", "vitals"))
    start("kinaware_care_node", *parameters(store=alerts, worn="hand", silent_s=9999.0))
    start("kinaware_vitals_store_node", *parameters(store=vitals))
    node = start("kinaware_page_node", *parameters(port=0, views="companion,history,gait"))
    thermometer = probe.publisher(Temperature, "body_temperature")
    cuff = probe.publisher(msg.BloodPressure, "blood_pressure")
    wait_until(lambda: thermometer.get_subscription_count() == cuff.get_subscription_count() == 2)
    for temperature in (37.2, 98.6):
        thermometer.publish(Temperature(temperature=temperature))
    page.add_init_script(LISTEN)
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(node.page_url)
    expect(page.locator(".health")).to_contain_text("98.6 is not kept", timeout=PATIENCE_MS)
    expect(page.locator(".health")).to_contain_text("care: store", timeout=PATIENCE_MS)
    expect(page.locator(".health")).to_be_hidden()

    for view in ("Gait", "History"):
        page.get_by_role("link", name=view).press("Enter")
        expect(page.get_by_role("alert")).to_contain_text("belt sensor", timeout=PATIENCE_MS)
        expect(page.locator(".alert.raised")).to_be_in_viewport()
    assert page.evaluate("playing") == 1
    press(page, "Silence")
    assert page.evaluate("playing") == 0

    week = "2 falls, 1 other alert, 18 walks, 33 chair rises."
    expect(page.locator(".period")).to_contain_text(week, timeout=PATIENCE_MS)
    expect(page.locator(".events li")).to_contain_text(
        ["Still open", NOTICE, "the person, who got up", "Acknowledged by the carer, after 4 min"]
    )
    walks = page.get_by_role("table", name="Walking").locator("tbody tr")
    expect(walks).to_contain_text(
        ["\N{EN DASH}", *(f"{0.7 + 0.05 * n:.2f} m/s" for n in range(1, 7))]
    )
    signs = page.get_by_role("table", name="Vital signs").locator("tbody tr")
    expect(signs.first.get_by_role("cell").first).to_have_text("37.2")
    expect(signs.nth(4).get_by_role("cell")).to_have_text(["36.5 to 38.1", "134/80"])
    expect(page.locator(".kept")).to_contain_text(f"kept until you erase them, in {alerts}")
    assert page.evaluate(
        "[...document.querySelectorAll('html, .cards, article')]"
        ".every(e => e.scrollWidth <= e.clientWidth)"
    )
    press(page, "Earlier")
    expect(page.locator(".period")).to_contain_text("no falls, no other alerts, no walks")
    press(page, "Weeks")
    expect(page.locator(".period")).to_contain_text("3 falls, 1 other alert, 21 walks, 42 chair")

    with page.expect_download() as download:
        press(page, "Export")
    with download.value.path().open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["person"] for row in rows if row["what"] == "walk"] == [f"'{PERSON}"] * 21

    def erase(what, answer):
        press(page, "Erase…")
        page.get_by_role("dialog").get_by_role("combobox").select_option(label=what)
        page.keyboard.press(answer) if answer == "Escape" else press(page, answer)

    erase("everything", "Keep it")
    erase("what is over 30 days old", "Erase for good")
    expect(page.locator(".period")).to_contain_text(week, timeout=PATIENCE_MS)
    erase("everything", "Escape")
    expect(page.locator(".period")).to_contain_text(week)
    erase("everything", "Erase for good")
    expect(page.locator(".period")).to_contain_text(
        "no falls, 1 other alert, no walks, no chair rises", timeout=PATIENCE_MS
    )
    expect(page.locator(".outcome")).to_have_text("It has been erased.")
    assert not any(b"A fall was" in path.read_bytes() for path in tmp_path.glob("alerts*"))
    # The stores go on.
    cuff.publish(msg.BloodPressure(systolic_mmhg=141.0, diastolic_mmhg=88.0))
    press(page, "Acknowledge")
    expect(page.locator(".alert.raised")).to_have_count(0, timeout=PATIENCE_MS)
    stores = History({"alerts": alerts, "vitals": vitals})
    wait_until(lambda: all(text in stores.as_csv() for text in (",carer,", ",141.0,88.0")), 30)
    node.stop()


def test_the_sentence_follows_the_belt_sensor_and_a_simulation_keeps_nothing(start, probe, page):
    care = start("kinaware_care_node", *parameters(store="memory", silent_s=9999.0))
    start("kinaware_fall_node", *parameters(store="memory"))
    node = start(
        "kinaware_page_node", *parameters(port=0, views="companion,history", simulated="true")
    )
    page.goto(node.page_url)
    sentence = page.locator(".status .sentence")
    expect(sentence).to_contain_text("belt sensor is not working", timeout=PATIENCE_MS)
    belt = probe.publisher(Imu, "waist/imu/data_raw")
    battery, stamps = probe.publisher(BatteryState, "waist/imu/battery"), iter(range(10**6))

    def worn_until(text, charge):
        def step():
            for n in (next(stamps) for _ in range(5)):
                noise = [0.01 * (n * prime % 17) for prime in (3, 5, 7)]
                acceleration = [noise[0], noise[1], 9.7 + noise[2]]
                belt.publish(encode_imu(10**12 + n * 20_000_000, "", acceleration, noise))
            battery.publish(BatteryState(percentage=charge))
            page.wait_for_timeout(80)
            return text in sentence.text_content()

        wait_until(step, 30, sentence.text_content)

    worn_until("battery is down to 10%: charge it soon", 0.1)
    worn_until("All is well.", 0.4)
    expect(page.locator(".devices")).to_contain_text(re.compile("Belt sensor.*battery 40%"))
    changes, notice = probe.publisher(msg.GaitChange, "gait/change"), page.locator(".alert.notice")
    wait_until(lambda: changes.publish(msg.GaitChange(person="<i>A")) or notice.count(), 30)
    expect(notice).to_contain_text("The walking of <i>A")
    expect(page.get_by_role("button", name="Acknowledge")).to_have_count(0)
    care.stop()
    worn_until("raises alerts is not running", 0.4)

    page.get_by_role("link", name="History").click()
    expect(page.locator(".period")).to_contain_text("Nothing is kept", timeout=PATIENCE_MS)
    expect(page.locator(".erase")).to_be_hidden()
    node.stop()
    expect(sentence).to_contain_text("lost contact", timeout=PATIENCE_MS)
    expect(page.locator(".refusal")).to_contain_text("lost contact")


def test_nothing_fast_is_heard_unwatched_and_a_death_meanwhile_shows_at_once(start, probe, page):
    node = start("kinaware_page_node", *parameters(port=0, views="companion,floor"))
    diagnostics = probe.publisher(DiagnosticArray, "/diagnostics")
    alerts = probe.node.create_publisher(msg.Alert, "alert", latched())
    sentence, alive = page.locator(".status .sentence"), ["/care", "/fall"]

    def report():
        message = DiagnosticArray(status=[DiagnosticStatus(name=name) for name in alive])
        message.header.stamp = probe.node.get_clock().now().to_msg()
        diagnostics.publish(message)

    def hears(*topics):
        fast = ("/odom", "/imu/data_raw", "/floor/force")
        return tuple(filter(probe.node.count_subscribers, fast)) == topics

    probe.node.create_timer(0.5, report)
    probe.node.create_service(AcknowledgeAlert, "care/acknowledge", lambda _, refusal: refusal)
    assert hears()
    page.goto(node.page_url)
    expect(sentence).to_have_text("All is well.", timeout=PATIENCE_MS)
    wait_until(lambda: hears("/odom", "/imu/data_raw"))
    page.get_by_role("link", name="Floor").click()
    wait_until(lambda: hears("/floor/force"), 30)

    page.goto("about:blank")
    wait_until(lambda: hears() and not probe.node.count_subscribers("/companion/e_stopped"), 30)
    alive.remove("/fall")
    rounds = probe.collect(DiagnosticArray, "/diagnostics")
    wait_until(lambda: sum(each.status[0].name == "/care" for each in rounds) > 9, 30)  # over 4 s
    frames = []
    page.on(
        "websocket", lambda socket: socket.on("framereceived", lambda text: frames.append(text))
    )
    page.goto(node.page_url)
    expect(sentence).to_contain_text("notices falls is not running", timeout=PATIENCE_MS)
    assert frames
    assert "All is well." not in "".join(frames)  # not even for a moment

    # An alert that the care node has lost can still be ended.
    alerts.publish(msg.Alert(id="lost", kind="fall", state="raised"))
    expect(sentence).to_contain_text("has had a fall", timeout=PATIENCE_MS)
    press(page, "Acknowledge")
    expect(page.locator(".alert")).to_have_count(0, timeout=PATIENCE_MS)
    node.stop()
