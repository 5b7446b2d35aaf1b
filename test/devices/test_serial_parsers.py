import math
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from kinaware.devices.floor.load_cells import Cell, CellLineParser, FloorLayout
from kinaware.devices.imu.any_protocol import AnyProtocolParser
from kinaware.devices.imu.nimu import NimuParser
from kinaware.devices.imu.reading import ImuReading, Mounting
from kinaware.devices.imu.witmotion import WitMotionParser
from kinaware.devices.text_lines import TextImuParser
from kinaware.errors import KinawareError
from kinaware.sim import serial_sensors as emulated
from support import chunks

G = 9.80665
COLUMNS = "t,gx,gy,gz,_,ax,ay,az"
SIX_CELLS = FloorLayout({"a": [Cell(column, 0, 0, 1) for column in range(1, 7)]}, "us")
PROTOCOLS = {
    "nimu": (emulated.nimu, NimuParser),
    "witmotion": (emulated.witmotion, WitMotionParser),
    "arduino": (emulated.arduino(COLUMNS, "g", "deg/s", "ms"), lambda: TextImuParser(COLUMNS)),
    "load_cells": (emulated.load_cells("us"), lambda: CellLineParser(SIX_CELLS)),
}
ROWS = np.random.default_rng(0).integers(-7, 8, (30, 6)).tolist()
SIZES = st.lists(st.integers(1, 90), min_size=1, max_size=8)


def wire(protocol):
    return b"".join(PROTOCOLS[protocol][0](n / 100, row) for n, row in enumerate(ROWS))


def parse(parser, data, sizes=(10_000,)):
    return [each for part in (*chunks(data, sizes), b"") for each in parser.feed(part)]


def values(reading):
    return tuple(
        getattr(reading, "counts", None) or reading.accel_m_s2 + (reading.gyro_rad_s or ())
    )


@pytest.mark.parametrize("protocol", PROTOCOLS)
@given(sizes=SIZES)
def test_any_chunking_gives_every_sample(protocol, sizes):
    readings = parse(PROTOCOLS[protocol][1](), wire(protocol), sizes)
    first = protocol in ("arduino", "load_cells")  # the first line may be a fragment
    assert np.array([values(each) for each in readings]) == pytest.approx(
        np.array(ROWS[first:]), abs=0.01
    )
    assert not any(each.lost_before for each in readings[1:])


