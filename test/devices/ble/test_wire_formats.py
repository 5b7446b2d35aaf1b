"""Bytes that are worked out from the specifications, without the emulators."""

import contextlib
import math
from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kinaware.devices.ble.measurements import Measurement, ages_s, parse_pressure, parse_temperature
from kinaware.devices.ble.witmotion import Battery, PacketParser
from kinaware.devices.imu import witmotion
from kinaware.devices.imu.port_name import split_port
from kinaware.errors import KinawareError
from support import chunks

#: -1 g on x and 1 g on z, 125 deg/s about y, and a yaw of 90 degrees.
MOTION = bytes.fromhex("5561 00f8 0000 0008  0000 0008 0000  0000 0000 0040")
VOLTAGE = bytes.fromhex("5571 6400 7501") + bytes(14)
NOON = "ea07 03 01 0c 00 05"


def test_a_motion_packet_and_a_voltage():
    reading, battery = PacketParser().feed(MOTION + VOLTAGE)
    assert reading.accel_m_s2 == pytest.approx((-9.80665, 0, 9.80665))
    assert reading.gyro_rad_s == pytest.approx((0, math.radians(125), 0))
    assert reading.orientation == pytest.approx((0, 0, 0.5**0.5, 0.5**0.5))
    assert (battery.voltage_v, battery.charge) == pytest.approx((3.73, 0.2))
    assert [Battery(volts).charge for volts in (3.0, 4.2, 7.35)] == [0, 1, 0.3]


def test_other_registers_and_a_battery_that_is_not_measured_give_nothing():
    field, no_voltage = (bytes.fromhex(f"5571 {each}") for each in ("3a00 7501", "6400 0000"))
    assert PacketParser().feed(field + bytes(14) + no_voltage + bytes(14)) == []


def test_the_commands_are_the_makers():
    commands = [witmotion.UNLOCK, witmotion.set_rate(50), witmotion.read_register(0x64)]
    assert [each.hex() for each in commands] == ["ffaa6988b5", "ffaa030800", "ffaa276400"]
    with pytest.raises(KinawareError, match=r"one of 10, 20, 50, 100, 200 .*: 60"):
        witmotion.set_rate(60)


@given(st.lists(st.integers(1, 90), min_size=1, max_size=8))
def test_packets_may_be_cut_into_notifications_anywhere(sizes):
    stream, parser = (MOTION * 3 + VOLTAGE) * 4, PacketParser()
    found = [each for part in chunks(stream, sizes) for each in parser.feed(part)]
    assert found == PacketParser().feed(stream)
    assert len(found) == 16


@pytest.mark.parametrize("kept", range(1, 20))
def test_a_packet_that_lost_its_end_is_no_blow(kept):
    parser = PacketParser()
    found = [each for part in (MOTION[:kept], MOTION, MOTION) for each in parser.feed(part)]
    assert found == PacketParser().feed(MOTION * 2)


@pytest.mark.parametrize(
    ("parse", "data", "values", "dated", "user"),
    [
        (parse_temperature, "00 6c0100ff", [36.4], False, None),
        (parse_temperature, f"07 da0300ff {NOON} 02", [37.0], True, None),  # 98.6 °F
        (parse_temperature, "02 740e00fe 0000 00 00 000000", [37.0], False, None),
        (parse_pressure, "00 7800 5000 ff07", [120, 80], False, None),  # without a mean
        (parse_pressure, "01 a0f0 6bf0 7cf0", [120.01, 80.26], False, None),  # 16.0/10.7 kPa
        (parse_pressure, f"1e 0c10 20f3 5d00 {NOON} 4800 02 0000", [120, 80], True, 2),
        (parse_pressure, "08 7800 5000 5d00 ff", [120, 80], False, None),
    ],
)
def test_measurements_in_each_unit(parse, data, values, dated, user):
    measurement = parse(bytes.fromhex(data))
    assert measurement.values == pytest.approx(values, abs=0.01)
    assert measurement.taken == (datetime(2026, 3, 1, 12, 0, 5) if dated else None)
    assert measurement.user == user


@pytest.mark.parametrize(
    ("parse", "data", "cause"),
    [
        (parse_temperature, "00 ffff7f00", "nan °C"),
        (parse_temperature, "00 00008000", "nan °C"),
        (parse_temperature, "00 94feffff", "-36.4 °C is no body temperature"),
        (parse_temperature, "02 6c0100ff ea07", "cut short"),
        (parse_pressure, "00 ff07 ff07 ff07", "nan/nan mmHg"),
        (parse_pressure, "00 5000 7800 5d00", "80/120 mmHg is no blood pressure"),
        (parse_pressure, "", "cut short"),
    ],
)
def test_a_failed_measurement_is_refused(parse, data, cause):
    with pytest.raises(KinawareError, match=cause):
        parse(bytes.fromhex(data))


@given(st.binary(max_size=45))
def test_any_bytes_give_finite_values_or_a_refusal(data):
    assert len(PacketParser().feed(data)) <= len(data) // 20
    for parse in (parse_temperature, parse_pressure):
        with contextlib.suppress(KinawareError):
            assert all(map(math.isfinite, parse(data).values))


@pytest.mark.parametrize(
    ("newest_days_ago", "ages_days"), [(60, [62, 60]), (9000, [2, 0]), (-0.04, [2, 0])]
)
def test_stored_measurements_keep_their_age_also_by_a_clock_that_is_wrong(
    newest_days_ago, ages_days
):
    now = datetime(2026, 3, 1)
    stored = [Measurement((37,), now - timedelta(newest_days_ago + days)) for days in (2, 0)]
    found_s = ages_s([*stored, Measurement((37,))], now)
    assert found_s == pytest.approx([86400 * days for days in [*ages_days, 0]])


PROTOCOLS = ("nimu", "witmotion", "auto")
BY_PATH = "/dev/serial/by-path/pci-0000:00:14.0-usb-0:1:1.0"


@pytest.mark.parametrize(
    ("port", "meaning"),
    [
        ("sim", ("auto", "sim")),
        (BY_PATH, ("auto", BY_PATH)),
        (f"nimu:{BY_PATH}", ("nimu", BY_PATH)),
        ("c4:7f:0e:00:00:01", ("ble", "C4:7F:0E:00:00:01")),
        ("witmotion:C4:7F:0E:00:00:01", ("ble", "C4:7F:0E:00:00:01")),
    ],
)
def test_one_text_names_a_sensor(port, meaning):
    assert split_port(port, "auto", PROTOCOLS) == meaning


@pytest.mark.parametrize(
    ("port", "cause"),
    [
        ("C4:7F:0E:00:00", "is not a Bluetooth address"),
        ("witmoton:/dev/ttyUSB0", "witmoton"),
        ("nimu:", "names no device"),
        ("nimu:C4:7F:0E:00:00:01", "only WitMotion"),
        ("nimu:sim", "give sim alone"),
    ],
)
def test_a_bad_name_is_refused(port, cause):
    with pytest.raises(KinawareError, match=cause):
        split_port(port, "auto", PROTOCOLS)
