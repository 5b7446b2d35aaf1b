"""One clean signal, written as other programs would write it, must read back the same."""

import csv
import shlex
import zipfile

import c3d
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kinaware.errors import KinawareError
from kinaware.recordings.exports import folders
from kinaware.recordings.hints import Hints
from kinaware.recordings.reader import Selection, read_recording
from kinaware.recordings.tables import cells
from kinaware.signal.samples import ACCELERATION, LINEAR_ACCELERATION
from support import shared
from support.layouts import (
    CENTRE_M,
    FORCE_N,
    T,
    check,
    decimal_commas,
    read,
    table,
    workbook,
    zipped,
)

PHYPHOX = table(
    '"Time (s)",<"Acceleration @ (m/s^2)">,"Absolute acceleration (m/s^2)"', "{t},{a},9"
)
PHYPHOX_LINEAR = table('"Time (s)",<"Linear Acceleration @ (m/s^2)">', "{t:E},{lin}")
PHYPHOX_GYRO = table('"Time (s)",<"Gyroscope @ (rad/s)">', "{t:E},{w}")
PHYPHOX_GPS = table(
    "Time (s),Latitude (°),Longitude (°),Height (m),Velocity (m/s),Direction (°),"
    "Horizontal Accuracy (m),Vertical Accuracy (°)",
    "{t},{lat},4.5,3,1.5,NaN,4,9",
    every=100,
)
TABLES = {
    "phyphox": ("a", PHYPHOX),
    "phyphox without g": ("l", PHYPHOX_LINEAR),
    "phyphox with tabs": ("a", decimal_commas(PHYPHOX.replace(",", "\t"))),
    "Sensor Logger combined": (
        "awp",
        table(
            "time,seconds_elapsed,<accelerometer_@>,<gravity_@>,<gyroscope_@>,"
            "<accelerometerUncalibrated_@>,location_speedAccuracy,location_speed,"
            "location_longitude,location_latitude",
            "{ns},{t},{lin},{grav},{w},{a_g},0.3,1.5,4.5,{lat}",
        ),
    ),
    "Sensor Logger with a row for each reading": (
        "aw",
        table(
            "time,seconds_elapsed,<accelerometer_@>,<totalAcceleration_@>,<gyroscope_@>",
            "{ns},{t},{lin},,,,,,\n{ns},{t},,,,{a},,,\n{ns},{t},,,,,,,{w}",
        ),
    ),
    "Physics Toolbox with comments": (
        "a",
        table("# sensor:g_force\n# Requested Sample Rate: 50 Hz\ntime,<gF@>,TgF", "{t},{a_g},1"),
    ),
    "a browser's motion events": (
        "a",
        table("timestamp,<acceleration.@>,<accelerationIncludingGravity.@>", "{ms},{lin},{a}"),
    ),
    "MATLAB Mobile": ("a", table("Timestamp,<$>", "{at:%d-%b-%Y %H:%M:%S.%L},{a}")),
    "Science Journal": ("a", table("relative_time,<Acc$>,DecibelSource", "{ms},{a},")),
    "R with row names": ("a", table('"","time",<"acc_@">', '"{n}",{t},{a}')),
    "Physics Toolbox linear": ("l", table("time,<a@>,aT", "{t},{lin},1")),
    "Physics Toolbox units": ("l", table("time,<a@ (m/s^2)>,aT (m/s^2)", "{t},{lin},1")),
    "Physics Toolbox clock": ("a", table("time,<gF@>,TgF", "{at:%H:%M:%S:%L},{a_g},1")),
    "Physics Toolbox four digits": ("a", table("time,<gF@>,TgF", "{at:%H:%M:%S:%L}0,{a_g},1")),
    "Physics Toolbox multi": (
        "awp",
        decimal_commas(
            table(
                "\ntime,<gF@>,<a@>,<w@>,p,<B@>,Azimuth,Pitch,Roll,Latitude,Longitude,Speed (m/s),",
                "{t},{a_g},{lin},{w},1013,{mag},1,2,3,{lat},4.5,1.5,",
                ";",
            )
        ),
    ),
    "AndroSensor": (
        "alwp",
        table(
            "sep=,\n<ACCELEROMETER $ (m/s²)>,<GRAVITY $ (m/s²)>,<LINEAR ACCELERATION $ (m/s²)>,"
            "<GYROSCOPE $ (rad/s)>,LIGHT (lux),<MAGNETIC FIELD $ (μT)>,ORIENTATION Z (azimuth °),"
            "LOCATION Latitude : ,LOCATION Longitude : ,LOCATION Speed ( Kmh),"
            "LOCATION Accuracy ( m),Satellites in range,Time since start in ms ,"
            "YYYY-MO-DD HH-MI-SS_SSS",
            "{a},{grav},{lin},{w},80,{mag},9,{lat},4.5,{kmh},4,7 / 19,{ms},"
            "{at:%Y-%m-%d %H:%M:%S:%L}",
            ";",
        ),
    ),
    "SensorLog": (
        "awp",
        table(
            "loggingTime(txt),loggingSample(N),locationTimestamp_since1970(s),"
            "locationLatitude(WGS84),locationLongitude(WGS84),locationSpeed(m/s),"
            "locationHorizontalAccuracy(m),<locationHeading$(µT)>,"
            "accelerometerTimestamp_sinceReboot(s),<accelerometerAcceleration$(G)>,"
            "<gyroRotation$(rad/s)>,motionYaw(rad),<motionRotationRate$(rad/s)>,"
            "<motionUserAcceleration$(G)>,<motionQuaternion$(R)>,<motionGravity$(G)>,"
            "activity(txt),pedometerStartDate(txt),pedometerAverageActivePace(s/m)",
            "{at:%Y-%m-%d %H:%M:%S.%L} +0200,{n},{unix_s},{lat},4.5,1.5,4,{mag},{t},{a_g},{w},1,"
            "{w},{lin_g},0,0,0,{grav_g},walking,null,0",
        ),
    ),
    "Core Motion": (
        "aw",
        table(
            "timestamp,attitude.roll,<gravity.@>,<rotationRate.@>,<userAcceleration.@>",
            "{unix},0.1,{grav_g},{w},{lin_g}",
        ),
    ),
    "MetaWear": (
        "a",
        table(
            "epoch (ms),time (01:00),elapsed (s),<@-axis (g)>",
            "{unix_ms},{at:%Y-%m-%dT%H.%M.%S.%L},{t},{a_g}",
        ),
    ),
    "Xsens MT": (
        "alw",
        table(
            "// Start Time: Unknown\n// Update Rate: 100.0Hz\n// Filter Profile: human (46.1)\n"
            "PacketCounter,SampleTimeFine,Year,Month,Day,Second,UTC_Nano,<Acc_$>,<FreeAcc_$>,"
            "<Gyr_$>,<Mag_$>,<VelInc_$>,Roll",
            "{n:05d},,,,,,,{a},{lin},{w},{mag},{w},3",
            "\t",
        ),
    ),
    "Xsens fine clock": (
        "aw",
        table("PacketCounter,SampleTimeFine,<Acc_$>,<Gyr_$>", "{n},{fine},{a},{w}"),
    ),
    "Xsens DOT": (
        "aw",
        table(
            "sep=,\nDeviceTag:,Left\nOutputRate:,100Hz\nStartTime: ,2024-05-06 10:00:00 CET\n\n"
            "PacketCounter,SampleTimeFine,<Euler_$>,<Acc_$>,<Gyr_$>,",
            "{n}, {us}, {mag}, {a}, {deg}, ",
        ),
    ),
    "Shimmer": (
        "aw",
        table(
            '"sep=,"\nShimmer_A1_Timestamp_Unix_CAL,<Shimmer_A1_Accel_LN_$_CAL>,'
            "<Shimmer_A1_Accel_WR_$_CAL>,<Shimmer_A1_Gyro_$_CAL>,\nms,<m/(s^2)>,<m/(s^2)>,<deg/s>,",
            "{unix_ms:.12E},{a},{a},{deg},",
            "\t",
        ),
    ),
    "Shimmer with four header rows": (
        "aw",
        table(
            "Shimmer,<Shimmer>,<Shimmer>,<Shimmer>\n"
            "Timestamp,<Low Noise Accelerometer $>,<Low Noise Accelerometer $>,<Gyroscope $>\n"
            "CAL,<RAW>,<CAL>,<CAL>\nmSecs,<no units>,<m/(sec^2)*>,<deg/sec*>",
            "{ms},{counts},{a},{deg}",
            "\t",
        ),
    ),
    "x-IMU3": (
        "aw",
        table("Timestamp (us),<Gyroscope $ (deg/s)>,<Accelerometer $ (g)>", "{us},{deg},{a_g}"),
    ),
    "WitMotion": (
        "aw",
        table(
            "time,DeviceName,ChipTime(),<Acc$(g)>,<As$(°/s)>,<Angle$(°)>,<H$(uT)>,Version()",
            "{at:%Y-%m-%dT%H:%M:%S.%L},WT901(00:0C),null,{a_g},{deg},{mag},{mag},10.1.2",
            "\t",
        ),
    ),
    "WitMotion with T for temperature": (
        "aw",
        table(
            "StartTime: 2024-05-06 10:00:00.1\naddress,Time(s),<a@(g)>,<w@(deg/s)>,T(°),<h@>",
            "0x50,{at:%H:%M:%S.%L},{a_g},{deg},25.{n:03d},{mag}",
            "\t",
        ),
    ),
    "EuRoC": (
        "aw",
        table("#timestamp [ns],<w_RS_S_@ [rad s^-1]>,<a_RS_S_@ [m s^-2]>", "{ns},{w},{a}"),
    ),
    "rostopic": (
        "aw",
        table(
            "%time,field.header.seq,field.header.stamp,field.header.frame_id,"
            "<field.orientation.@>,<field.angular_velocity.@>,field.angular_velocity_covariance0,"
            "<field.linear_acceleration.@>,field.linear_acceleration_covariance0",
            "{ns},{n},{ns},imu,0,0,0,{w},0,{a},0",
        ),
    ),
    "seconds and nanoseconds": (
        "a",
        table(
            "header.stamp.secs,header.stamp.nsecs,<linear_acceleration.@>", "{unix_s},{nanos},{a}"
        ),
    ),
    "long": (
        "aw",
        table(
            "timestamp,sensor,<@>",
            "{unix_ms},ACC,{a}\n{unix_ms},GYRO,{w}\n{unix_ms},MAG,{mag}",
        ),
    ),
    "ActiGraph": (
        "a",
        table(
            "--- Data File Created By ActiGraph date format M/d/yyyy at 100 Hz  Filter Normal ---\n"
            "Start Time 10:00:00\nEpoch Period (hh:mm:ss) 00:00:00\n-----\n<Accelerometer $>",
            "{a_g}",
        ),
    ),
    "Axivity": ("a", table("", "{at:%Y-%m-%d %H:%M:%S.%L},{a_g}")),
    "Gulf Coast": (
        "a",
        table(";Title, logger\n;SampleRate, 100,Hz\n;Headers, time,<A@>", "{t},{a_g}"),
    ),
    "Delsys": (
        "a",
        table(
            "X[s],Trigno 1: EMG 1 [V],<X[s],Trigno 1: Acc 1.$ [g]>",
            "{t},0.001,{t},{a_g[0]},{t},{a_g[1]},{t},{a_g[2]}",
        ),
    ),
    "date and time apart": (
        "a",
        table("Date,Time,<Acc$ [mg]>", "{at:%d/%m/%Y},{at:%H:%M:%S.%L},{a_mg}"),
    ),
    "hours to milliseconds": (
        "a",
        table("hour,minute,second,millisecond,<acc@>", "{at:%H,%M,%S,%L},{a}"),
    ),
    "numbered axes": ("aw", table("time,acc[0],acc[1],acc[2],gyro_0,gyro_1,gyro_2", "{t},{a},{w}")),
    "millimetres": ("a", table("time,<acc @ (mm/s²)>", "{t},{a_mm}")),
    "an index and notes": (
        "a",
        table(",subject,activity,label,device,timestamp,<@>", "{n},al,walk,a,phone,{ns},{a}"),
    ),
    "semicolons after rows": ("a", table("timestamp,<@-axis>", "{ns},{a};")),
    "BioWare": (
        "fc",
        table(
            "BioWare Version 5.3 Export\nDevice:, 9286, 9286, 9286, 9286, 9286\n"
            "Samples (#):,300,300,300,300,300\nRate (Hz):,100.0,100.0,100.0,100.0,100.0\n"
            "Normalized force (N):,700,700,700,700,700\nabs time (s),<F@>,Ax,Ay\n,N,N,N,m,m",
            "{t},3,-2,{f},{cop}",
            "\t",
        ),
    ),
    "Vicon": (
        "fc",
        table(
            "Devices\n100\n,,Plate - Force,,,Plate - Moment,,,Plate - CoP,,\n"
            "Frame,Sub Frame,<F@>,<M@>,<C@>\n,,<N>,<N.mm>,<mm>",
            "{n},0,3,2,-{f},{mag},{cop_mm},0",
        )
        + "\nTrajectories\n100\n,,Heel,,\nFrame,Sub Frame,X,Y,Z\n,,mm,mm,mm\n1,0,5,6,7\n",
    ),
    "Vicon with many parts to a frame": (
        "f",
        table("Devices\n100\nFrame,Sub Frame,<F@>\n,,<N>", "{unix_s},{part},3,2,-{f}"),
    ),
    "Qualisys": (
        "fc",
        table(
            "NO_OF_SAMPLES,300\nFREQUENCY,100\nTIME_STAMP,2024-05-06\nFORCE_PLATE_WIDTH,400\n\n"
            "SAMPLE,TIME,<Force_$>,<Moment_$>,<COP_$>,",
            "{n},{t},3,2,{f},{mag},{cop_mm},0,",
            "\t",
        ),
    ),
    "BDS": (
        "fc",
        table("Time[s],<F@[N]>,<M@[Nm]>,COPx[cm],COPy[cm]", "{t},3,2,{f},{w},{cop_cm}", "\t"),
    ),
    "ForceDecks": (
        "f",
        table(
            "Weight,71.3\nFrequency,100\nRecording Date,6/5/2024\n\nTime,Left,Right",
            "{t},{half},{half}",
        ),
    ),
    "ForceDecks with axes": (
        "f",
        table("Time,Z Left,Z Right,Acceleration,Velocity,Height", "{t},{half},{half},0,0.1,0"),
    ),
    "Hawkin": (
        "f",
        table(
            "Time (s),Left (N),Right (N),Combined (N),Velocity (m/s),Power (W)",
            "{t},{half},{half},{f},0.1,3",
        ),
    ),
    "Vernier": ("f", table('"Latest: Time (s)","Latest: Force (N)"', "{t},{f}")),
    "numbered plates": ("f", table("time,<F@1>,<F@2>", "{t},1,2,{half},1,2,{half}")),
    "a plate that was not used": ("f", table("time,Fz1,Fz2", "{t},{f},")),
    "a row of totals": (
        "f",
        table("Date,Time (s),Fz", "2024-05-06 10:00,{t},{f}") + "Total,448,9\n",
    ),
    "two plates by number": ("f", table("time,fp1,fp2", "{t},{half},{half}")),
    "force without names": ("f", table("", "{t},{f}")),
    "a rule under the header": ("a", table("t,<a@>\n-,-,-,-", "{t},{a}")),
    "kilonewtons": ("f", table("Time (ms),Fz (kN)", "{ms},{kn}")),
    "OpenSim": (
        "fc",
        table(
            "walk.mot\nversion=1\nnRows=300\nnColumns=19\ninDegrees=yes\nendheader\ntime,"
            "<ground_force_v@>,<ground_force_p@>,<1_ground_force_v@>,<1_ground_force_p@>,"
            "<ground_torque_@>,<1_ground_torque_@>",
            "  {t}" + ",9,{half},4,{cop[0]},0,-{cop[1]}" * 2 + ",0,1,0" * 2,
            "\t",
        ),
    ),
    "plain in g and degrees": ("aw", table("t,<a@>,<g@>", "{t},{a_g},{deg}")),
    "plain in ms": ("a", table("t,<a@>", "{ms},{a}")),
    "plain in ns": ("a", table("t,<a@>", "{ns},{a}")),
    "plain with dates": ("a", table("t,<a@>", "{at:%Y-%m-%dT%H:%M:%S.%f}Z,{a}")),
    "plain with US dates": ("a", table("t,<a@>", "{at:%m/%d/%Y %I:%M:%S.%L %p},{a}")),
    "plain with coarse stamps": ("a", table("t,<a@>", "{coarse},{a}")),
    "plain with rows twice": ("a", table("t,<a@>", "{t},{a}\n{t},{a}")),
    "plain with negative force": ("f", table("t,fz", "{t},-{f}")),
    "plain with GPS repeated": ("ap", table("t,<a@>,lat,lon,speed", "{t},{a},{lat},4.5,1.5")),
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table_gives_the_clean_result(tmp_path, monkeypatch, name):
    holds, text = TABLES[name]
    check(read(tmp_path / "r.csv", text), holds)
    monkeypatch.setattr(cells, "_BLOCK_CHARACTERS", len(text) // 3)
    check(read(tmp_path / "r.csv", text), holds)


@pytest.mark.parametrize(
    "forces",
    [
        ["990", "1,200"],
        ["990,5", "1.200"],
        ["990.0", "1,200.0"],
        ["990,0", "1.200,0"],
        ["990", "1\u00a0200"],
        ["990,000", "1200,000"],
    ],
)
@pytest.mark.parametrize("mark", ",;")
def test_thousands_are_told_from_decimals(tmp_path, forces, mark):
    rows = [["t", "fz"], *enumerate(forces)]
    with (path := tmp_path / "r.csv").open("w", newline="") as stream:
        csv.writer(stream, delimiter=mark).writerows(rows)
    assert read(path).channels["fz"] == pytest.approx([990, 1200], abs=0.5)


def sensor_logger(platform, sign=""):
    def sensor(name, sign=""):
        return table("time,seconds_elapsed,z,y,x", f"{{ns}},{{t}},{{{name}:{sign}}}")

    return {
        "Accelerometer.csv": sensor("lin_zyx", sign),
        "AccelerometerUncalibrated.csv": sensor("a_g"),
        "Gravity.csv": sensor("grav_zyx", sign),
        "Gyroscope.csv": sensor("w_zyx"),
        "Magnetometer.csv": sensor("mag"),
        "Annotation.csv": "",
        "Barometer.csv": table("time,seconds_elapsed,pressure", "{ns},{t},1013", every=100),
        "Metadata.csv": f"version,device name,platform\n2,phone,{platform}\n",
        "Location.csv": table(
            "time,seconds_elapsed,speedAccuracy,horizontalAccuracy,speed,longitude,latitude",
            "{ns},{t},0.2,4,1.5,4.5,{lat}",
            every=100,
        ),
    }


PHYPHOX_ANDROID = {
    "Accelerometer.csv": PHYPHOX,
    "Linear Acceleration.csv": PHYPHOX_LINEAR,
    "Gyroscope.csv": PHYPHOX_GYRO,
    "Location.csv": PHYPHOX_GPS,
}
EXPORTS = {
    "phyphox Android": ("awp", PHYPHOX_ANDROID | {"meta/time.csv": "event,time\nSTART,0\n"}),
    "phyphox iOS": (
        "aw",
        {
            "Accelerometer.csv": table("Time (s),<$ (m/s^2)>", "{t},{a}"),
            "Linear Accelerometer.csv": table("Time (s),<$ (m/s^2)>", "{t},{lin}"),
            "Gyroscope.csv": table("Time (s),<$ (rad/s)>", "{t},{w}"),
            "Location.csv": PHYPHOX_GPS.partition("\n")[0],
        },
    ),
    "phyphox raw": ("a", {"Raw Data.csv": PHYPHOX, "meta/device.csv": "property,value\n"}),
    "phyphox raw without g": ("l", {"Raw Data.csv": PHYPHOX_LINEAR}),
    "Sensor Logger iOS": ("awp", sensor_logger("ios", "-")),
    "Sensor Logger Android": (
        "awp",
        sensor_logger("android")
        | {"TotalAcceleration.csv": table("time,seconds_elapsed,z,y,x", "{ns},{t},{zyx}")},
    ),
    "Sensor Logger with a watch": (
        "awp",
        sensor_logger("ios", "-")
        | {
            "WatchAccelerometer.csv": table("time,seconds_elapsed,z,y,x", "{ns},{t},{w}"),
            "WatchTotalAcceleration.csv": table("time,seconds_elapsed,z,y,x", "{ns},{t},{a}"),
        },
    ),
    "MetaWear": (
        "aw",
        {
            "A_2024-05-06T10.00.00.1_C4_Accelerometer_100.000Hz_1.4.4.csv": TABLES["MetaWear"][1],
            "A_2024-05-06T10.00.00.1_C4_Gyroscope_100.000Hz_1.4.4.csv": table(
                "epoch (ms),elapsed (s),<@-axis (deg/s)>", "{unix_ms},{t},{deg}"
            ),
        },
    ),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_reads_the_same_as_zip_nested_zip_and_folder(tmp_path, monkeypatch, name):
    holds, files = EXPORTS[name]
    check(read(zipped(tmp_path / "flat.zip", files)), holds)
    monkeypatch.setattr(cells, "_BLOCK_CHARACTERS", 5000)
    nested = {f"walk/{name}": text for name, text in files.items()}
    zipped(tmp_path / "nested.zip", nested | {"__MACOSX/walk/._Gravity.csv": "\0"})
    check(read(tmp_path / "nested.zip"), holds)
    with zipfile.ZipFile(tmp_path / "nested.zip") as archive:
        archive.extractall(tmp_path)
    check(read(tmp_path / "walk"), holds)


def test_gravity_alone_is_no_recording(tmp_path):
    with pytest.raises(KinawareError, match="gravity alone"):
        read(tmp_path / "Gravity.csv", sensor_logger("ios")["Gravity.csv"])


def test_a_workbook_has_a_sheet_for_each_sensor(tmp_path):
    sheets = PHYPHOX_ANDROID | {"Metadata Device": "property,value\nversion,new\n"}
    check(read(workbook(tmp_path / "r.xlsx", sheets)), "awp")
    check(read(workbook(tmp_path / "r.xlsx", {"Notes": "a walk\n", "Sheet2": PHYPHOX})), "a")


def test_select_takes_one_recording_of_a_zip_with_all_its_sensors(tmp_path):
    files = {f"walk/{name}": text for name, text in sensor_logger("ios", "-").items()}
    files |= {f"run/{name}": text for name, text in sensor_logger("android").items()}
    with pytest.raises(KinawareError, match=r"several recordings.*--select"):
        read(path := zipped(tmp_path / "r.zip", files))
    for name in ("walk", "run"):
        check(read(path, select=name), "awp")


def write_c3d(path):
    """One plate of type 2, whose z points down, in the middle of the lab."""
    writer = c3d.Writer(point_rate=10, analog_rate=100)
    x_mm, y_mm = 1000 * CENTRE_M.T * [[1], [-1]]
    analog = np.array([0 * T, 0 * T, -FORCE_N, -FORCE_N * y_mm, FORCE_N * x_mm, 0 * T])
    frames = np.empty((30, 2), object)
    for frame, part in zip(frames, np.hsplit(analog, 30), strict=True):
        frame[0], frame[1] = np.zeros((1, 5), np.float32), part
    writer.add_frames(frames)
    writer.set_point_labels(["heel"])
    writer.set_analog_labels(["Fx", "Fy", "Fz", "Mx", "My", "Mz"])
    group = writer.add_group(9, "FORCE_PLATFORM", "")
    group.add("USED", "", 2, "<h", 1)
    corners = [[300, -200, 0], [-300, -200, 0], [-300, 200, 0], [300, 200, 0]]
    for name, values in {
        "TYPE": np.int16([2]),
        "CHANNEL": np.int16([range(1, 7)]),
        "ORIGIN": np.float32([[0, 0, 0]]),
        "CORNERS": np.float32([corners]),
    }.items():
        group.add(name, "", values.itemsize, None, values.tobytes(), *values.shape[::-1])
    with path.open("wb") as stream:
        writer.write(stream)
    return path


def test_c3d(tmp_path):
    check(read(path := write_c3d(tmp_path / "r.c3d")), "fc")
    with pytest.raises(KinawareError, match=r"give --select 1$"):
        read(path, select="2")


def test_limits_of_zips_and_workbooks(tmp_path, monkeypatch):
    many = zipped(tmp_path / "many.zip", {f"{n}.csv": "" for n in range(folders.MOST_MEMBERS + 1)})
    with pytest.raises(KinawareError, match=r"many.zip: more than the limit"):
        read(many)
    monkeypatch.setattr(folders, "MOST_UNPACKED_BYTES", 1000)
    monkeypatch.setattr(folders, "MOST_WORKBOOK_BYTES", 1000)
    for write, name in ((zipped, "r.zip"), (workbook, "r.xlsx")):
        with pytest.raises(KinawareError, match=f"{name}: .*limit"):
            read(write(tmp_path / name, {"Raw Data.csv": PHYPHOX}))


@pytest.mark.parametrize("name", ["r.zip", "r.xlsx", "r.c3d"])
def test_a_damaged_file_is_refused_in_one_line(tmp_path, name):
    path, files = tmp_path / name, {"Raw Data.csv": PHYPHOX}
    write = {"r.zip": zipped, "r.xlsx": workbook}.get(name, lambda path, _: write_c3d(path))
    whole = write(path, files).read_bytes()
    for damaged in (b"", whole[:600], whole[:520] + b"\xff" * 3000 + whole[3520:]):
        path.write_bytes(damaged)
        with pytest.raises(KinawareError, match=rf"{name}[^\n]*$"):
            read(path)


@pytest.mark.parametrize("folder", ["exports", "exports/more"])
def test_real_exports_give_their_expected_reading(kinaware, tmp_path, folder):
    with shared(f"{folder}/expected.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    for row in rows:
        path, out = shared(f"{folder}/{row['path']}"), tmp_path / "out.csv"
        assert kinaware("convert", path, out, *shlex.split(row["options"]))[0] == 0
        samples = read(out)
        motion = LINEAR_ACCELERATION if 0 < float(row["median"] or 0) < 1 else ACCELERATION
        sizes = np.linalg.norm(samples.matrix(["fz"] if row["kind"] == "force" else motion), axis=1)
        found = {"duration_s": np.ptp(samples.t), "median": np.nanmedian(sizes)}
        if row["median_speed_m_s"]:
            found["median_speed_m_s"] = np.nanmedian(samples.channels["speed"])
        expected = {key: float(row[key]) for key in found if row[key]}
        assert {key: found[key] for key in expected} == pytest.approx(expected, rel=0.02), path


NAMES = "t time frame sensor ax ay az x y z gx Fz Fx COPx COPy lat speed (g) Left Right device"
VALUES = ["", "0", "1", "-700", "9.8", "1e300", "inf", "nan", "acc", "10:00:01", '"', "1,5"]


@given(
    st.lists(st.sampled_from(NAMES.split()), max_size=6),
    st.lists(st.lists(st.sampled_from(VALUES), min_size=6, max_size=6), max_size=5),
    st.sampled_from(",;\t "),
    st.sampled_from([0, 100]),
)
def test_any_table_is_read_or_refused_in_one_line(tmp_path_factory, names, rows, mark, rate_hz):
    text = "\n".join(mark.join(row[: len(names) or 3]) for row in [names, *rows])
    try:
        samples = read(tmp_path_factory.getbasetemp() / "r.csv", text, rate_hz=rate_hz)
    except KinawareError as error:
        assert "\n" not in str(error)
    else:
        assert np.isfinite(samples.t).all()


def test_degrees_that_show_only_after_a_long_rest_are_not_read_as_radians(tmp_path):
    rows = (f"{n / 100},0,0,9.81,{0.1 if n < 90_000 else 200},0,0\n" for n in range(95_000))
    (path := tmp_path / "night.csv").write_text(
        "time,accX,accY,accZ,gyrX,gyrY,gyrZ\n" + "".join(rows)
    )
    with pytest.raises(KinawareError, match=r"from 900 s on; give --read gyro_unit="):
        read_recording(path)
    samples = read_recording(path, Selection(hints=Hints(gyro_unit="deg/s")))
    assert samples.channels["gx"][-1] == pytest.approx(np.radians(200))
