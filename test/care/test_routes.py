"""The webhook, the carer's phone and the heartbeat, against servers on loopback."""

import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from kinaware.care import courier
from kinaware.care.alerts import Alerts, CareSettings
from kinaware.care.notify import is_due
from kinaware.care.routes import VARIABLES, Routes, RouteSettings
from kinaware.errors import KinawareError
from support import ROOT, wait_until
from support.receivers import SECRET, receivers

receiver = pytest.fixture(receivers, name="receiver")


@pytest.fixture(autouse=True)
def no_real_urls(monkeypatch):
    for variable in VARIABLES.values():
        monkeypatch.delenv(variable, raising=False)


class Home:
    def __init__(self, **settings):
        self.routes, self.alerts = Routes(RouteSettings(**settings)), Alerts(CareSettings())
        self.now, self.healthy = time.time(), True

    def raise_a_fall(self, alert_id="a"):
        self.alerts.fall(self.now, alert_id)
        self.alerts.call_for_help(self.now)

    def until(self, condition):
        wait_until(lambda: self.routes.step(self.alerts, self.now, self.healthy) or condition())

    def settle(self):
        """Start whatever is due, and let it arrive."""
        self.routes.step(self.alerts, self.now, self.healthy)
        for each in self.routes.couriers:
            each.wait(time.monotonic() + 20)
        self.routes.close(self.alerts)


def test_an_alarm_goes_everywhere_and_only_the_phone_is_reminded_until_it_is_acknowledged(receiver):
    hook, phone = receiver(), receiver()
    (home := Home(webhook=hook.url, notify=phone.apprise_url)).alerts.fall(home.now, "a")
    home.settle()
    assert hook.bodies + phone.bodies == []
    home.alerts.call_for_help(home.now)
    for passing_s in (0, 10, 100):
        home.now += passing_s
        home.settle()
    first, reminder = phone.bodies
    assert (first["title"], first["type"]) == ("kinaware: Fall alert", "failure")
    assert first["message"].startswith("A fall was noticed. The person has called for help. This")
    assert reminder["title"] == "kinaware: Fall alert (not yet acknowledged)"
    home.alerts.acknowledge("a", home.now)
    home.now += 9999
    home.settle()
    assert ([post["id"] for post in hook.bodies], len(phone.bodies)) == (["a"], 2)


def test_a_notice_reaches_each_phone_once_and_quietly_and_never_the_webhook(receiver):
    hook, phone, ntfy = receiver(), receiver(), receiver()
    home = Home(webhook=hook.url, notify=f"{phone.apprise_url}, ntfy://{ntfy.place}?mode=private")
    home.alerts.fall(home.now)
    home.alerts.got_up(home.now + 1)
    for _ in range(2):
        home.settle()
        home.now += 999
    (notice,) = phone.bodies
    assert (notice["type"], notice["title"]) == ("info", "kinaware: A fall that ended well")
    assert (hook.bodies, len(ntfy.bodies), ntfy.headers["X-Priority"]) == ([], 1, "low")
    assert ntfy.bodies[0]["message"] == notice["message"]


@pytest.mark.parametrize(("up_t", "longest_s"), [(None, 300), (200, 3600)])
def test_reminders_slow_down_but_never_end(up_t, longest_s):
    (alerts := Alerts(CareSettings(cancel_s=0))).fall(0, "a")
    alerts.step(0)
    told_t = []
    for now in range(0, 40_000, 10):
        if now == up_t:
            alerts.got_up(now)
        if is_due(alerts.open["a"], "phone", 60, now):
            alerts.told("a", "phone", now)
            told_t.append(now)
    assert told_t[:5] == [0, 60, 120, 180, up_t or 270]
    assert told_t[-1] - told_t[-2] == longest_s


@pytest.mark.parametrize("fault", [None, "trickle"])
def test_a_hanging_service_holds_up_no_other_and_is_tried_again(receiver, monkeypatch, fault):
    monkeypatch.setattr(courier, "GIVE_UP_S", 1.0)
    hook, hanging, phone = receiver(fault), receiver(fault), receiver()
    home = Home(webhook=hook.url, notify=f"{hanging.apprise_url} {phone.apprise_url}")
    home.raise_a_fall()
    home.until(lambda: hook.bodies and hanging.bodies and home.alerts.open["a"].told_t)
    assert list(home.alerts.open["a"].told_t) == ["2 (json)"]
    hook.status = hanging.status = 200
    home.until(lambda: home.alerts.open["a"].delivered and len(home.alerts.open["a"].told_t) == 2)


