"""How to tell that two runs, or two machines, have the same code, settings and recordings."""

import hashlib
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

import kinaware
from kinaware.recordings.dataset import Entry
from kinaware.tasks.task import Options

#: Beside the task's own package and the modules at the top, these decide what the events are.
_PACKAGES = ("signal", "recordings", "tasks", "cli/study")
_GLANCE_BYTES = 2**16
_READ_BYTES = 2**20


def identity(task: str, options: Options) -> dict[str, str]:
    """All that decides the events, apart from the recordings. The keys are for messages."""
    root = Path(kinaware.__file__).parent
    inside = (path for name in (task, *_PACKAGES) for path in (root / name).rglob("*"))
    code = [path for path in (*root.glob("*.py"), *inside) if path.suffix in (".py", ".model")]
    named = [Path(value).expanduser() for _, value in sorted(options.settings.items()) if value]
    model = options.model
    return {
        "task": task,
        "version of kinaware": f"{kinaware.__version__} ({_hash_of(sorted(code))[:8]})",
        "model": _hash_of([model])[:16] if model and model.is_file() else str(model or "builtin"),
        "--method": options.method or "default",
        "--set": " ".join(f"{name}={value}" for name, value in sorted(options.settings.items())),
        "file in --set": _hash_of(path for path in named if path.is_file())[:16],
        "--select": options.select,
        "--read": " ".join(f"{k}={v}" for k, v in asdict(options.hints).items() if v),
    }


def stamp(entry: Entry) -> str:
    """From sizes and dates alone. While it stays the same, so does the recording."""
    try:
        states = [path.stat() for path in _files(entry)]
    except OSError:
        return ""
    return " ".join(f"{state.st_size}@{state.st_mtime_ns}" for state in states)


def glance(entry: Entry) -> str:
    """From each file's size and two ends. It is quick, and the same for a copy."""
    return _hash_of(_files(entry), ends_only=True)


def digest(entry: Entry) -> str:
    """From every byte."""
    return _hash_of(_files(entry))


def _files(entry: Entry) -> Iterable[Path]:
    """A bag or an app's export is a folder."""
    for path in entry.paths.values():
        inside = sorted(path.rglob("[!.]*")) if path.is_dir() else [path]
        yield from (each for each in inside if each.is_file())


def _hash_of(paths: Iterable[Path], ends_only: bool = False) -> str:
    hashed = hashlib.sha256()
    try:
        for path in paths:
            with path.open("rb") as stream:
                hashed.update(f"{(size := path.stat().st_size)}:".encode())
                if ends_only:
                    hashed.update(stream.read(_GLANCE_BYTES))
                    stream.seek(max(size - _GLANCE_BYTES, 0))
                while data := stream.read(_READ_BYTES):
                    hashed.update(data)
    except OSError:
        return "unreadable"  # the reader will say why
    return hashed.hexdigest()
