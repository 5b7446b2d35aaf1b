import asyncio
import contextlib
import sys

import aiohttp
import pytest
from aiohttp import web

from kinaware.errors import KinawareError
from kinaware.web import serving
from kinaware.web.server import PageServer
from support import wait_until


@pytest.fixture
def server():
    heard = []
    with contextlib.closing(
        PageServer(["vr"], True, lambda *message: heard.append(message))
    ) as server:
        server.open("127.0.0.1", 0)
        server.heard = heard
        yield server


def status(url, **headers):
    async def get():
        async with aiohttp.ClientSession() as session, session.get(url, headers=headers) as reply:
            return reply.status

    return asyncio.run(get())


def test_it_serves_its_own_files_to_itself_and_nothing_else(server):
    assert [
        status(server.url + path) for path in ("", "three.js", "static/views/vr.js", "server.py")
    ] == [200, 200, 200, 404]
    assert status(server.url + "socket", Origin="http://other.invalid") == 403
    assert status(server.url, Host="other.invalid") == 403
    assert status(server.url, Host="[") == 403


def test_states_go_out_and_only_well_formed_messages_come_in(server):
    async def talk():
        async with (
            aiohttp.ClientSession() as session,
            session.ws_connect(server.url + "socket") as socket,
        ):
            for text in (
                "{",
                "[]",
                '{"view": "vr", "data": 3}',
                '{"view": "vr", "data": {"a": 1}}',
            ):
                await socket.send_str(text)
            return [await socket.receive_json(), await socket.receive_json()]

    server.show("vr", {"x": 1})
    assert asyncio.run(talk()) == [
        {"views": ["vr"], "simulated": True},
        {"states": {"vr": {"x": 1}}},
    ]
    assert wait_until(lambda: server.heard) == [("vr", {"a": 1})]


def test_a_port_in_use_is_named(server):
    port = int(server.url.rstrip("/").rpartition(":")[2])
    with pytest.raises(KinawareError, match=f"127.0.0.1:{port}: Address already in use"):
        PageServer([], False, print).open("127.0.0.1", port)


def test_a_token_that_was_made_up_is_the_same_after_a_restart_and_private(tmp_path, monkeypatch):
    monkeypatch.setattr(serving, "is_loopback", lambda host: False)  # tests stay on loopback
    tokens = []
    for _ in range(2):
        with contextlib.closing(PageServer(["vr"], True, print)) as server:
            server.token_file = tmp_path / "new/page.token"
            server.open("127.0.0.1", 0)
            assert (status(server.url), status(server.secret_url)) == (401, 200)
            tokens.append(server.token)
    assert (tokens[0], server.token_file.stat().st_mode & 0o777) == (tokens[1], 0o600)


def test_without_the_libraries_the_page_is_served_and_says_what_is_lost(monkeypatch, caplog):
    async def greeting(url):
        async with aiohttp.ClientSession() as session, session.ws_connect(url) as socket:
            return await socket.receive_json()

    monkeypatch.setitem(sys.modules, "nicegui", None)
    with contextlib.closing(PageServer(["floor", "vr"], True, print)) as server:
        server.open("127.0.0.1", 0)
        assert (status(server.url), status(server.url + "three.js")) == (200, 404)
        notices = asyncio.run(greeting(server.url + "socket"))["notices"]
    assert list(notices) == ["vr"]
    assert "the park cannot be shown. Run: pip install" in notices["vr"]
    assert notices["vr"] in caplog.text


def test_a_server_that_would_listen_and_never_answer_says_so(monkeypatch):
    def no_handler(server):  # as in aiohttp 3.8, when it is given an option of 3.9
        raise TypeError("unexpected keyword argument")

    monkeypatch.setattr(web.Server, "__call__", no_handler)
    with pytest.raises(KinawareError, match="the web server did not start with aiohttp"):
        PageServer([], False, print).open("127.0.0.1", 0)


def test_a_server_whose_start_up_fails_says_why():
    async def fail(application):
        raise RuntimeError("no loop")

    application = web.Application()
    application.on_startup.append(fail)
    with pytest.raises(KinawareError, match=r"did not start .*: no loop"):
        serving.Server(application).open("127.0.0.1", 0)
