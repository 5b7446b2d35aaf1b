"""Falls, alerts, the call, and the carer's page."""

import io
import json
import signal
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from geometry_msgs.msg import PoseStamped
from playwright.sync_api import expect
from rcl_interfaces.msg import ParameterEvent
from sensor_msgs.msg import CompressedImage, Imu, Joy, Temperature

from kinaware import msg
from kinaware.recordings.messages.imu import encode_imu
from kinaware.signal.samples import ACCELERATION, ROTATION
from kinaware.sim.bodies.hand import perform
from support import shared, wait_until
from support.calls import lesson, scene, spoken
from support.ros import parameters


@pytest.fixture
def webhook():
    """It fails twice, and then accepts."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.posts.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204 if len(server.posts) > 2 else 503)
            self.end_headers()

        def log_message(self, *words):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.posts, server.url = [], f"http://127.0.0.1:{server.server_port}/hook"
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_real_fall_brings_the_robot_and_reaches_the_webhook_and_the_page(
    start, probe, page, create, webhook
):
    recording = shared("data/fall/sisfall/SA01_F01_1.csv.gz")
    reports, cues = probe.collect(msg.BehaviourReport, "behaviour"), probe.collect(msg.Cue, "cue")
    system = start(
        *("kinaware", "launch", "home", f"recording:={recording}", "speed:=3", "cancel_s:=2"),
        *(
            f"robot_port:={create.terminal.path}",
            f"webhook:={webhook.url}",
            "page_port:=0",
            "hand_port:=none",
        ),
    )
    person, pose = probe.publisher(PoseStamped, "person_pose"), PoseStamped()
    pose.pose.position.x = 2.0
    page.goto(system.page_url)
    wait_until(
        lambda: (
            person.publish(pose) or ("help", "done") in [(r.behaviour, r.state) for r in reports]
        ),
        40,
        lambda: system.err,
    )
    assert (create.x_m, any(cue.light == "red" and cue.song for cue in cues)) == (
        pytest.approx(0.7, abs=0.08),
        True,
    )
    expect(page.locator(".alert.raised")).to_contain_text(
        "The alarm service has been told", timeout=20_000
    )
    assert (webhook.posts, webhook.posts[0]["kind"]) == ([webhook.posts[0]] * 3, "fall")
    page.get_by_role("button", name="Acknowledge").click()
    expect(page.locator(".alert.acknowledged")).to_be_visible()
    system.stop()


def test_a_waiting_alert_survives_a_kill_and_a_button_or_gesture_cancels(
    start, probe, webhook, tmp_path
):
    words = (
        "kinaware_care_node",
        *parameters(store=tmp_path / "a.db", webhook=webhook.url, cancel_s=2.0, silent_s=999.0),
    )
    alerts, node = probe.collect(msg.Alert, "alert"), start(*words)
    falls = probe.publisher(msg.Fall, "fall")

    def until(state, publisher, message):
        alerts.clear()
        wait_until(
            lambda: (
                time.sleep(0.1)
                or (alerts and alerts[-1].state == state)
                or publisher.publish(message)
            )
        )
        return alerts[-1]

    for topic, message in (
        ("joy", Joy(buttons=[0] * 10 + [1])),
        ("create/buttons", Joy(buttons=[0, 0, 1])),
        ("gesture", msg.Gesture(label="cancel")),
    ):
        cancelling = probe.publisher(type(message), topic)
        until("waiting", falls, msg.Fall())
        until("cancelled", cancelling, message)
    waiting = until("waiting", falls, msg.Fall())
    node.process.send_signal(signal.SIGKILL)
    start(*words)
    wait_until(lambda: alerts[-1].delivered)
    assert {post["id"] for post in webhook.posts} == {waiting.id}


def test_a_fall_is_told_although_the_store_is_damaged_and_the_webhook_stays_secret(
    start, probe, webhook, tmp_path
):
    (store := tmp_path / "a.db").write_bytes(damaged := b"not a database" * 99)
    events = probe.collect(ParameterEvent, "/parameter_events")
    node = start("kinaware_care_node", *parameters(store=store, webhook=webhook.url, cancel_s=0.0))
    falls = probe.publisher(msg.Fall, "fall")
    wait_until(lambda: falls.publish(msg.Fall()) or time.sleep(0.3) or webhook.posts)
    assert ("alerts are not kept" in node.err, store.read_bytes()) == (True, damaged)
    assert webhook.url not in repr(events)


def test_unanswered_calls_and_a_silent_sensor_are_reported(start, probe, kinaware, tmp_path):
    kinaware("call", "teach", lesson(tmp_path / "l.wav", "hey robot"), "--out", tmp_path / "m")
    scene(
        tmp_path / "s.wav",
        [spoken("hey robot", 155), spoken("good morning"), *[spoken("hey robot")] * 2],
        10,
    )
    alerts = probe.collect(msg.Alert, "alert")
    start("kinaware_care_node", *parameters(store="memory", silent_s=2.0, worn="waist", calls=2))
    wait_until(lambda: alerts)
    statuses = probe.statuses()
    start("kinaware_call_node", *parameters(model=tmp_path / "m", wav=tmp_path / "s.wav"))
    wait_until(lambda: {each.kind for each in alerts} == {"sensor_silent", "not_understood"}, 30)
    assert wait_until(lambda: statuses.get("/call", {}).get("calls") == "3")


def test_the_joystick_the_e_stop_the_lost_connection_and_the_token(
    start, probe, page, create, tmp_path
):
    from matplotlib.image import imsave

    (tmp_path / "p.yaml").write_text(
        "/**/page:\n  ros__parameters:\n    token: long-secret\n    camera_topic: picture\n"
    )
    system = start(
        *("kinaware", "launch", "companion", f"robot_port:={create.terminal.path}", "page_port:=0"),
        f"params_file:={tmp_path}/p.yaml",
    )
    url = system.page_url
    assert [
        page.goto(url.replace("long-secret", wrong)).status for wrong in ("", "long-secreT")
    ] == [401, 401]
    opens = """url => new Promise(done => Object.assign(new WebSocket(url),
        {onopen: () => done(true), onerror: () => done(false)}))"""
    assert not page.evaluate(opens, url.replace("http", "ws").partition("?")[0] + "socket")
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(url)
    expect(page.locator(".facts")).to_contain_text("idle", timeout=20_000)
    imsave(stream := io.BytesIO(), [[0, 1, 2]], format="png")
    camera, thermometer = (
        probe.publisher(CompressedImage, "picture"),
        probe.publisher(Temperature, "body_temperature"),
    )
    camera.publish(CompressedImage(data=stream.getvalue()))
    thermometer.publish(Temperature(temperature=37.26))
    expect(page.locator(".camera img")).to_have_js_property("naturalWidth", 3)
    expect(page.locator(".facts")).to_contain_text("37.3 °C")
    assert page.evaluate(
        "[...document.querySelectorAll('html, .cards')].every(e => e.scrollWidth <= 360)"
    )

    def hold():
        page.locator(".joystick").hover(position={"x": 75, "y": 10})
        page.mouse.down()
        wait_until(lambda: page.wait_for_timeout(20) or create.moving)

    def stops():
        # The 0.5 s itself is held in simulated time by the tests of the priorities.
        wait_until(lambda: page.is_closed() or page.wait_for_timeout(10) or not create.moving, 3)
        wait_until(lambda: not create.moving, 3)

    hold()
    page.mouse.up()
    stops()
    assert create.x_m > 0
    hold()
    page.locator(".stop").dispatch_event("click")
    stops()
    expect(page.locator(".stop")).to_have_text("Stopped")
    page.locator(".stop").dispatch_event("click")
    page.wait_for_timeout(600)
    expect(page.locator(".stop")).to_have_text("Stopped")
    page.get_by_role("button", name="Release the stop").dispatch_event("click")
    expect(page.locator(".stop")).to_have_text("Emergency stop")
    page.mouse.up()
    system.process.send_signal(signal.SIGSTOP)  # as when the network goes, nothing is closed
    try:
        expect(page.locator("#link")).to_have_text("disconnected", timeout=20_000)
    finally:
        system.process.send_signal(signal.SIGCONT)
    expect(page.locator("#link")).to_have_text("live", timeout=20_000)
    # What was queued meanwhile has settled once the robot is heard again.
    page.wait_for_timeout(1000)
    hold()
    page.close()
    stops()


def test_gestures_are_taught_from_the_page(start, probe, page, tmp_path):
    gestures = probe.collect(msg.Gesture, "gesture")
    system = start(
        "kinaware", "launch", "companion", "source:=none", "robot_port:=none", "page_port:=0"
    )
    page.goto(system.page_url)
    statuses, sent = probe.statuses(), 0
    hand = probe.publisher(Imu, "imu/data_raw")

    def make(action, times):
        nonlocal sent
        for row in perform([(action, 1.2)] * times, seed=sent, rate_hz=50).samples.matrix(
            ACCELERATION + ROTATION
        ):
            sent += 1
            hand.publish(
                encode_imu(10**12 + sent * 20_000_000, "", row[:3].tolist(), row[3:].tolist())
            )
        wait_until(lambda: statuses.get("/gesture", {}).get("samples") == str(sent))

    expect(page.locator(".lesson")).to_contain_text("Nothing", timeout=20_000)
    page.get_by_role("button", name="Learn").click()
    expect(page.locator(".refusal")).to_contain_text("record a gesture first")
    for action, name in (("come", "<i>wave"), ("fetch", "circle")):
        page.locator(".label").fill(name)
        page.get_by_role("button", name="Record").click()
        expect(page.locator(".lesson")).to_contain_text(f"Make {name}")
        make(action, 5)
        page.get_by_role("button", name="Stop", exact=True).click()
        expect(page.locator(".lesson")).to_contain_text(f"{name} (5)")
    page.get_by_role("button", name="Learn").click()
    expect(page.locator(".lesson")).to_contain_text("In use", timeout=90_000)
    assert (gestures, (tmp_path / "data/kinaware/gestures.model").exists()) == ([], True)
    make("come", 1)
    expect(page.locator(".gestures")).to_contain_text("<i>wave")
