"""Our bags under independent readers, and others' bags under ours."""

import logging

import numpy as np
import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
from rosbags import rosbag2
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

from kinaware.errors import KinawareError
from kinaware.recordings.bags.bag import Topic
from kinaware.recordings.bags.bag_samples import IMU
from kinaware.recordings.bags.bag_writer import BagWriter
from kinaware.recordings.bags.definitions import definition_of
from kinaware.recordings.hints import Hints
from kinaware.recordings.messages.imu import decode_imu, encode_imu
from kinaware.recordings.playback import open_playlist
from kinaware.recordings.reader import Selection, read_recording
from support import needs, shared

START_NS = 1_700_000_000 * 10**9
TYPES = get_typestore(Stores.LATEST)


def imu(number, stamped=True):
    return encode_imu(
        (START_NS + number * 10**7) * stamped, "imu", (number / 100, 0, 9.8), (0, 1, 0)
    )


def write(folder, topics=("/imu",), stamped=True, count=100):
    writer = BagWriter(folder)
    for name in topics:
        writer.add_topic(Topic(name, IMU, definition_of(IMU)))
    for number in range(count):
        for name in topics:
            writer.write(name, START_NS + 5 + number * 2 * 10**7, imu(number, stamped))
        if number % 10 == 9:
            writer.flush()
    writer.close()
    return folder


def assert_samples(samples, count=100, step_s=0.01):
    assert samples.t == pytest.approx(np.arange(count) * step_s, abs=1e-6)
    assert samples.channels["ax"].tolist() == [number / 100 for number in range(count)]


@given(st.text(max_size=20), st.integers(1, 2 * 10**18), st.booleans(), st.booleans())
def test_imu_bytes_agree_with_an_independent_library(frame_id, stamp_ns, has_gyro, little):
    gyro = (4.0, 5.0, 6.0) if has_gyro else None
    message = TYPES.deserialize_cdr(encode_imu(stamp_ns, frame_id, (1.0, 2.0, 3.0), gyro), IMU)
    assert (message.header.frame_id, message.linear_acceleration.y) == (frame_id, 2)
    assert message.header.stamp.sec * 10**9 + message.header.stamp.nanosec == stamp_ns
    assert message.angular_velocity_covariance[0] == (0 if has_gyro else -1)
    row = decode_imu(bytes(TYPES.serialize_cdr(message, IMU, little_endian=little)), 0.0)
    expected = [stamp_ns / 1e9, *[np.nan] * 4, *(gyro or [np.nan] * 3), 1, 2, 3]
    assert row == pytest.approx(expected, nan_ok=True)


def test_two_independent_readers_decode_our_bag_from_its_own_definitions(tmp_path):
    needs("rclpy")  # whose packages hold the definitions
    bag = write(tmp_path / "bag")
    with AnyReader([bag]) as reader:
        assert (reader.message_count, reader.start_time) == (100, START_NS + 5)
        messages = [reader.deserialize(raw, each.msgtype) for each, _, raw in reader.messages()]
    with (bag / "bag_0.mcap").open("rb") as stream:
        reader = make_reader(stream, validate_crcs=True, decoder_factories=[DecoderFactory()])
        assert reader.get_header().profile == "ros2"
        messages += [each.decoded_message for each in reader.iter_decoded_messages()]
    assert [each.linear_acceleration.x for each in messages] == [n / 100 for n in range(100)] * 2


def test_time_is_the_header_stamp_or_else_the_time_of_receipt(tmp_path):
    assert_samples(read_recording(write(tmp_path / "stamped")))
    assert_samples(read_recording(bare := write(tmp_path / "bare", stamped=False)), step_s=0.02)
    needs("rclpy")
    played = [decode_imu(item.content, 0.0)[0] for item in open_playlist(bare).items()]
    assert np.diff(played) == pytest.approx(0.02, abs=1e-6)


@given(st.floats(0.3, 1))
def test_a_bag_cut_anywhere_gives_all_whole_chunks(tmp_path_factory, share):
    bag = write(tmp_path_factory.mktemp("cut") / "bag", count=300)
    (bag / "metadata.yaml").unlink()
    content = (bag / "bag_0.mcap").read_bytes()
    (bag / "bag_0.mcap").write_bytes(content[: int(share * len(content))])
    samples = read_recording(bag)
    assert len(samples) >= 300 * (share - 0.25)
    assert_samples(samples, len(samples))


@pytest.mark.parametrize("storage", ["SQLITE3", "MCAP"])
@pytest.mark.parametrize("form", ["whole", "no metadata", "lone file", "FILE", "MESSAGE"])
def test_bags_of_another_writer(tmp_path, storage, form):
    writer = rosbag2.Writer(
        path := tmp_path / "bag", version=9, storage_plugin=rosbag2.StoragePlugin[storage]
    )
    if form.isupper():
        writer.set_compression(rosbag2.CompressionMode[form], rosbag2.CompressionFormat.ZSTD)
    with writer:
        connection = writer.add_connection("/imu", IMU, typestore=TYPES)
        for number in range(100):
            writer.write(connection, START_NS + number, imu(number))
    if form in ("no metadata", "lone file"):
        (path / "metadata.yaml").unlink()
    assert_samples(read_recording(next(path.iterdir()) if form == "lone file" else path))


