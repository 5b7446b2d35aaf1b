"""Text of any form, and an app's export: a folder, zip or workbook with a table a sensor."""

import itertools
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import IO

from kinaware.errors import KinawareError, blaming, one_line
from kinaware.files import File, is_rereadable, open_text
from kinaware.recordings.columns import column_names as names
from kinaware.recordings.columns.column_names import sensor_named, words_of
from kinaware.recordings.exports import json_text, ros_echo, serial_log
from kinaware.recordings.exports.transcripts import Transcript, transcript_of
from kinaware.recordings.hints import Hints
from kinaware.recordings.merging import merged, with_gravity
from kinaware.recordings.notes import Notes, held_back, listed
from kinaware.recordings.questions import Cure, NoSamples, Question, selected_within, with_cures
from kinaware.recordings.tables.table import open_table, stem_of
from kinaware.recordings.tables.text_samples import read_text
from kinaware.signal.samples import Samples

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".mot", ".sto", ".dat")
#: Files with these hold all sorts of things, so their start is looked at.
OTHER_TEXT_SUFFIXES = (".json", ".jsonl", ".ndjson", ".yaml", ".yml", ".log")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
MOST_UNPACKED_BYTES, MOST_MEMBERS, _MOST_RATIO = 8 * 2**30, 1000, 200
#: A workbook cannot be streamed.
MOST_WORKBOOK_BYTES = 200 * 2**20
_GPS, _LEAD = "location", "lead"
_LEADS = {_LEAD, names.ACCELERATION, names.LINEAR}
_START_CHARACTERS = 65_536

_Transcriber = Callable[[IO[str], str, Transcript], None]


def _transcriber(file: File, hints: Hints) -> _Transcriber | None:
    """What turns it into tables, if it is text of another form."""
    if not is_rereadable(file):
        return None
    with open_text(file, quiet=True) as stream:
        start = stream.read(_START_CHARACTERS)
    if json_text.is_json(start):
        return json_text.transcribe_json
    if "---" in start and ros_echo.is_yaml_echo(start):
        return ros_echo.transcribe_yaml_echo
    if ros_echo.is_csv_echo(start) and not hints.columns:
        return ros_echo.transcribe_csv_echo
    return serial_log.transcribe_serial_log if serial_log.is_serial_log(start) else None


def is_other_text(file: File) -> bool:
    """Whether JSON, YAML or a log seems to hold samples, and not settings or results."""
    if not file.name.lower().removesuffix(".gz").endswith(OTHER_TEXT_SUFFIXES):
        return False
    try:
        with open_text(file, quiet=True) as stream:
            start = stream.read(_START_CHARACTERS)
        named = re.search(
            r'(?i)"(a|g|f|acc\w*|gyr\w*|)_?[xz]"|"(interval_ms|seconds_elapsed)"'
            r'|"acc\w*"\s*:\s*[{\[]',
            start,
        )
        return bool(named or not json_text.is_json(start)) and bool(_transcriber(file, Hints()))
    except KinawareError:
        return False


class _Reader:
    """Transcribes each file once, however often a refusal's cures are tried on it."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._transcribed: dict[str, list[File]] = {}

    def file(self, file: File, select: str, hints: Hints) -> Iterator[Samples]:
        if not (transcribe := _transcriber(file, hints)):
            return read_text(file, select, hints)
        if str(file) not in self._transcribed:
            transcript = self._stack.enter_context(transcript_of(file))
            with open_text(file) as stream:
                transcribe(stream, stem_of(file.name), transcript)
                self._transcribed[str(file)] = transcript.tables()
        if not (tables := self._transcribed[str(file)]):
            raise NoSamples(f"{file}: no samples in it")
        if transcribe is serial_log.transcribe_serial_log and hints.columns:
            hints = replace(hints, columns=serial_log.columns_of_table(hints.columns, tables[0]))
        return self.tables(tables, select, hints, read_text)

    def tables(
        self,
        files: Sequence[File],
        select: str,
        hints: Hints,
        read: Callable[[File, str, Hints], Iterator[Samples]] | None = None,
    ) -> Iterator[Samples]:
        """One recording from a table for each sensor."""
        read = read or self.file
        chosen, part, select = _selected(files, select)
        by_role = {role: [f for f in chosen if _role(f) == role] for role in map(_role, chosen)}
        lead = _lead(chosen, by_role, lambda file: _has_samples(read, file, select, hints))
        notes = Notes(lead)
        with selected_within(part):
            blocks = read(lead, select, hints)
            first = next(blocks)
        wanted = [names.ROTATION, _GPS] + [names.GRAVITY] * ("ax" not in first.channels)
        extras = [f for role in wanted for f in by_role.get(role, [])[:1] if f is not lead]
        # The names of the lead's columns, and whether it has gravity, do not hold for the others.
        own = replace(hints, columns="", gravity="", accel_unit="", counts_per_g=0, zero_counts=0)
        extras = [file for file in extras if _has_samples(read, file, "", own)]
        if len(chosen) > 1:
            notes.say(f"this is read, with {listed([f.name for f in extras]) or 'no other table'}")
        sign = _sign([file for file in files if _folder(file) == _folder(lead)])
        if sign < 0:
            notes.say("an iPhone's acceleration has the opposite sign, and is turned over")
        streams = {file.name: read(file, "", own) for file in extras}
        yield from with_gravity(merged(itertools.chain([first], blocks), streams, notes), sign)


def read_file(path: Path, select: str, hints: Hints) -> Iterator[Samples]:
    """Text of any form."""
    with blaming(path), ExitStack() as stack:
        reader = _Reader(stack)

        def read(select: str, hints: Hints) -> Iterator[Samples]:
            return with_gravity(reader.file(path, select, hints))

        yield from with_cures(read, select, hints, retry=is_rereadable(path))


def _read_tables(files: Sequence[File], select: str, hints: Hints) -> Iterator[Samples]:
    with ExitStack() as stack:
        reader = _Reader(stack)

        def read(select: str, hints: Hints) -> Iterator[Samples]:
            return reader.tables(files, select, hints)

        yield from with_cures(read, select, hints)


def _role(file: File) -> str:
    """By its name: a sensor, `OTHER` for what is of no use, or nothing for an unknown one."""
    words = [word for word in words_of(stem_of(file.name)) if len(word) > 2]
    if re.search("uncalibrated|metadata|annotation|labels|microphone|proximity", " ".join(words)):
        return names.OTHER
    if {"location", "gps"} & set(words):
        return _GPS
    if words[:2] == ["raw", "data"] or re.search("total ?acc|^inertial$", " ".join(words)):
        return _LEAD
    return sensor_named(words)


def _without_watch(files: Sequence[File]) -> Sequence[File]:
    """A phone's own sensors come before those of its watch."""
    own = [file for file in files if not file.name.startswith("Watch")]
    return own if _LEADS & set(map(_role, own)) else files