@pytest.mark.parametrize("protocol", PROTOCOLS)
@given(data=st.data(), sizes=SIZES)
def test_damage_never_gives_a_wrong_value_and_the_parser_recovers(protocol, data, sizes):
    clean, text = wire(protocol), protocol in ("arduino", "load_cells")
    place = data.draw(st.integers(0, len(clean) * 2 // 3))
    garbage = data.draw(st.binary(max_size=60) | st.sampled_from([b"\xff" * 9, b"\x55\x51", b"\n"]))
    # Text has no checksum: damage that leaves a well-formed line cannot be seen by anyone.
    garbage += b"\xfe" * text
    lost = data.draw(st.integers(0, 10))
    parser = PROTOCOLS[protocol][1]
    truth = [values(each) for each in parse(parser(), clean)]
    damaged = clean[:place] + garbage + clean[place + lost :]
    found = [values(each) for each in parse(parser(), damaged, sizes)]
    assert set(found) <= set(truth)
    assert found[-5:] == truth[-5:]
    assert len(found) >= len(truth) - 4


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_noise_gives_nothing(protocol):
    assert parse(PROTOCOLS[protocol][1](), np.random.default_rng(0).bytes(300_000), [999]) == []


def test_the_nimu_vector():
    frame = bytes.fromhex("FFFFFFFF26FF14") + bytes(16) + b"\x2a\xab" + bytes(12) + b"\x0a"
    assert emulated.nimu(0, [0, 0, G, 0, 0, 0]) == frame
    (reading,) = parse(NimuParser(), frame)
    assert values(reading) == pytest.approx((0, 0, G, 0, 0, 0), abs=0.001)


def test_a_nimu_checksum_of_ff_its_short_variant_and_its_timer():
    def frame(timer, gyro_x, size=38):
        body = b"\xff" * 4 + struct.pack(">BBBH4xh4x6xh", size, 3, 0x14, timer, gyro_x, 1000).ljust(
            size - 5, b"\0"
        )
        return body + bytes([sum(body) % 256])

    tricky = next(each for each in (frame(65000, n) for n in range(256)) if each[-1] == 0xFF)
    readings = parse(NimuParser(), tricky[5:] + tricky + frame(2536, 1000) + frame(5608, 0, 34))
    assert [each.step_s for each in readings] == pytest.approx([0, 1 / 150, 1 / 150], rel=1e-3)
    assert math.degrees(readings[1].gyro_rad_s[0]) == pytest.approx(13.733, abs=0.001)
    assert readings[2].field_tesla[0] == pytest.approx(8.6975e-6, rel=1e-4)


def wit(kind, *words):
    body = struct.pack("<BB4h", 0x55, kind, *words)
    return body + bytes([sum(body) % 256])


def test_the_witmotion_vector():
    frame = bytes.fromhex("55 51 00 00 00 00 00 08 C4 09 7B")
    assert emulated.witmotion(0, [0, 0, G, 0, 0, 0])[:11] == frame
    assert parse(WitMotionParser(), frame * 2) == [ImuReading((0, 0, G))] * 2


def test_witmotion_orientation_and_frames_to_skip():
    accel, angles = wit(0x51, 0, 0, 2048, 0), wit(0x53, 4000, -3000, 12000, 0)
    sample = wit(0x50, 1, 2, 3, 4) + accel + angles + wit(0x54, 1, 2, 3, 4)
    readings = parse(WitMotionParser(), sample * 2 + wit(0x5F, 0, 0, 0, 0) + sample)
    expected = Rotation.from_euler("xyz", np.array([4000, -3000, 12000]) * np.pi / 32768).as_quat()
    assert np.array([each.orientation for each in readings]) == pytest.approx(
        np.array([expected] * 3)
    )
    reading = parse(WitMotionParser(), (accel + angles + wit(0x59, 0, 0, 0, 32767)) * 2)[0]
    assert reading.orientation == (0, 0, 1, 0)


def test_arduino_banners_labels_separators_and_words_for_numbers():
    text = (
        b"2\t0\t1\r\nAcceleration in g's\r\n\r\nX\tY\tZ\r\n9\t9\t9\r\n"
        b"0.00\t0.50\t1.00\r\nx:0.1, y:0.2, z:-1\n1 2  3\r\n"
        b"0\tnan\t1\r\n9\t9\t9\r\n0\tovf\t1\r\n9\t9\t9\r\n0\t0\t981\r\n0;0;2;\r\n"
    )
    readings = parse(TextImuParser(), text)
    expected = [(0, 0.5, 1), (0.1, 0.2, -1), (1, 2, 3), (0, 0, 2)]
    assert np.array([values(each) for each in readings]) / G == pytest.approx(np.array(expected))
    assert readings[-1].lost_before == 5


@pytest.mark.parametrize("columns", ["ax,ay", "ax,ay,az,gx", "ax,ax,ay,az", "ax,ay,az,temp"])
def test_bad_columns_are_refused(columns):
    with pytest.raises(KinawareError, match="column"):
        TextImuParser(columns)


def test_mounting_turns_vectors_and_orientation_alike():
    orientation = Rotation.from_rotvec([0.3, -0.2, 0.9])
    native = ImuReading((1, 2, 3), (4, 5, 6), orientation=tuple(orientation.as_quat()))
    turned = Mounting("-y,x,z").apply(native)
    assert values(turned) == (-2, 1, 3, -5, 4, 6)
    in_world = Rotation.from_quat(turned.orientation).apply(turned.accel_m_s2)
    assert in_world == pytest.approx(orientation.apply(native.accel_m_s2))
    with pytest.raises(KinawareError, match="mirror"):
        Mounting("y,x,z")


@pytest.mark.parametrize("protocol", ["nimu", "witmotion", "arduino"])
@given(noise=st.binary(max_size=200), sizes=SIZES)
def test_the_protocol_is_found_whatever_comes_first(protocol, noise, sizes):
    encode, own_parser = PROTOCOLS[protocol]
    data = noise + b"".join(encode(number / 100, row) for number, row in enumerate(ROWS))
    parser = AnyProtocolParser({n: PROTOCOLS[n][1]() for n in ("nimu", "witmotion", "arduino")})
    found = [reading for part in chunks(data, sizes) for reading in parser.feed(part)]
    assert found[-20:] == own_parser().feed(data)[-20:]
