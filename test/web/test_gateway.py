"""The gateway on loopback, against emulated phones."""

import contextlib
import json
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kinaware.devices.phone.phyphox import PhyphoxSession
from kinaware.devices.phone.sensor_logger import PushStream, parse_batch
from kinaware.errors import KinawareError
from kinaware.signal.samples import ACCELERATION
from kinaware.sim.bodies.trips import trip
from kinaware.sim.phone.apps import PhyphoxPhone, post, pushes
from kinaware.web import gateway as limits
from kinaware.web.gateway import Gateway, GatewaySettings
from support import wait_until

TRIP, START_NS = trip([("walking", 6)], 20), 1_800_000_000_123_456_789
BODIES = list(pushes(TRIP, "one", START_NS))
KEYS = ["name", "time", "values", *"xyz", "speed", "buffer", "status", "accX", "inputs", "buffers"]
JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.floats()
    | st.integers()
    | st.just(START_NS)
    | st.sampled_from(["accelerometer", "location", "gravity"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(KEYS),
            inner,
        )
    ),
)


@pytest.fixture
def serve():
    with contextlib.ExitStack() as stack:

        def serve(**settings):
            motion, fixes = defaultdict(list), defaultdict(list)

            def keep(name, data):
                motion[name] += data.motion
                fixes[name] += data.fixes

            gateway = Gateway(GatewaySettings(**settings), keep, lambda name: None)
            stack.callback(gateway.close)
            gateway.open("127.0.0.1", 0)
            gateway.motion, gateway.fixes = motion, fixes
            return gateway

        yield serve


@pytest.mark.parametrize("usual", [False, True])
def test_each_iphone_says_whether_its_signs_are_standardised(serve, usual):
    def standardised(body):
        content = json.loads(body)
        for entry in content["payload"]:
            entry["values"] |= {k: -v for k, v in entry["values"].items() if k in tuple("xyz")}
        return json.dumps(content).encode()

    gateway = serve(ios_standardised=usual)
    phones = {
        "on": (True, "&ios_standardised=true"),
        "off": (False, "&ios_standardised=false"),
        "unsaid": (usual, ""),
    }
    for name, (is_on, query) in phones.items():
        for body in pushes(TRIP, name, START_NS, ios=True):
            url = f"{gateway.url}?name={name}{query}"
            assert post(url, standardised(body) if is_on else body) == (200, "ok")
        vectors = [accel for _, accel, _ in gateway.motion[name]]
        assert np.array(vectors) == pytest.approx(TRIP.matrix(ACCELERATION))
    status, text = post(f"{gateway.url}?ios_standardised=perhaps", BODIES[0])
    assert (status, "ios_standardised must be" in text) == (400, True)


@pytest.mark.parametrize("ios", [False, True])
def test_both_platforms_give_the_same_acceleration_and_exact_stamps(serve, ios):
    gateway = serve()
    assert post(gateway.url, b'{"payload": [{"name": "test"}]}')[0] == 200
    for body in pushes(TRIP, "x", START_NS, ios):
        assert post(f"{gateway.url}data?name=bike", body) == (200, "ok")
    stamps_ns, vectors, _ = zip(*gateway.motion["bike"], strict=True)
    assert np.array(vectors) == pytest.approx(TRIP.matrix(ACCELERATION))
    assert (stamps_ns[1], len(gateway.fixes["bike"]), list(gateway.phones)) == (
        START_NS + 50_000_000,
        6,
        ["bike"],
    )


@given(st.permutations([*range(6), 2, 4]))
def test_batches_in_any_order_and_repeated_give_the_same_stream(order):
    stream = PushStream(2.5)
    motion = [row for number in order for row in stream.add(parse_batch(BODIES[number]), 0).motion]
    assert [row[0] for row in motion] == [START_NS + n * 50_000_000 for n in range(120)]
    assert (stream.dropped, stream.missed) == (2, 0)


def test_a_batch_that_is_too_late_is_given_up():
    stream = PushStream(2.5)
    counts = [
        len(stream.add(parse_batch(BODIES[n]), now).motion)
        for n, now in ((0, 0), (2, 1), (3, 4), (1, 5))
    ]
    assert (counts, stream.missed, stream.dropped) == ([20, 0, 40, 0], 1, 1)