def _tables(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.is_file() and _is_table(path))


def _is_table(file: File) -> bool:
    name = file.name.lower().removesuffix(".gz")
    return not name.startswith(".") and (name.endswith(TEXT_SUFFIXES) or is_other_text(file))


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
                files = [zipfile.Path(archive, name) for name in sorted(members)]
                tables = [file for file in files if file.is_file() and _is_table(file)]
                yield from _read_tables(tables, select, hints)
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            raise KinawareError(f"not a readable zip: {one_line(error)}") from None


def read_workbook(path: Path, select: str, hints: Hints) -> Iterator[Samples]:
    with sheets_of(path) as sheets:
        yield from _read_tables(sheets, select, hints)


@contextmanager
def sheets_of(path: Path) -> Iterator[list[File]]:
    """Each as a table of text."""
    from python_calamine import CalamineError, CalamineWorkbook

    with blaming(path), transcript_of(path) as transcript:
        if path.stat().st_size > MOST_WORKBOOK_BYTES:
            raise KinawareError(f"larger than the limit of {MOST_WORKBOOK_BYTES >> 20} MiB")
        try:
            if zipfile.is_zipfile(path):
                _checked_zip(path, MOST_WORKBOOK_BYTES).close()
            with path.open("rb") as stream:
                book = CalamineWorkbook.from_filelike(stream)
                for name in book.sheet_names:
                    rows = book.get_sheet_by_name(name).to_python()
                    transcript.add_rows(name, (map(_as_shown, row) for row in rows))
        except (CalamineError, zipfile.BadZipFile) as error:
            raise KinawareError(f"not a readable workbook: {one_line(error)}") from None
        yield transcript.tables()


def _as_shown(cell: object) -> object:
    """A workbook keeps the subject 7 as 7.0."""
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def _checked_zip(path: Path, most_bytes: int) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(path)
    unpacked = sum(member.file_size for member in archive.infolist())
    if len(archive.infolist()) > MOST_MEMBERS:
        raise KinawareError(f"more than the limit of {MOST_MEMBERS} files")
    if unpacked > min(most_bytes, max(_MOST_RATIO * path.stat().st_size, 50 * 2**20)):
        limit = f"{most_bytes >> 20} MiB, or {_MOST_RATIO} times its own size"
        raise KinawareError(f"unpacks to {unpacked >> 20} MiB; the limit is {limit}")
    return archive


def _inside(file: File) -> PurePosixPath:
    """Its path in the zip, or its name in the folder."""
    return PurePosixPath(getattr(file, "at", file.name))


def _folder(file: File) -> str:
    return str(_inside(file).parent)


def _selected(files: Sequence[File], select: str) -> tuple[Sequence[File], str, str]:
    """The files that `select` names, the part of it that does so, and the rest, for columns."""
    for part, rest in ((select, ""), select.partition(":")[::2]) if select else ():
        text = part.lower()
        exact = [
            file
            for file in files
            if text
            in (_folder(file).lower(), str(_inside(file)).lower(), stem_of(file.name.lower()))
        ]
        # A lone table's name may hold a word that is meant for a column.
        partly = [f for f in files if text in str(_inside(f)).lower() and len(files) > 1]
        if named := exact or partly:
            return _without_watch(named), part, rest
    return _without_watch(files), "", select


def _lead(
    files: Sequence[File], by_role: dict[str, list[File]], has_samples: Callable[[File], bool]
) -> File:
    """The table on whose rows the others go."""
    if len(files) == 1:
        return files[0]
    for roles in ([_LEAD], [names.ACCELERATION], [names.LINEAR], [""], [names.ROTATION, _GPS]):
        candidates = [file for role in roles for file in by_role.get(role, [])]
        if len(leads := list(filter(has_samples, candidates))) == 1:
            return leads[0]
        if leads:
            folders = [_folder(file) for file in leads]
            choices = [
                folder if folders.count(folder) == 1 and folder != "." else str(_inside(file))
                for file, folder in zip(leads, folders, strict=True)
            ]
            raise Question("it holds several recordings", map(Cure, choices))
    paths = [str(_inside(file)) for file in files]
    raise Question(f"no table of samples among {listed(paths) or 'its files'}", map(Cure, paths))


def _has_samples(
    read: Callable[[File, str, Hints], Iterator[Samples]], file: File, select: str, hints: Hints
) -> bool:
    """A sensor that was on, but gave nothing, leaves an empty table."""
    try:
        with held_back():
            next(read(file, select, hints))
    except NoSamples:
        return False
    except KinawareError:
        pass  # it is refused with its reason when it is read
    return True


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
