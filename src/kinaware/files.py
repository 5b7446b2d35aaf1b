"""Reading users' text files, and writing files without ever leaving half of one."""

import codecs
import gzip
import io
import logging
import os
import re
import threading
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import yaml

from kinaware.errors import KinawareError, blaming, one_line

MAX_CONFIG_CHARACTERS = 1_000_000

#: On the disk, or in a zip.
File = Path | zipfile.Path

#: Code pages that are told by their words for acceleration, time, force and so on.
_CODE_PAGES = {
    "gb18030": ("加速度", "时间", "角速度"),
    "cp932": ("加速度", "時間", "時刻"),
    "cp950": ("加速度", "時間"),
    "cp949": ("가속도", "시간"),
    "cp1251": ("скорение", "ремя"),
}
_SNIFFED_BYTES = 4096

_guesses = threading.local()
_log = logging.getLogger(__name__)


def _western_fallback(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    _guesses.count = getattr(_guesses, "count", 0) + 1
    return bytes(error.object[error.start : error.end]).decode("cp1252", "replace"), error.end


codecs.register_error("kinaware-western", _western_fallback)


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if len(start) > 3 and high_bytes.count(0) > 0.8 * len(high_bytes):
            return encoding
    # Some loggers pad the fields of their header with zeros.
    if b"\0" in start[:512] and re.search(rb"^\0|[\x01-\x08\x0e-\x19]", start):
        raise KinawareError("not a text file")
    if "\ufffd" in start.decode(errors="replace")[:-3]:
        for encoding, words in _CODE_PAGES.items():
            if any(word.encode(encoding) in start for word in words):
                return encoding
    return "utf-8-sig"


def is_rereadable(file: File) -> bool:
    """A pipe gives its text only once."""
    return not isinstance(file, Path) or file.is_file()


@contextmanager
def open_text(path: File, quiet: bool = False) -> Iterator[IO[str]]:
    """Gzipped or not; Unicode or a Windows code page; any line ends. Errors name the file."""
    raw: Any
    with blaming(path), path.open("rb") as raw:
        try:
            stream: Any = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            encoding = _encoding(stream.peek(_SNIFFED_BYTES)[:_SNIFFED_BYTES])
            _guesses.count = 0
            yield io.TextIOWrapper(stream, encoding, errors="kinaware-western")
            if _guesses.count and not quiet:
                _log.warning("%s: not UTF-8, so it was read as Windows-1252", path)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise KinawareError(f"damaged gzip data: {one_line(error)}") from None


def read_config_text(path: Path) -> str:
    with open_text(path) as stream:
        text = stream.read(MAX_CONFIG_CHARACTERS + 1)
        if len(text) > MAX_CONFIG_CHARACTERS:
            raise KinawareError(f"longer than the limit of {MAX_CONFIG_CHARACTERS:,} characters")
        return text


class _StrictLoader(yaml.SafeLoader):
    """Keys stay the text that was typed (`on`, `1`), and a repeated key is refused."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                if key.value in seen:
                    line = key.start_mark.line + 1
                    raise KinawareError(f"line {line}: {key.value!r} is given twice")
                seen.add(key.value)
                key.tag = "tag:yaml.org,2002:str"
        return super().construct_mapping(node, deep)


# PyYAML takes 1e-3 for text, where ROS and everyone else see a number.
_StrictLoader.add_implicit_resolver(
    "tag:yaml.org,2002:float",
    re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"),
    [*"-+.0123456789"],
)


def read_yaml(path: Path) -> dict[str, Any]:
    # Pasted text has no-break spaces, and some editors indent with tabs.
    text = read_config_text(path).replace("\u00a0", " ")
    text = re.sub(r"(?m)^[ \t]+", lambda indent: indent[0].expandtabs(), text)
    with blaming(path):
        try:
            content = yaml.load(text, _StrictLoader)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            raise KinawareError(f"line {line}: not valid YAML: {error.problem}") from None
        except (yaml.YAMLError, ValueError, RecursionError) as error:
            raise KinawareError(f"not valid YAML: {one_line(error)}") from None
        if not isinstance(content, dict):
            raise KinawareError("expected `name: value` pairs at the top")
        return content


def read_versioned_yaml(path: Path, newest: int = 1) -> dict[str, Any]:
    """One of our own YAML formats, less its `version` key, which defaults to 1."""
    content = read_yaml(path)
    version = content.pop("version", 1)
    if str(version) not in map(str, range(1, newest + 1)):
        raise KinawareError(f"{path}: version {version!r}, but this kinaware reads up to {newest}")
    return content


def check_writable(path: Path) -> None:
    """Refuse now what would otherwise fail after long work."""
    if path.is_dir():
        raise KinawareError(f"{path}: is a folder; name a file")
    if not path.parent.is_dir():
        raise KinawareError(f"{path}: the folder {path.parent} does not exist")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise KinawareError(f"{path}: no permission to write")


def check_replaceable(path: Path, suffixes: tuple[str, ...]) -> None:
    """A slip of the tab key must not cost a recording or a store."""
    check_writable(path)
    if path.is_file() and path.stat().st_size and not path.name.lower().endswith(suffixes):
        raise KinawareError(
            f"{path}: exists and is no {suffixes[0][1:].upper()} file, so it is left alone"
        )


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Write `path` whole or not at all: what was there stays until the new file is on disk."""
    if path.exists() and not path.is_file() and not path.is_dir():
        with blaming(path), path.open("wb") as device:
            yield device
        return
    target = path.resolve()
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(target)
    except OSError as error:
        raise KinawareError(f"{path}: {error.strerror or error}") from None
    finally:
        if partial.exists():
            partial.unlink()
