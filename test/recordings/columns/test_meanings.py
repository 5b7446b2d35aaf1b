"""Names, units and tables that were once misread, or dropped without a word."""

import logging

import numpy as np
import pytest

from kinaware.errors import KinawareError
from kinaware.recordings.reader import read_recording
from kinaware.signal.samples import ACCELERATION, GRAVITY_M_S2, ROTATION
from support.layouts import T, check, read, table, zipped

CHINESE = table(
    "时间,设备名称,片上时间(),<加速度$(g)>,<角速度$(°/s)>,<角度$(°)>,<速度$(mm/s)>,经度(),纬度(),GPS地速(km)",
    " {at:%H:%M:%S.%L},COM5,null,{a_g},{deg},{mag},{mag},4.5,{lat},{kmh},",
)
MARKERS = table("Trajectories\n100\n,,Heel,,\nFrame,Sub Frame,<$>\n,,<mm>", "{n},0,{a_mg}")
DEVICES = table("Devices\n100\n,,Plate - Force,,\nFrame,Sub Frame,<F@>\n,,<N>", "{n},0,3,2,-{f}")
CORNERS = "1,400,600,0,800,600,0\n" * 4
TABLES = {
    "Chinese": ("awp", CHINESE),
    "Chinese with full-width brackets": (
        "aw",
        table("时间\uff08秒\uff09,<$轴加速度\uff08g\uff09>,<$轴陀螺仪>", "{t},{a_g},{deg}"),
    ),
    "Japanese": ("aw", table("時刻,<加速度$[G]>,<ジャイロ$[dps]>", "{t},{a_g},{deg}")),
    "German": (
        "alw",
        table(
            "Zeit (s),<Beschleunigung @ (m/s²)>,<Lineare Beschleunigung @ (m/s²)>,"
            "<Winkelgeschwindigkeit @ (Grad/s)>,<Magnetfeld @>",
            "{t},{a},{lin},{deg},{mag}",
        ),
    ),
    "French": (
        "awp",
        table(
            "Temps (s),<Accélération @ (m/s²)>,<Vitesse angulaire @>,"
            "Latitude,Longitude,Vitesse (km/h)",
            "{t},{a},{w},{lat},4.5,{kmh}",
        ),
    ),
    "Spanish": (
        "alw",
        table(
            "Tiempo (ms),<Aceleración $>,<Aceleración lineal $>,<Giróscopo $>", "{ms},{a},{lin},{w}"
        ),
    ),
    "Russian": ("a", table("Время,<Ускорение $>", "{t},{a}")),
    "a German plate": ("f", table("Zeit,Kraft links (N),Kraft rechts (N)", "{t},{half},{half}")),
    "a French plate": ("fc", table("Temps,Force Z (N),CdP X (mm),CdP Y (mm)", "{t},{f},{cop_mm}")),
    "a Chinese plate": ("fc", table("时间,垂直力(N),压力中心X,压力中心Y", "{t},{f},{cop}")),
    **{
        names: ("fc", table(f"time,Fz,{names}", "{t},{f},{cop}"))
        for names in ("CoPX,CoPY", "COP_ML,COP_AP", "xCoP,yCoP", "CoPml,CoPap", "COPX1,COPY1")
    },
    "our names and others": (
        "awp",
        table("t,<a@>,<gyro_@>,latitude,longitude,Speed (km/h)", "{t},{a},{w},{lat},4.5,{kmh}"),
    ),
    "our force and another centre": ("fc", table("t,fz,cop_x,cop_y", "{t},{f},{cop}")),
    "Kistler without units": ("fc", table("Time,<F@>,Ax,Ay", "{t},1,2,{f},{cop}")),
    "dashes among the units": ("fc", table("time,Fz,Co Px,Co Py\n-,-,cm,cm", "{t},{f},{cop_cm}")),
    "a tab in a note": ("a", table("time,<acc_@>,note", "{t},{a},").replace(",\n", ",a\tb\n", 1)),
    "a logger's last word": ("a", table("time,<A@>", "{t},{a}") + ";shutdown: switched off\n"),
    "thousands in the clock": ("a", table("time (us),<acc_@>", '"{us:,}",{a}')),
    "Empatica": (
        "a",
        table("1495437325.00, 1495437325.00, 1495437325.00\n100.0,100.0,100.0", "{a}"),
    ),
    "a tared total": (
        "fc",
        table(
            "time,TL(kg),TR(kg),BL(kg),BR(kg),Weight(kg),CoPX(cm),CoPY(cm)",
            "{t},11,12,13,{kg},{kg},{cop_cm}",
        ),
    ),
    "a board without units": (
        "f",
        table("time,top_left,top_right,bottom_left,bottom_right,total", "{t},1,2,3,4,{kg}"),
    ),
    "corners and their centre": (
        "fc",
        table("time,Force 1,Force 2,COPx,COPy", "{t},{half},{half},{cop}"),
    ),
    "the subject's weight": ("f", table("time,Fz (N),Body weight (N)", "{t},{f},700")),
    "the wearer's weight": ("a", table("time,<acc_@>,weight (kg)", "{t},{a},71")),
    "a spreadsheet's days": ("a", table("time,<acc_@>", "{date:.11f},{a}")),
    "markers before the plates": ("f", MARKERS + "\n" + DEVICES),
    "markers without units before the plates": (
        "f",
        table("Frame,<$>", "{n},{a_mm}") + "\n" + DEVICES,
    ),
    "corners before the plates": (
        "f",
        "FORCE PLATES,,,,,,\n100,Hz,,,,,\n,Corner 1,,,Corner 2,,\nPlate#,X,Y,Z,X,Y,Z\n"
        + CORNERS
        + table("\n,Force Plate 1,,\nSample #,<Force:$>\nUnits:,<N>", "{n},1,2,{f}"),
    ),
    "GENEActiv": (
        "a",
        "Device Type,GENEActiv\0\0\0\nMeasurement Frequency,100 Hz\n"
        + "".join(
            f"Sensor type,MEMS accelerometer {a}-axis\nRange,-8 to 8\nUnits,g\n" for a in "xyz"
        )
        + "Sensor type,Lux Photodiode\nUnits,lux\n\n\n"
        + table("", "{at:%Y-%m-%d %H:%M:%S:%L},{a_g},48"),
    ),
    "three plates without a header": (
        "f",
        table("", "{t}" + ",1.5,2.5,{half},{w}" * 2 + ",0,0,0,0,0,0"),
    ),
    "plates after a counter and a clock": ("f", table("", "{n},{t}" + ",1.5,2.5,{half},{w}" * 2)),
    **{
        names: ("f", table(f"time,{names}", "{t}," + cells))
        for names, cells in {
            "Fz1,Fz2,Fz": "{half},390,{f}",
            "Left Fz,Right Fz,Fz": "{half},390,{f}",
            "Fz,Fz.1,Fz.2": "{half},{half},0",
            "Fz,Fz2,Fz3": "{f},-20,20",
            "cell 1 (kg),cell 2 (kg),Weight (kg)": "40,41,{kg}",
            "TL,TR,BL,BR,totalKg": "20,21,22,19,{kg}",
            "TL,TR,BL,BR,Mass": "20,21,22,19,{kg}",
            "links (kg),rechts (kg),Gesamtgewicht (kg)": "40,41,{kg}",
            "Force (N),Force (kg)": "{f},{kg}",
            "Fz raw,Fz filtered": "{f},{f}",
            "Force (N),Net force (N),Force (N/kg),Fz (%BW)": "{f},{kg},{kg},{kg}",
            "Fz (BW),Fz (N)": "{kg},{f}",
            "Force (N),Rate of force development": "{f},{kg}",
            "forceKN": "{kn}",
        }.items()
    },
    "results before the samples": (
        "f",
        "Time,Peak force (N)\n1.2,1500\n2.7,1550\n3.9,1600\n\n" + table("Time,Fz", "{t},{f}"),
    ),
    **{
        names: ("fc", table(f"t,fz,{names}", "{t},{f},{cop}"))
        for names in (
            *("CenterOfPressureX,CenterOfPressureY", "Px,Py", "CofP X,CofP Y", "Xcp,Ycp"),
            *("COP (M/L),COP (A/P)", "CoP medio-lateral,CoP antero-posterior"),
        )
    },
    "our centre in millimetres": ("fc", table("t,fz,copx,copy", "{t},{f},{cop_mm}")),
    "units at the end of names": ("fc", table("time,Fz,copXcm,copYcm", "{t},{f},{cop_cm}")),
    "units after a word": (
        "fc",
        table("Temps (en ms),Force (en kN),CdP X [in cm],CdP Y [in cm]", "{ms},{kn},{cop_cm}"),
    ),
    "Chinese units": (
        "fc",
        table("时间(毫秒),力(千牛),压力中心X(厘米),压力中心Y(厘米)", "{ms},{kn},{cop_cm}"),
    ),
    "x and y beside a force": ("f", table("time,Fz,x,y", "{t},{f},{cop}")),
    **{
        name: ("ap", table(f"time,<acc@>,Breite,Länge,{name}", "{t},{a},{lat},4.5,{kmh}"))
        for name in ("speedKmh", "speed_km_h")
    },
    **{
        names: ("aw", table(f"time,{names}", "{t},{a},{deg}"))
        for names in (
            *("<Ac$>,<Gy$>", "<Acceleration ($-axis)>,<ang_vel_@>", "<加速度计$>,<$方向角速度>"),
            *("<acc$ (m/s2)>,<gyr$ (m/s2)>", "<@>,<g@>"),
        )
    },
    "a field beside a gyroscope": ("w", table("time,<@>,<gyro_@>", "{t},{mag},{w}")),
    "a clock in capitals": ("a", table("CLOCK,ELAPSEDSECONDS,<ACC$>", "{coarse},{t},{a}")),
    **{
        form: ("a", table("time,<acc_@>", f"{{at:{form}}},{{a}}"))
        for form in ("%Y%m%d%H%M%S%L", "%Y%m%d_%H%M%S.%L", "%Y年%m月%d日 %H:%M:%S.%L")
    },
    "an Apple Watch, which names no unit": (
        "al",
        table("time,<gravity$>,<acceleration$>", "{t},{grav_g},{lin_g}"),
    ),
}