def split_bag(folder, storage, by_message=False):
    """600 messages in three files, as a killed recorder leaves them: the last not yet packed."""
    folder.mkdir()
    for part in range(3):
        own = folder.with_name(f"bag_{part}")
        writer = rosbag2.Writer(own, version=9, storage_plugin=rosbag2.StoragePlugin[storage])
        if by_message:
            writer.set_compression(rosbag2.CompressionMode.MESSAGE, rosbag2.CompressionFormat.ZSTD)
        with writer:
            connection = writer.add_connection("/imu", IMU, typestore=TYPES)
            for number in range(200 * part, 200 * part + 200):
                writer.write(connection, START_NS + number, imu(number))
        (file,) = own.glob("bag_*")
        if part < 2 and not by_message:
            (folder / f"{file.name}.zstd").write_bytes(zstandard.compress(file.read_bytes()))
        else:
            file.rename(folder / file.name)
    return sorted(folder.iterdir())


@pytest.mark.parametrize("storage", ["SQLITE3", "MCAP"])
@pytest.mark.parametrize("by_message", [False, True])
def test_a_compressed_bag_needs_no_metadata(tmp_path, caplog, storage, by_message):
    files = split_bag(tmp_path / "bag", storage, by_message)
    files[-1].with_name(f"{files[-1].name}.zstd").write_bytes(b"it was being packed")
    assert_samples(read_recording(tmp_path / "bag"), 600)
    assert_samples(read_recording(files[0]), 200)
    assert not caplog.text


@pytest.mark.parametrize("storage", ["SQLITE3", "MCAP"])
@pytest.mark.parametrize(("part", "share"), [(1, None), (1, 0.5), (2, 0), (2, 0.7)])
def test_a_bag_gives_all_that_can_be_read_and_names_the_rest(
    tmp_path, caplog, storage, part, share
):
    file = split_bag(tmp_path / "bag", storage)[part]
    if share is None:
        file.unlink()
    else:
        file.write_bytes(file.read_bytes()[: int(share * file.stat().st_size)])
    numbers = set((100 * read_recording(tmp_path / "bag").channels["ax"]).round())
    assert {n for n in range(600) if n // 200 != part} <= numbers < set(range(600))
    assert len(numbers) > 450 or (storage, share) != ("SQLITE3", 0.7)
    assert f"bag_{part}." in caplog.text


def test_a_bag_in_other_units_gets_a_warning_whose_option_works(tmp_path, caplog):
    caplog.set_level(logging.WARNING, "kinaware")
    writer = BagWriter(bag := tmp_path / "bag")
    for name in ("/imu", "/silent"):
        writer.add_topic(Topic(name, IMU))
    for n in range(50):
        writer.write(
            "/imu", START_NS + n, encode_imu(START_NS + n * 10**7, "", (0, 0, 1), (90, 0, 0))
        )
    writer.close()
    read_recording(bag)
    assert "accel_unit=g" in caplog.text
    assert "gyro_unit=deg/s" in caplog.text
    samples = read_recording(bag, Selection(hints=Hints(accel_unit="g", gyro_unit="deg/s")))
    assert samples.matrix(["az", "gx"])[0] == pytest.approx([9.80665, np.pi / 2])


def test_a_real_humble_bag_with_zero_stamps_and_gravity_removed():
    samples = read_recording(shared("exports/imu_recording"))
    assert (len(samples), samples.duration_s) == (1041, pytest.approx(104.199, abs=0.001))
    assert np.median(np.linalg.norm(samples.matrix(["ax", "ay", "az"]), axis=1)) == pytest.approx(
        9.829, abs=0.005
    )
    assert np.median(
        np.linalg.norm(samples.matrix(["lax", "lay", "laz"]), axis=1)
    ) == pytest.approx(0.439, abs=0.005)


def test_a_real_ros_1_bag():
    path = shared("exports/walking_trial_2022-08-05-13-13-34.bag")
    samples = read_recording(path, Selection("/footSensor/nav/filtered_imu/data"))
    assert (len(samples), samples.duration_s) == (71, pytest.approx(6.996, abs=0.01))
    assert np.median(np.linalg.norm(samples.matrix(["ax", "ay", "az"]), axis=1)) == pytest.approx(
        9.803, abs=0.005
    )


def test_choosing_among_topics(tmp_path):
    bag = write(tmp_path / "bag", ["/left/imu/data_raw", "/left/imu/data", "/right/imu/data_raw"])
    with pytest.raises(
        KinawareError, match=r"--select from /left/imu/data_raw, /right/imu/data_raw$"
    ):
        read_recording(bag)
    for name in ("/left/imu/data_raw", "/right/imu/data_raw", "right/imu/data_raw"):
        assert_samples(read_recording(bag, Selection(name)))
    assert [each.name for each in open_playlist(bag, "/left/imu/data").topics] == ["/left/imu/data"]
    renamed = open_playlist(bag, "hand", ["right/imu/data_raw"])
    assert [item.topic for item in renamed.items()] == ["hand"] * 100


def test_a_bag_is_never_overwritten(tmp_path):
    bag = write(tmp_path / "bag")
    with pytest.raises(KinawareError, match="bag: already exists"):
        BagWriter(bag)
    assert_samples(read_recording(bag))


@pytest.mark.parametrize("name", ["x.mcap", "x.db3", "x.bag"])
@pytest.mark.parametrize("content", [b"", b"not a bag at all" * 99])
def test_a_file_that_is_no_bag_is_refused(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(KinawareError, match=f"{name}: not a readable bag"):
        read_recording(tmp_path / name)
