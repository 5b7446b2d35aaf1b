"""One clean signal, ways to write it as other programs do, and a check of its reading."""

import csv
import io
import re
import zipfile
from datetime import datetime, timedelta

import numpy as np
import openpyxl

from kinaware.recordings.hints import Hints
from kinaware.recordings.reader import Selection, read_recording
from kinaware.signal.samples import ACCELERATION, GRAVITY_M_S2, LINEAR_ACCELERATION, ROTATION

N = np.arange(300)
T = N / 100
LINEAR = np.sin(np.outer(T, [11, 13, 17])) * [1.5, 1, 2]
GRAVITY = np.outer(np.ones(len(T)), [0.36, 0.48, 0.8]) * GRAVITY_M_S2
TOTAL, TURN = LINEAR + GRAVITY, 2 * np.cos(np.outer(T, [5, 7, 3]))
FORCE_N, CENTRE_M = 700 + 200 * np.sin(4 * T), 0.1 + 0.02 * np.sin(np.outer(T, [2, 3]))
START = datetime(2024, 5, 6, 23, 59, 58)
#: What a row's template may name. A vector stands for three cells, or with `[0]` for one.
FIELDS = {
    "n": N,
    "t": T,
    "ms": 10 * N,
    "us": 10_000 * N + 123_456_789,
    "fine": 100 * N + 123_456_789,
    "unix": 1_715_000_000 + T,
    "unix_ms": 1_715_000_000_000 + 10 * N,
    "unix_s": 1_715_000_000 + N // 100,
    "part": N % 100,
    "nanos": 10**7 * (N % 100),
    "ns": 1_715_000_000 * 10**9 + 10**7 * N,
    "coarse": N // 10 / 10,
    "days": T / 86_400,
    "date": 45_418.5 + T / 86_400,
    "analogue": (512 + 100 * TOTAL / GRAVITY_M_S2).round(),
    "mdeg": 1000 * np.degrees(TURN),
    "kg": FORCE_N / GRAVITY_M_S2,
    "a": TOTAL,
    "a_g": TOTAL / GRAVITY_M_S2,
    "a_mg": 1000 * TOTAL / GRAVITY_M_S2,
    "a_mm": 1000 * TOTAL,
    "counts": 4096 * TOTAL / GRAVITY_M_S2,
    "lin": LINEAR,
    "lin_g": LINEAR / GRAVITY_M_S2,
    "grav": GRAVITY,
    "grav_g": GRAVITY / GRAVITY_M_S2,
    "zyx": TOTAL[:, ::-1],
    "lin_zyx": LINEAR[:, ::-1],
    "grav_zyx": GRAVITY[:, ::-1],
    "w_zyx": TURN[:, ::-1],
    "w": TURN,
    "deg": np.degrees(TURN),
    "mag": 30 + TURN,
    "lat": 52 + N // 100 * 1e-4,
    "kmh": np.full(len(T), 5.4),
    "f": FORCE_N,
    "half": FORCE_N / 2,
    "kn": FORCE_N / 1000,
    "cop": CENTRE_M,
    "cop_cm": 100 * CENTRE_M,
    "cop_mm": 1000 * CENTRE_M,
}


class Cells(list):
    def __format__(self, mark):
        """`{a:;}` joins with semicolons, and `{a:-}` turns the signs over."""
        sign, mark = -1 if "-" in mark else 1, mark.replace("-", "") or ","
        return mark.join(str(sign * value) for value in self)


class Moment(datetime):
    def __format__(self, pattern):
        return self.strftime(pattern.replace("%L", f"{self.microsecond // 1000:03d}"))


ROWS = [
    {name: Cells(v[n].round(7).tolist()) if v.ndim > 1 else v[n] for name, v in FIELDS.items()}
    | {"at": Moment.fromisoformat(str(START + timedelta(milliseconds=10 * n)))}
    for n in range(len(T))
]


def table(head, row, mark=",", every=1):
    """`<...>` in the head is written for x, y and z in place of `@`, or of `$` in upper case."""

    def axes(found):
        return ",".join(found[1].replace("@", a).replace("$", a.upper()) for a in "xyz")

    lines = [re.sub("<(.*?)>", axes, head)] * bool(head) + [row.format(**r) for r in ROWS[::every]]
    return "\n".join([*lines, ""]).replace(",", mark)


def decimal_commas(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text)


def read(path, content=None, select="", **hints):
    if content is not None:
        path.write_text(content)
    return read_recording(path, Selection(select, hints=Hints(**hints)))


def check(samples, holds):
    """`holds` has a letter for each: acceleration, linear, rotation, force, centre, position."""
    clean = {
        "a": (ACCELERATION, TOTAL),
        "l": (LINEAR_ACCELERATION, LINEAR),
        "w": (ROTATION, TURN),
        "f": (["fz"], FORCE_N[:, None]),
        "c": (["copx", "copy"], CENTRE_M),
    }
    np.testing.assert_allclose(samples.t - samples.t[0], T, atol=1e-5)
    for names, values in (clean[letter] for letter in holds.replace("p", "")):
        assert set(names) <= samples.channels.keys()
        np.testing.assert_allclose(samples.matrix(names), values, atol=1e-3)
    assert "a" in holds or "ax" not in samples.channels
    if "p" in holds:
        fixes = samples.matrix(["lat", "lon", "speed"])
        fixes = np.unique(fixes[np.isfinite(fixes[:, 0])], axis=0)
        np.testing.assert_allclose(fixes, [[52 + n * 1e-4, 4.5, 1.5] for n in range(3)])
    else:
        assert "speed" not in samples.channels


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


def workbook(path, files):
    book = openpyxl.Workbook(write_only=True)
    for name, text in files.items():
        sheet = book.create_sheet(name.removesuffix(".csv"))
        for row in csv.reader(io.StringIO(text)):
            sheet.append([float(cell) if re.match(r"-?\d", cell) else cell for cell in row])
    book.save(path)
    return path