def test_no_number_of_hanging_tries_holds_up_another_service(receiver):
    hanging, phone = [receiver(None) for _ in range(4)], receiver()
    home = Home(notify=" ".join(each.apprise_url for each in (*hanging, phone)))
    for day in range(10):
        home.alerts.notice("low_battery", "waist", str(day), "The battery is low.", home.now)
    home.until(lambda: all(len(each.bodies) == 10 for each in (*hanging, phone)))
    assert not any(each.problem for each in home.routes.couriers)  # none had to time out first


@pytest.mark.parametrize("name", ["webhook", "notify", "heartbeat"])
@pytest.mark.parametrize("status", [404, 500, "down"])
def test_a_refusal_is_logged_once_and_without_the_url(receiver, caplog, name, status):
    caplog.set_level("DEBUG", "kinaware")
    server = receiver(status)
    if status == "down":
        server.close()
    home = Home(**{name: server.apprise_url if name == "notify" else server.url})
    home.raise_a_fall()
    home.until(lambda: home.routes.couriers[0].problem)
    if (name, status) == ("webhook", 404):
        home.until(lambda: len(server.bodies) == 3)
    (line,) = caplog.messages
    assert name in line
    assert f"answered {status}" in line or "refused" in line or "not be reached" in line
    assert SECRET not in line + home.routes.couriers[0].problem
    assert "127.0.0.1" not in line


def test_the_heart_beats_only_in_health(receiver):
    server = receiver()
    home = Home(heartbeat=server.url)
    counts = []
    for home.healthy in (False, True):
        home.settle()
        counts.append(len(server.bodies))
    assert counts == [0, 1]


@pytest.mark.parametrize(
    "settings",
    [
        *(
            {name: url}
            for name in ("webhook", "heartbeat")
            for url in (
                f"localhost/{SECRET}",
                f"file:///{SECRET}",
                f"http://localhost:{SECRET}/",
                f"http://a:{SECRET}@localhost/",
                [SECRET],
            )
        ),
        {"notify": SECRET},
        {"notify": f"json://127.0.0.1:9/x {SECRET.replace('-', '')}://{SECRET}"},
        {"notify": [SECRET, 1]},
    ],
)
def test_a_bad_url_is_refused_at_the_start_without_being_shown(settings, caplog):
    with pytest.raises(KinawareError, match=f"^{next(iter(settings))}") as refusal:
        Routes(RouteSettings(**settings))
    assert "s3cr3t" not in str(refusal.value) + caplog.text


def test_the_command_tries_every_route_and_names_the_one_that_fails(kinaware, receiver, tmp_path):
    good, bad, hook = receiver(), receiver(401), receiver()
    (path := tmp_path / "p.yaml").write_text(
        f"/**/care:\n  ros__parameters:\n    notify: ['{good.apprise_url}', '{bad.apprise_url}']\n"
    )
    status, out, err = kinaware("alert", "test", "--params-file", path, "--webhook", hook.url)
    assert out.splitlines() == [
        "notify 1 (json) accepted the test",
        "notify 2 (json) answered 401",
        "the webhook accepted the test",
    ]
    assert (status, err) == (1, "kinaware: the test did not reach notify 2 (json)\n")
    assert (hook.bodies[0]["kind"], "a test" in good.bodies[0]["message"]) == ("test", True)


def test_the_command_reads_the_environment(kinaware, receiver, monkeypatch):
    assert "no URL to test" in kinaware("alert", "test")[2]
    monkeypatch.setenv("KINAWARE_NOTIFY", (phone := receiver()).apprise_url)
    monkeypatch.setenv("KINAWARE_HEARTBEAT", (heart := receiver()).url)
    assert (kinaware("alert", "test")[0], len(phone.bodies), len(heart.bodies)) == (0, 1, 1)


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_finds_no_fault_in_the_unit(tmp_path):
    text = (ROOT / "config/kinaware.service").read_text()
    installed = text.replace("/opt/kinaware/bin", str(Path(sys.executable).parent))
    (unit := tmp_path / "kinaware.service").write_text(installed)
    words = ["systemd-analyze", "verify", unit]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    assert (done.returncode, "kinaware.service" in done.stderr) == (0, False), done.stderr
