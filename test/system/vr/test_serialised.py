"""The bytes that the VR chain reads and writes itself, against rclpy's own."""

import struct

import pytest
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message, serialize_message

from kinaware import msg
from kinaware.nodes.runtime.base import to_stamp
from kinaware.nodes.vr import serialised
from kinaware.vr.datagrams import View

VIEW = View(1700000000.25, -1.5, (1.0, 2.0, 3.0), (0.0, 0.0, 0.6, 0.8))
#: Names of these lengths need every amount of padding.
FRAMES = ["f" * length for length in range(9)]


def odometry(frame_id, child_frame_id):
    message = Odometry(child_frame_id=child_frame_id)
    message.header.stamp, message.header.frame_id = to_stamp(VIEW.t), frame_id
    position, q = message.pose.pose.position, message.pose.pose.orientation
    position.x, position.y, position.z = VIEW.position_m
    q.x, q.y, q.z, q.w = VIEW.orientation
    message.twist.twist.linear.x = VIEW.speed_m_s
    return message


@pytest.mark.parametrize("frame_id", FRAMES)
def test_poses_and_odometry(frame_id):
    expected = odometry(frame_id, "vr_camera")
    assert deserialize_message(serialised.encode_odometry(VIEW, frame_id), Odometry) == expected
    pose = deserialize_message(serialised.encode_pose(VIEW, frame_id), PoseStamped)
    assert (pose.header, pose.pose) == (expected.header, expected.pose.pose)
    for child_frame_id in FRAMES:
        cdr = serialize_message(odometry(frame_id, child_frame_id))
        assert serialised.decode_odometry(cdr) == VIEW
    with pytest.raises(struct.error):
        serialised.decode_odometry(cdr[:100])


def test_speeds():
    message = msg.Speed(speed_m_s=-1.5, in_place=True)
    message.header.stamp = to_stamp(VIEW.t)
    assert deserialize_message(serialised.encode_speed(VIEW.t, -1.5, True), msg.Speed) == message
    for frame_id in FRAMES:
        message.header.frame_id = frame_id
        assert serialised.decode_speed(serialize_message(message)) == (VIEW.t, -1.5)