@pytest.fixture(autouse=True)
def every_note(caplog):
    caplog.set_level(logging.INFO, "kinaware")


@pytest.mark.parametrize("name", TABLES)
def test_a_table_gives_the_clean_result(tmp_path, name):
    holds, text = TABLES[name]
    check(read(tmp_path / "r.csv", text), holds)


def test_sensorlogs_natural_numbers_are_no_newtons(tmp_path):
    head = "loggingTime(txt),<accelerometerAcceleration$(G)>,pedometerNumberofSteps(N),label(N)"
    samples = read(tmp_path / "r.csv", table(head, "{at:%H:%M:%S.%L},{a_g},{n},0"))
    assert set(samples.channels) == set(ACCELERATION)


@pytest.mark.parametrize("head", ["t,<a@>", "time,<acc_@>"])
def test_rows_that_come_newest_first_are_refused(tmp_path, head):
    names, *rows = table(head, "{t},{a}").splitlines(keepends=True)
    with pytest.raises(KinawareError, match="runs backward; sort"):
        read(tmp_path / "r.csv", "".join([names, *reversed(rows)]), rate_hz=100)


def test_a_row_of_units_alone_holds_for_given_names(tmp_path):
    text = table("s,kN,cm,cm", "{t},{kn},{cop_cm}")
    check(read(tmp_path / "r.csv", text, columns="t,fz,copx,copy"), "fc")


