"""The sensor's side of the page's server: its tokens, its limits and HTTPS. All is on loopback."""

import asyncio
import contextlib
import datetime
import ssl
import sys
import time

import aiohttp
import pytest

from kinaware.errors import KinawareError
from kinaware.web import browsers, certificate, qr, serving
from kinaware.web import server as page
from kinaware.web.browsers import BrowserSensors
from kinaware.web.certificate import given_context, own_context


class Receiver:
    def __init__(self):
        self.samples, self.buttons, self.commands = [], [], []

    def on_samples(self, place, samples):
        self.samples += [(place, accel[0]) for _, accel, _ in samples]

    def on_button(self, place, action, label):
        self.buttons.append((place, action))

    def news(self, place):
        return {}


@pytest.fixture
def server(tmp_path, monkeypatch):
    """It takes itself, and its visitors, to be on the network."""
    for module in (serving, page):
        monkeypatch.setattr(module, "is_loopback", lambda host: False)
    heard = Receiver()
    sensors = BrowserSensors(["hand", "waist"], heard)
    own = page.PageServer(["vr"], False, lambda *m: heard.commands.append(m), sensors=sensors)
    with contextlib.closing(own):
        own.secure = lambda name: own_context(tmp_path / "page.pem", name)
        own.open("127.0.0.1", 0)
        own.heard, own.trust = heard, ssl.create_default_context(cafile=tmp_path / "page.pem")
        yield own


def visit(server, talk):
    async def run():
        connector = aiohttp.TCPConnector(ssl=server.trust)
        async with aiohttp.ClientSession(connector=connector) as session:
            return await talk(session)

    return asyncio.run(run())


def status(server, url):
    async def get(session):
        async with session.get(url, allow_redirects=False) as reply:
            return reply.status

    return visit(server, get)


def stream_url(server, place):
    return server.sensor_url(place).replace("/sensor?", "/sensor/stream?")


def send(server, name, x, count=10, rows=1, by_post=False, **more):
    """As the page does. Gives the last answer."""

    async def talk(session):
        answer, url = {}, stream_url(server, "hand")
        socket = None if by_post else await session.ws_connect(url)
        for _ in range(count):
            now_ms = 1000 * time.perf_counter()
            report = {"session": name, "sent": now_ms, "echo": [answer.get("t"), now_ms]} | more
            report["motion"] = [[now_ms, x, 0, 9.8, 0, 0, 0]] * rows
            if socket:
                await socket.send_json(report)
                answer = await socket.receive_json(timeout=20)
                await asyncio.sleep(0.06)  # a socket's answers come no faster
            else:
                answer = await (await session.post(url, json=report)).json()
            if "refused" in answer:
                break
        return answer

    return visit(server, talk)


@pytest.mark.parametrize("by_post", [False, True])
def test_samples_and_buttons_come_by_either_way(server, by_post):
    assert send(server, "one", 1, by_post=by_post, action="call")["streaming"]
    assert set(server.heard.samples) == {("hand", 1)}
    assert server.heard.buttons == [("hand", "call")] * 10


def test_a_sensors_token_opens_its_own_place_and_nothing_else(server):
    link = server.sensor_url("hand")
    token = link.partition("token=")[2]
    assert (status(server, link), server.token in link) == (200, False)
    for path in ("?", "socket?", "socket?place=hand&", "sensor/stream?place=waist&"):
        assert status(server, f"{server.https_url}{path}token={token}") == 401
    assert status(server, f"{server.https_url}sensor?place=hand") == 401
    assert status(server, f"{server.https_url}sensor/stream?place=hand&token=é") == 401
    send(server, "one", 1, count=2, view="vr", data={"a": 1})
    assert server.heard.commands == []


def test_plain_links_keep_working_and_a_sensors_leads_on_to_https(server):
    assert server.secret_url.startswith("http://")
    assert status(server, server.secret_url) == 200
    link = server.sensor_url("hand")

    async def follow(session):
        async with session.get(link.replace("https", "http")) as reply:
            return reply.status, str(reply.url)

    assert (link[:6], visit(server, follow)) == ("https:", (200, link))


def test_a_second_phone_is_refused_until_the_first_is_quiet(server, monkeypatch):
    monkeypatch.setattr(browsers, "QUIET_S", 60)
    send(server, "first", 1, by_post=True)
    assert "another phone is the sensor on the hand" in send(server, "second", 2)["refused"]
    assert set(server.heard.samples) == {("hand", 1)}
    monkeypatch.setattr(browsers, "QUIET_S", 0)
    send(server, "second", 2, by_post=True)
    assert server.heard.samples[-1] == ("hand", 2)


@pytest.mark.parametrize("flood", [{"rows": 70}, {"action": "call"}])
def test_a_flood_is_refused_and_the_page_still_answers(server, flood):
    answer = send(server, "one", 1, count=2000, by_post=True, **flood)
    assert "more than 1000 samples, or 10 presses, a second" in answer["refused"]
    assert status(server, server.secret_url) == 200


def test_what_is_not_a_report_is_refused_with_the_cause(server):
    async def post(session):
        url = stream_url(server, "hand")
        replies = [await session.post(url, data=body) for body in (b"{", b" " * 5000)]
        return [reply.status for reply in replies], (await replies[0].json())["refused"]

    assert visit(server, post) == ([400, 413], "the body is not JSON")


def test_a_certificate_is_private_and_kept_until_it_no_longer_fits(tmp_path, monkeypatch):
    path = tmp_path / "new/page.pem"

    def made(host):
        own_context(path, host)
        return path.read_bytes()

    first = made("192.0.2.1")
    assert (made("192.0.2.1"), path.stat().st_mode & 0o777) == (first, 0o600)
    assert (moved := made("robot.invalid")) != first
    later = certificate._now() + datetime.timedelta(days=790)
    monkeypatch.setattr(certificate, "_now", lambda: later)
    assert made("robot.invalid") != moved
    path.write_text("damaged")
    assert b"BEGIN CERTIFICATE" in made("robot.invalid")


def test_a_users_certificate_that_cannot_be_used_is_named(tmp_path):
    with pytest.raises(KinawareError, match=r"my\.pem: No such file"):
        given_context(tmp_path / "my.pem", None)
    (tmp_path / "my.pem").write_text("not a certificate")
    with pytest.raises(KinawareError, match=r"my\.pem: expected a PEM certificate"):
        given_context(tmp_path / "my.pem", None)


def test_without_the_qr_library_the_cure_is_named(monkeypatch):
    assert qr.as_image("http://127.0.0.1/").startswith("data:image/svg+xml")
    monkeypatch.setitem(sys.modules, "segno", None)
    with pytest.raises(KinawareError, match="pip install segno"):
        qr.as_text("http://127.0.0.1/", coloured=False)
