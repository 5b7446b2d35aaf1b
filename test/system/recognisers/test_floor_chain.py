"""From force to stored movements, the game and the page."""

import contextlib
import json
import math
import signal
import socket
import sqlite3

import pytest
from geometry_msgs.msg import WrenchStamped
from playwright.sync_api import expect

from kinaware import msg
from kinaware.floor.store import MovementStore
from kinaware.nodes.runtime.base import to_stamp
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.sim.bodies.body import Body
from kinaware.srv import GetMovement, QueryMovements
from support import shared, wait_until
from support.ros import parameters


@pytest.fixture
def game():
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(30)
        yield receiver


def landed(announced):
    return [each for each in announced if each.label == "drop_land"]


def test_a_real_jump_is_stored_linked_updated_and_survives_a_kill(start, probe, game, tmp_path):
    recording, store = shared("data/floor/cmj/s039_d2_t1.csv.gz"), tmp_path / "m.db"
    announced = probe.collect(msg.Movement, "floor/movement")
    system = start(
        *("kinaware", "launch", "floor", f"recording:={recording}", f"store:={store}"),
        *("page:=false", "speed:=2", f"udp_port:={game.getsockname()[1]}"),
    )
    (landing,) = wait_until(lambda: landed(announced), 40, lambda: system.err)
    early, late = (each for each in announced if each.label == "jump")
    assert math.isnan(early.height_flight_m)
    assert (late.id, late.next, late.height_flight_m) == (
        early.id,
        landing.id,
        pytest.approx(0.2494, abs=0.003),
    )
    record = probe.call(GetMovement, "repository/get", id=late.id).record
    assert max(record.trace.force_n) == pytest.approx(late.peak_force_n)
    chain = probe.call(QueryMovements, "repository/query", chain=late.chain).movements
    assert [each.label for each in chain] == ["crouch", "jump", "drop_land"]
    reply = probe.call(QueryMovements, "repository/query", limit=1, as_csv=True)
    assert (reply.more, len(reply.csv.splitlines())) == (True, 2)
    assert "no movement has" in probe.call(GetMovement, "repository/get", id="x").message
    labels = [json.loads(game.recv(999))["movement"] for _ in range(4)]
    assert labels == ["static", "crouch", "jump", "drop_land"]

    system.process.send_signal(signal.SIGKILL)
    system.process.wait()
    with contextlib.closing(MovementStore(store)) as opened:
        assert all(opened.get(each.id).revision >= each.revision for each in announced)


def test_wrenches_make_an_avatar_jump_and_wait_out_a_locked_store(start, probe, game, tmp_path):
    announced = probe.collect(msg.Movement, "floor/movement")
    system = start(
        *("kinaware", "launch", "floor", "source:=none", f"store:={tmp_path}/m.db", "page:=false"),
        *("udp_protocol:=vrchat", f"udp_port:={game.getsockname()[1]}"),
    )
    output = probe.publisher(WrenchStamped, "floor/wrench")
    assert probe.call(QueryMovements, "repository/query").success
    samples = Body().stand(2).jump().stand(1).samples(200)
    with contextlib.closing(sqlite3.connect(tmp_path / "m.db")) as other:
        other.execute("BEGIN IMMEDIATE")
        for t, force_n in zip(samples.t, samples.channels["fz"], strict=True):
            message = WrenchStamped()
            message.header.stamp, message.header.frame_id = to_stamp(1000 + t), "plate"
            message.wrench.force.z, message.wrench.torque.y = force_n, -0.2 * force_n
            output.publish(message)
        pressed, released = game.recv(99), game.recv(99)
        assert (pressed, released[:-1], released[-1]) == (
            b"/input/Jump\0,i\0\0\0\0\0\1",
            pressed[:-1],
            0,
        )
        system.says("locked")
        assert announced == []
    (landing,) = wait_until(lambda: landed(announced))
    assert (landing.tile, landing.x_m) == ("plate", pytest.approx(0.2))


def test_the_page_shows_the_jump_and_keeps_it_once_the_floor_is_empty(start, page, tmp_path):
    visit = Body().stand(2).jump(0.3).stand(2).step_off().away(600)
    write_csv(tmp_path / "j.csv", [visit.samples(200)])
    system = start(
        *("kinaware", "launch", "floor", f"recording:={tmp_path}/j.csv", "page_port:=0", "speed:=3")
    )
    page.goto(system.page_url)
    expect(page.locator(".recent")).to_contain_text("crouch → jump → drop_land", timeout=30_000)
    assert float(page.locator(".height").inner_text().split()[0]) == pytest.approx(30, abs=1.5)
    expect(page.locator(".showing")).to_have_text("Last movement", timeout=30_000)
    # The landing's peak reaches the upper half of the plot, where an empty floor draws no line.
    assert page.evaluate(
        """() => {
            const canvas = document.querySelector(".force");
            const pen = canvas.getContext("2d");
            const { data } = pen.getImageData(60, 40, canvas.width, canvas.height / 2);
            return data.filter((value, index) => index % 4 == 3 && value == 255).length > 50;
        }"""
    )


def test_a_store_that_is_no_database_stops_the_node_with_one_line(start, tmp_path):
    (path := tmp_path / "notes.txt").write_text("mine " * 100)
    node = start("kinaware_repository_node", *parameters(store=path))
    node.ends(status=1)
    assert (node.err.count("\n"), "notes.txt: file is not a database" in node.err) == (1, True)
    assert path.read_text() == "mine " * 100