@pytest.mark.parametrize(
    ("name", "encoding"), [("Chinese", "gbk"), ("Japanese", "cp932"), ("Russian", "cp1251")]
)
def test_a_code_page_is_told_by_its_words(tmp_path, name, encoding):
    holds, text = TABLES[name]
    (tmp_path / "r.csv").write_bytes(text.encode(encoding))
    check(read(tmp_path / "r.csv"), holds)


@pytest.mark.parametrize(
    "text",
    [
        MARKERS,
        table("time,<@>", "{t},{a_mg}"),
        table("time,<@>", "{t},{mag}"),
        table("time,<velocity_@>", "{t},{a}"),
        table("time,<marker_@>", "{t},{a_g}"),
        table("time,<Angular acceleration @>", "{t},{a}"),
        table("", "{t},20,-10,1000,3,-4,5"),
    ],
    ids=["markers", "millimetres", "a field", "velocity", "a marker", "angular", "an IMU's counts"],
)
def test_not_every_triple_is_an_accelerometer_or_a_plate(tmp_path, text):
    with pytest.raises(KinawareError, match="no header"):
        read(tmp_path / "r.csv", text)


def test_a_later_table_is_read_by_the_option_that_the_warning_names(tmp_path, caplog):
    text = DEVICES + "\n" + table("time,<acc_@>", "{t},{a}")
    check(read(path := tmp_path / "r.csv", text), "f")
    check(read(path, select=caplog.text.partition("--select '")[2].partition("'")[0]), "a")


