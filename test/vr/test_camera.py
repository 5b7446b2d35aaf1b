import json
import math

import numpy as np
import pytest
from pythonosc.osc_message import OscMessage
from scipy.spatial.transform import Rotation

from kinaware.signal.planar import wrapped
from kinaware.vr.camera import Camera
from kinaware.vr.datagrams import UdpSettings, View, json_datagram, vrchat_datagram
from kinaware.vr.heading import GyroHeading


def test_a_full_circle_closes_with_no_jump_at_180_degrees():
    camera, orientations, furthest_m = Camera(), [], 0
    for step in range(501):
        camera.face(wrapped(2.5 + math.tau * step / 500))
        camera.walk(step / 50, 1.0)
        orientations.append(camera.orientation)
        furthest_m = max(furthest_m, camera.y_m)
    assert (camera.x_m, camera.y_m, furthest_m) == pytest.approx((0, 0, 10 / math.pi), abs=0.01)
    assert np.abs(np.diff(orientations, axis=0)).max() < 0.01


def test_gaps_invalid_speeds_and_being_disabled_move_nothing():
    camera = Camera()
    for t, speed_m_s in [
        (0, 1),
        (0.1, 1),
        (5, 1),
        (1, 1),
        (1.1, math.nan),
        (1.2, -1e9),
        (1.3, 1e9),
    ]:
        camera.walk(t, speed_m_s)
    camera.enabled = False
    camera.face(0)
    camera.face(1)
    camera.walk(1.4, 1)
    assert (camera.x_m, camera.yaw_rad, camera.speed_m_s) == (pytest.approx(0.1), 0, 0)


def test_a_negative_speed_goes_backward_through_the_camera_and_both_datagrams():
    camera = Camera()
    for t in (0, 0.1):
        camera.walk(t, -1.0)
    assert (camera.x_m, camera.yaw_rad) == (pytest.approx(-0.1), 0)
    view, settings = View(speed_m_s=camera.speed_m_s), UdpSettings(dead_zone=0.2)
    assert json.loads(json_datagram(0, view))["speed"] == -1
    assert OscMessage(vrchat_datagram(view, settings)).params == [pytest.approx(-0.6)]
    assert OscMessage(vrchat_datagram(View(speed_m_s=-9), settings)).params == [-1]


def test_after_recentring_ahead_is_where_the_person_faces():
    camera = Camera()
    for t, heading_rad in [(0, 0), (0.1, 2)]:
        camera.face(heading_rad)
        camera.walk(t, 1)
    camera.recentre()
    camera.face(2)
    camera.walk(0.2, 1)
    assert (camera.x_m, camera.y_m) == pytest.approx((0.1, 0))


@pytest.mark.parametrize("seed", range(3))
def test_a_tilted_gyro_with_a_wandering_bias_turns_truly_and_does_not_drift(seed):
    random, heading, yaws = np.random.default_rng(seed), GyroHeading(), []
    up = Rotation.from_quat(random.normal(size=4)).apply([0, 0, 1])
    for step, rate_rad_s in enumerate(np.repeat([0, 1.0, 0, -0.2, 0], [100, 200, 3000, 150, 100])):
        bias = np.array([0.05, -0.08, 0.03]) + step * 2e-6
        gyro = up * rate_rad_s + bias + random.normal(0, 0.005, 3)
        heading.push(step / 50, gyro, 9.8 * up + random.normal(0, 0.05, 3))
        yaws.append(heading.yaw_rad)
    assert (yaws[99], yaws[350], yaws[-1]) == pytest.approx((0, 4, 3.4), abs=0.03)
    assert yaws[350] == yaws[3290]


def yaw_after(rates_rad_s, column=None, rail=0.0):
    """A column of the six is at `rail` for the third second."""
    random, heading, up = np.random.default_rng(0), GyroHeading(), np.array([0.6, 0.48, 0.64])
    for step, rate_rad_s in enumerate(rates_rad_s):
        reading = np.concatenate([up * rate_rad_s, 9.8 * up]) + random.normal(0, 0.003, 6)
        reading[:3] = reading[:3].clip(-4.36, 4.36)
        if column is not None and 100 <= step < 150:
            reading[column] = rail
        heading.push(step / 50, reading[:3], reading[3:])
    return heading.yaw_rad


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize(("first_column", "rail"), [(0, 4.36), (0, -34.9), (3, 156.9)])
def test_one_railed_axis_does_not_turn_the_view(first_column, rail, axis):
    rates_rad_s = np.repeat([0, 1.0, 0], [200, 50, 20])
    assert yaw_after(rates_rad_s, first_column + axis, rail) == pytest.approx(1, abs=0.02)


def test_a_quick_turn_that_clips_the_gyro_still_counts():
    turn_rad_s = 7.5 * np.hanning(40)
    found_rad = yaw_after(np.concatenate([np.zeros(100), turn_rad_s]))
    assert found_rad == pytest.approx(turn_rad_s.sum() / 50, rel=0.05)


def test_the_json_datagram():
    datagram = json_datagram(17, View(12.34, 1.11, (1, 2, 3), (0, 0, 1, 0)))
    expected = {
        "seq": 17,
        "t": 12.34,
        "speed": 1.11,
        "position": [1, 2, 3],
        "orientation": [0, 0, 1, 0],
    }
    assert json.loads(datagram) == expected


@pytest.mark.parametrize(
    ("speed_m_s", "value"),
    [(0, "00000000"), (1e-9, "3e800000"), (2 / 3, "3f000000"), (9, "3f800000")],
)
def test_vrchat_gets_a_float_that_clears_its_dead_zone(speed_m_s, value):
    datagram = vrchat_datagram(View(speed_m_s=speed_m_s), UdpSettings(dead_zone=0.25))
    assert datagram.hex() == "2f696e7075742f566572746963616c00" + "2c660000" + value
