"""An app's export: a folder, zip or workbook with a table for each sensor."""

import csv
import itertools
import logging
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from kinaware.errors import KinawareError, blaming, one_line
from kinaware.files import File
from kinaware.recordings.hints import Hints
from kinaware.recordings.merging import merged, with_gravity
from kinaware.recordings.tables import column_names as names
from kinaware.recordings.tables.column_names import sensor_named, words_of
from kinaware.recordings.tables.table import open_table, stem_of
from kinaware.recordings.tables.text_samples import read_text
from kinaware.signal.samples import Samples

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".mot", ".sto", ".dat")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
MOST_UNPACKED_BYTES, MOST_MEMBERS, _MOST_RATIO = 8 * 2**30, 1000, 200
#: A workbook cannot be streamed.
MOST_WORKBOOK_BYTES = 200 * 2**20
_GPS, _LEAD = "location", "lead"
_LEADS = {_LEAD, names.ACCELERATION, names.LINEAR}

_log = logging.getLogger(__name__)


def _role(file: File) -> str:
    """By its name: a sensor, `OTHER` for what is of no use, or nothing for an unknown one."""
    words = [word for word in words_of(stem_of(file.name)) if len(word) > 2]
    if {"uncalibrated", "metadata", "annotation", "labels", "microphone", "proximity"} & set(words):
        return names.OTHER
    if {"location", "gps", "standort"} & set(words):
        return _GPS
    if words[:2] == ["raw", "data"] or re.search("total ?acc|^inertial$", " ".join(words)):
        return _LEAD
    return sensor_named(words)


def _without_watch(files: Sequence[File]) -> Sequence[File]:
    """A phone's own sensors come before those of its watch."""
    own = [file for file in files if not file.name.startswith("Watch")]
    return own if _LEADS & set(map(_role, own)) else files


def _tables(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if _is_table(path.name) and path.is_file())


def _is_table(name: str) -> bool:
    return name.lower().removesuffix(".gz").endswith(TEXT_SUFFIXES) and not name.startswith(".")


def is_export(folder: Path) -> bool:
    """And not a folder of several recordings."""
    roles = [r for r in map(_role, _without_watch(_tables(folder))) if r not in ("", names.OTHER)]
    return bool(_LEADS & set(roles)) and len(set(roles)) == len(roles)


def read_folder(path: Path, select: str, hints: Hints) -> Iterator[Samples]:
    with blaming(path):
        yield from _read_tables(_tables(path), select, hints)


def read_zip(path: Path, select: str, hints: Hints) -> Iterator[Samples]:
    with blaming(path):
        try:
            with _checked_zip(path, MOST_UNPACKED_BYTES) as archive:
                members = [
                    name
                    for name in archive.namelist()
                    if not re.search("(^|/)(meta|__MACOSX)/", name)
                ]
                tables = [
                    zipfile.Path(archive, name)
                    for name in sorted(members)
                    if _is_table(Path(name).name)
                ]
                yield from _read_tables(tables, select, hints)
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            raise KinawareError(f"not a readable zip: {one_line(error)}") from None


def read_workbook(path: Path, select: str, hints: Hints) -> Iterator[Samples]:
    from python_calamine import CalamineError, CalamineWorkbook

    with blaming(path), tempfile.TemporaryDirectory() as scratch:
        if path.stat().st_size > MOST_WORKBOOK_BYTES:
            raise KinawareError(f"larger than the limit of {MOST_WORKBOOK_BYTES >> 20} MiB")
        try:
            if zipfile.is_zipfile(path):
                _checked_zip(path, MOST_WORKBOOK_BYTES).close()
            # As a zip beside nothing, its tables are named after the workbook in every message.
            with path.open("rb") as stream, zipfile.ZipFile(Path(scratch, "sheets"), "w") as sheets:
                book = CalamineWorkbook.from_filelike(stream)
                for name in book.sheet_names:
                    with zipfile.Path(sheets, f"{name.replace('/', ' ')}.csv").open(
                        "w", encoding="utf-8"
                    ) as text:
                        csv.writer(text).writerows(book.get_sheet_by_name(name).to_python())
        except (CalamineError, zipfile.BadZipFile) as error:
            raise KinawareError(f"not a readable workbook: {one_line(error)}") from None
        with zipfile.ZipFile(Path(scratch, "sheets")) as sheets:
            sheets.filename = str(path)
            tables = [zipfile.Path(sheets, name) for name in sheets.namelist()]
            yield from _read_tables(tables, select, hints)