def test_select_takes_no_gyroscope_from_another_sensor(tmp_path):
    text = table("time,<hip_acc_@>,<hip_gyr_@>,<foot_acc_@>", "{t},{grav},{w},{a}")
    assert tuple(read(tmp_path / "r.csv", text, select="foot").channels) == ACCELERATION


def test_new_names_keep_the_headers_units(tmp_path):
    head = "aika (ms),<k@ (g)>,<q@ (°/s)>,voima (kN),p (cm),q (cm)"
    text = table(head, "{ms},{a_g},{deg},{kn},{cop_cm}")
    check(read(tmp_path / "r.csv", text, columns="t,ax,ay,az,gx,gy,gz,fz,copx,copy"), "awfc")
    slow = read(tmp_path / "r.csv", table("s,<q@ (°/s)>", "{t},{w}"), columns="t,gx,gy,gz")
    assert slow.channels["gx"].max() == pytest.approx(np.radians(2))


def test_counts_round_a_zero_on_a_clock_in_days(tmp_path):
    text = table("", "{days:.14f},{analogue}")
    samples = read(tmp_path / "r.csv", text, counts_per_g=100, zero_counts=512, time_unit="days")
    assert samples.t[-1] == pytest.approx(T[-1])
    assert samples.channels["az"].mean() == pytest.approx(0.8 * GRAVITY_M_S2, rel=0.02)


def emptied(row, rows):
    lines = table("time,<acc_@>", "{t},{a}").split("\n")
    for at in rows:
        lines[at] = row.format(*lines[at].split(","))
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("text", "hints", "said", "absent"),
    [
        (emptied("{0},{1},,{3}", range(1, 301)), {}, "no values under 'acc_y'", "ay"),
        (emptied("{0},{1},,{3}", range(200, 301)), {}, "'acc_y' is empty in many rows", ""),
        (emptied("#DIV/0!,{1},{2},{3}", [1]), {}, "1 row has no time", ""),
        (table("time,accX (g),accY (g)", "{t},0,1"), {}, "it has only 'accX (g)'", "az"),
        (emptied("NaN,{1},{2},{3}", [50, 60]), {}, "2 rows have no time", ""),
        (table("time,Fz,CoP foo,CoP bar", "{t},{f},{cop}"), {}, "not read: 'CoP foo'", "copx"),
        (table("time,Fz,COPx", "{t},{f},{cop[0]}"), {}, "centre of pressure is left out", "copx"),
        (table("time,Fz,COPx,COPy", "{t},{f},{w[0]},{w[1]}"), {}, "may be cm or mm", "copx"),
        (table("", "{t},{f},{cop}"), {"columns": "t,fz,copx,copy"}, "is taken as m ", ""),
        (table("", "{t},{w}"), {"columns": "t,gx,gy,gz"}, "is taken as rad/s", ""),
        (table("", "{t},{a},{w}"), {"columns": "t,ax,ay,az"}, "after those are left out", "gx"),
        (table("time,Force", "{t},{kg}"), {}, "force is taken as N", ""),
        (table("time,<a@>,<g@>", "{t},{counts},3,-9,1"), {"counts_per_g": 4096}, "counts", "gx"),
        (table("time,<a@>", "{t},{analogue}"), {"counts_per_g": 100}, "zero_counts=", ""),
    ],
    ids=range(14),
)
def test_what_is_left_out_or_assumed_is_said(tmp_path, caplog, text, hints, said, absent):
    assert absent not in read(tmp_path / "r.csv", text, **hints).channels
    assert said in caplog.text


def test_a_fall_is_not_looked_for_without_an_axis(kinaware, tmp_path):
    (path := tmp_path / "r.csv").write_text(emptied("{0},{1},,{3}", range(1, 301)))
    status, out, err = kinaware("analyze", "fall", path)
    assert (status > 0, out, "acc_y" in err) == (True, "", True)


def test_a_sensor_on_another_clock_is_not_dropped_in_silence(tmp_path, caplog):
    files = {
        "Accelerometer.csv": table("time,<@>", "{t},{a}"),
        "Gyroscope.csv": table("time,<@>", "{ns},{w}"),
    }
    read(zipped(tmp_path / "r.zip", files))
    assert "nothing at the same times is in 'Gyroscope.csv'" in caplog.text