def test_a_stray_message_id_does_not_silence_the_phone():
    stream, bodies = PushStream(0), [*BODIES]
    bodies[2] = bodies[2].replace(b'"messageId": 2', b'"messageId": 1000000')
    assert [len(stream.add(parse_batch(body), 0).motion) for body in bodies] == [20] * 6


@given(JSON, JSON)
def test_any_json_is_taken_or_refused_by_name(entry, other):
    with contextlib.suppress(KinawareError):
        batch = parse_batch(json.dumps({"payload": [entry], "messageId": other}).encode())
        assert np.isfinite([row[1] for row in PushStream(0).add(batch, 0).motion]).all()
    for config in (entry, {"buffers": [{"name": n} for n in ("acc_time", "accX", "accY", "accZ")]}):
        with contextlib.suppress(KinawareError):
            session = PhyphoxSession(json.dumps(config).encode())
            assert session.read(json.dumps(other).encode(), 0).motion == []


def reading(**changes):
    entry = {
        "name": "accelerometer",
        "time": START_NS,
        "values": {"x": 0, "y": 0, "z": 0},
    } | changes
    return json.dumps({"deviceId": "bad", "payload": [entry]}).encode()


def test_bad_requests_are_refused_and_disturb_no_other_phone(serve):
    gateway = serve(token="secret-token", most_phones=2)
    good = f"{gateway.secret_url}&name=good"
    refusals = [
        (gateway.url, BODIES[0], {}, 401, "token"),
        (good, BODIES[0], {"Origin": "http://localhost:1"}, 403, "web pages"),
        (good, b"\xff{", {}, 400, "not JSON"),
        (good, b"[" * 100_000, {}, 400, "not JSON"),
        (good, b"[]", {}, 400, "payload"),
        (good, reading(time=17.5), {}, 400, "nanoseconds"),
        (good, reading(values={"x": 1}), {}, 400, "x, y and z"),
        (good, b"x", {"Content-Length": "2000001"}, 413, "2000000"),
        (good, reading(), {}, 409, "another phone"),
        (f"{good}%20/", BODIES[0], {}, 400, "name must be"),
        (gateway.secret_url, reading(), {}, 499, "turn on Gravity"),
        (f"{good}3", BODIES[0], {}, 429, "more than 2 phones"),
    ]
    assert post(good, BODIES[0])[0] == 200
    for url, body, headers, status, cause in refusals:
        answer = post(url, body, headers)
        assert (answer[0], cause in answer[1]) == (status, True), answer
    assert (
        post(f"{gateway.url}?name=good", BODIES[1], {"Authorization": "Bearer secret-token"})[0]
        == 200
    )
    assert {name: len(rows) for name, rows in gateway.motion.items()} == {"good": 40}


def test_a_flood_is_refused_for_that_phone_alone(serve, monkeypatch):
    monkeypatch.setattr(limits, "BURST_READINGS", 1000)
    monkeypatch.setattr(limits, "READINGS_HZ", 1)
    gateway = serve()
    assert [post(gateway.url, body)[0] for body in BODIES] == [200] * 4 + [429] * 2
    assert post(f"{gateway.url}?name=other", BODIES[0])[0] == 200


def test_phyphox_is_started_and_polled_through_full_answers_and_a_clearing(serve):
    with contextlib.closing(PhyphoxPhone(TRIP, speed=4)) as phone:
        gateway = serve(phyphox=f"bike={phone.address}")
        wait_until(lambda: len(gateway.motion["bike"]) > 40)
        phone.force_full = True
        wait_until(lambda: len(gateway.motion["bike"]) > 120)
        vectors = [row[1] for row in gateway.motion["bike"][:120]]
        assert np.array(vectors) == pytest.approx(TRIP.matrix(ACCELERATION), abs=1e-6)
        assert gateway.fixes["bike"][0].speed_m_s == pytest.approx(1.4, abs=0.3)
        wait_until(lambda: len(gateway.motion["bike"]) > 400)
        phone.clear()
        count = len(gateway.motion["bike"])
        wait_until(lambda: len(gateway.motion["bike"]) > count + 40, 4.5)
    wait_until(lambda: "does not answer" in gateway.phones["bike"].problem)


def test_an_experiment_without_gravity_is_refused():
    outputs = [{"t": "acc_time"}, {"x": "accX"}]
    config = {"inputs": [{"source": "linear_acceleration", "outputs": outputs}]}
    with pytest.raises(KinawareError, match="no acceleration with g"):
        PhyphoxSession(json.dumps(config).encode())