def _checked_zip(path: Path, most_bytes: int) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(path)
    unpacked = sum(member.file_size for member in archive.infolist())
    if len(archive.infolist()) > MOST_MEMBERS:
        raise KinawareError(f"more than the limit of {MOST_MEMBERS} files")
    if unpacked > min(most_bytes, max(_MOST_RATIO * path.stat().st_size, 50 * 2**20)):
        limit = f"{most_bytes >> 20} MiB, or {_MOST_RATIO} times its own size"
        raise KinawareError(f"unpacks to {unpacked >> 20} MiB; the limit is {limit}")
    return archive


def _read_tables(files: Sequence[File], select: str, hints: Hints) -> Iterator[Samples]:
    everything = files
    named = [
        file
        for file in files
        if select and select.lower() in str(getattr(file, "at", file.name)).lower()
    ]
    if named:
        exact = [file for file in named if stem_of(file.name.lower()) == select.lower()]
        files, select = exact or named, ""
    files = _without_watch(files)
    by_role = {role: [file for file in files if _role(file) == role] for role in map(_role, files)}
    leads = next(
        (by_role[r] for r in (_LEAD, names.ACCELERATION, names.LINEAR) if r in by_role), None
    )
    if not leads:
        candidates = files if len(files) == 1 else by_role.get("", files)
        leads = [f for f in candidates if len(candidates) == 1 or _has_samples(f, select, hints)]
    if len(leads) != 1:
        listed = ", ".join(str(getattr(file, "at", file.name)) for file in (leads or files)[:12])
        problem = (
            "several recordings; choose with --select from"
            if leads
            else "no table of samples among"
        )
        raise KinawareError(f"{problem} {listed or 'its files'}")
    beside = [file for file in everything if str(file.parent) == str(leads[0].parent)]
    sign = _sign(beside)
    blocks = read_text(leads[0], select, hints)
    first = next(blocks)
    wanted = [names.ROTATION, _GPS] + [names.GRAVITY] * ("ax" not in first.channels)
    extras = [f for role in wanted for f in by_role.get(role, [])[:1] if f is not leads[0]]
    extras = [file for file in extras if _has_samples(file, "", Hints())]
    if len(files) > 1:
        _log.info("%s is read%s", leads[0], "".join(f", with {file.name}" for file in extras))
    if sign < 0:
        _log.info(
            "%s: an iPhone's acceleration has the opposite sign, and is turned over", leads[0]
        )
    own = Hints(time_unit=hints.time_unit, gyro_unit=hints.gyro_unit)
    streams = [read_text(file, "", own, quiet=True) for file in extras]
    return with_gravity(merged(itertools.chain([first], blocks), streams), sign)


def _has_samples(file: File, select: str, hints: Hints) -> bool:
    """A sensor that was on, but gave nothing, leaves an empty table."""
    try:
        return bool(next(read_text(file, select, hints, quiet=True), None))
    except KinawareError as error:
        if re.search("no samples|is empty|no header", str(error)):
            return False
        raise


def _sign(files: Sequence[File]) -> float:
    """Sensor Logger's metadata tells whether the acceleration has Apple's sign."""
    for file in (file for file in files if file.name.lower() == "metadata.csv"):
        try:
            with open_table(file, lambda columns: "platform" in columns, "platform") as table:
                for _, row in table.records():
                    standard = row.get("standardisation", "").lower() == "true"
                    return -1.0 if row["platform"].lower() == "ios" and not standard else 1.0
        except KinawareError:
            continue
    return 1.0