def test_a_glitch_does_not_turn_radians_into_degrees(tmp_path):
    rotation = np.where(T[:, None] == 0.5, 200, np.ones((len(T), 3)))
    lines = [f"{t},{x},{y},{z}\n" for t, (x, y, z) in zip(T[:80], rotation, strict=False)]
    assert read(tmp_path / "r.csv", "t,gx,gy,gz\n" + "".join(lines)).channels["gx"][0] == 1


def swinging(level_m_s2, swing_m_s2, turning_rad_s):
    """Three seconds of a sensor that is never at rest."""
    phase = np.outer(2 * np.pi * T / 0.6, [1, 2, 3])
    acceleration = np.array([level_m_s2, 0, 0]) + swing_m_s2 * np.sin(phase)
    return acceleration, turning_rad_s * np.cos(phase)


def read_motion(folder, names, *columns):
    np.savetxt(path := folder / "r.csv", np.column_stack([T, *columns]), "%.6f", ",", header=names)
    return read(path)


VENDOR = "time,Acc_X,Acc_Y,Acc_Z,Gyr_X,Gyr_Y,Gyr_Z"


@pytest.mark.parametrize("names", [VENDOR, ",".join(["t", *ACCELERATION, *ROTATION])])
@pytest.mark.parametrize(
    ("level_m_s2", "swing_m_s2", "turning_rad_s", "unit_m_s2"),
    [(30, 25, 7, 1), (18, 15, 5, 1), (9.8, 2, 0.5, 0.3048), (9.8, 0.01, 0, 0.3048)],
    ids=["a running foot", "a jogging shank", "a trunk in feet", "at rest in feet"],
)
def test_a_running_foot_is_told_from_gravity_in_feet(
    tmp_path, names, level_m_s2, swing_m_s2, turning_rad_s, unit_m_s2
):
    acceleration, rotation = swinging(level_m_s2, swing_m_s2, turning_rad_s)
    samples = read_motion(tmp_path, names, acceleration / unit_m_s2, rotation)
    np.testing.assert_allclose(samples.matrix(ACCELERATION), acceleration, atol=1e-4)


def test_a_moment_of_rest_shows_the_unit_of_a_running_foot(tmp_path):
    acceleration, _ = swinging(30, 25, 0)
    acceleration[:50] = [GRAVITY_M_S2, 0, 0]
    samples = read_motion(tmp_path, "time,accX,accY,accZ", acceleration / GRAVITY_M_S2)
    np.testing.assert_allclose(samples.matrix(ACCELERATION), acceleration, atol=1e-4)


@pytest.mark.parametrize(("unit_m_s2", "cure"), [(1, "m/s2 or .*ft/s2"), (GRAVITY_M_S2, "unit=g")])
def test_without_rest_or_a_gyroscope_the_unit_is_asked(tmp_path, unit_m_s2, cure):
    with pytest.raises(KinawareError, match=cure):
        read_motion(tmp_path, "time,accX,accY,accZ", swinging(30, 25, 0)[0] / unit_m_s2)


@pytest.mark.parametrize(("name", "force_n"), [("Force (daN)", 700), ("Force Dan", 70)])
def test_a_decanewton_is_ten(tmp_path, name, force_n):
    rows = "".join(f"{n / 100},{70 + n % 2 / 100}\n" for n in range(200))
    (path := tmp_path / "plate.csv").write_text(f"Time (s),{name}\n{rows}")
    assert read_recording(path).channels["fz"][0] == pytest.approx(force_n)


@pytest.mark.parametrize("first_s", [14 * 3600 + 30 * 60 + 58, 15 * 3600 - 2])
def test_a_time_of_day_without_colons_has_no_gap_at_the_minute(tmp_path, first_s):
    t = np.arange(400) / 100
    clock = (f"{s // 3600:02.0f}{s // 60 % 60:02.0f}{s % 60:06.3f}" for s in first_s + t)
    rows = "".join(f"{stamp},{700 + n % 2}\n" for n, stamp in enumerate(clock))
    (path := tmp_path / "plate.csv").write_text(f"Time,Fz (N)\n{rows}")
    assert read_recording(path).t == pytest.approx(t, abs=1e-6)
