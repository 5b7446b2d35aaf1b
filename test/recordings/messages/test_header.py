"""Our decoders and encoders against rosbags, which shares no code with them."""

import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rosbags.typesys import Stores, get_typestore

from kinaware.recordings.messages import gps
from kinaware.recordings.messages.header import with_stamp_if_zero
from kinaware.recordings.messages.imu import decode_imu, encode_imu
from kinaware.recordings.messages.wrench import decode_wrench

STORE = get_typestore(Stores.ROS2_JAZZY)
IMU, WRENCH = "sensor_msgs/msg/Imu", "geometry_msgs/msg/WrenchStamped"
FRAMES = st.text("aé_/", max_size=17)


def messages(frame, little, stamp_ns=7_250_000_000):
    """An IMU reading, a fix, a velocity and a wrench, as rosbags serialises them."""
    imu = STORE.deserialize_cdr(encode_imu(stamp_ns, frame, (1, 2, 3), (4, 5, 6)), IMU)
    fix = STORE.deserialize_cdr(gps.encode_fix(0, 47.5, 19.0, 3.0), gps.FIX)
    velocity = STORE.deserialize_cdr(gps.encode_velocity(0, 2.5), gps.VELOCITY)
    fix.header = velocity.header = imu.header
    pair = STORE.types["geometry_msgs/msg/Wrench"](imu.linear_acceleration, imu.angular_velocity)
    return [
        bytes(STORE.serialize_cdr(each, each.__msgtype__, little_endian=little))
        for each in (imu, fix, velocity, STORE.types[WRENCH](imu.header, pair))
    ]


@given(FRAMES, st.booleans())
def test_any_frame_name_and_either_byte_order_give_the_same_values(frame, little):
    imu, fix, velocity, wrench = messages(frame, little)
    np.testing.assert_equal(decode_imu(imu, 0), (7.25, *[np.nan] * 4, 4, 5, 6, 1, 2, 3))
    assert gps.decode_fix(fix, 0) == (7.25, 47.5, 19.0, 3.0)
    assert gps.decode_velocity(velocity, 0) == (7.25, 2.5)
    assert decode_wrench(wrench, 0) == (frame, (7.25, 3, 4, 5))


@pytest.mark.parametrize("little", [True, False])
def test_only_a_stamp_of_zero_is_replaced(little):
    stamped, unstamped = messages("imu", little)[0], messages("imu", little, 0)[0]
    assert decode_imu(unstamped, 99.0)[0] == 99.0
    assert with_stamp_if_zero(unstamped, 7_250_000_000) == stamped
    assert with_stamp_if_zero(stamped, 1) == stamped


def test_a_message_that_is_cut_short_raises_the_one_error_that_callers_catch():
    decoders = (decode_imu, gps.decode_fix, gps.decode_velocity, decode_wrench)
    for decode, cdr in zip(decoders, messages("plate", True), strict=True):
        for size in range(40):
            with pytest.raises(struct.error):
                decode(cdr[:size], 0)
