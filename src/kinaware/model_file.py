"""The model file: a zip of NumPy arrays and one JSON header. Never pickle, so loading is safe."""

import json
import math
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from kinaware.errors import KinawareError, blaming, one_line
from kinaware.files import check_writable, replacing

FORMAT_VERSION = 1
MAX_UNPACKED_BYTES = 256 * 2**20
_HEADER = "header.json"


@dataclass(frozen=True)
class ModelFile:
    task: str
    method: str
    details: Mapping[str, Any]
    arrays: Mapping[str, NDArray[Any]]

    def save(self, path: Path) -> None:
        self._check_finite()
        header = {
            "format": "kinaware-model",
            "version": FORMAT_VERSION,
            "task": self.task,
            "method": self.method,
            "details": self.details,
        }
        # ZipInfo's fixed date makes the same model the same bytes.
        with replacing(path) as stream, zipfile.ZipFile(stream, "w") as archive:
            archive.writestr(zipfile.ZipInfo(_HEADER), json.dumps(header, allow_nan=False))
            for name, array in self.arrays.items():
                entry = zipfile.ZipInfo(f"{name}.npy")
                entry.compress_type = zipfile.ZIP_DEFLATED
                with archive.open(entry, "w") as member:
                    npy.write_array(member, np.asarray(array), allow_pickle=False)

    def _check_finite(self) -> None:
        for name, array in self.arrays.items():
            if not np.isfinite(array).all():
                raise KinawareError(f"the model's {name} holds values that are not finite")


class _HasMethod(Protocol):
    @property
    def method(self) -> str: ...


_Model = TypeVar("_Model", bound=_HasMethod)


def chosen_model(
    load: Callable[[Path], _Model], built_in: Path, path: Path | None, method: str | None
) -> _Model:
    """The model at `path`, or else that of `method` in the folder `built_in`."""
    model = load(path or built_in / f"{method or 'default'}.model")
    if method and method != model.method:
        raise KinawareError(f"{path}: its method is {model.method}, not {method}")
    return model


def check_model_target(path: Path) -> None:
    """An older model may be replaced, but a slip of the tab key must not cost a recording."""
    check_writable(path)
    if path.is_file() and path.stat().st_size:
        with blaming(path), path.open("rb") as stream:
            if _HEADER.encode() not in stream.read(64):
                raise KinawareError("exists and is not a model, so it is left alone")


@contextmanager
def open_model(path: Path, task: str) -> Iterator[ModelFile]:
    """Read a model. What the caller then finds missing or misshapen is reported as damage."""
    with blaming(path):
        try:
            with zipfile.ZipFile(path) as archive:
                content = _read(archive, task)
            content._check_finite()
            yield content
        except (
            zipfile.BadZipFile,
            zlib.error,
            AttributeError,
            EOFError,
            LookupError,
            RuntimeError,
            TypeError,
            ValueError,
        ) as error:
            raise KinawareError(f"not a kinaware model, or damaged ({one_line(error)})") from None


def _read(archive: zipfile.ZipFile, task: str) -> ModelFile:
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise KinawareError(f"unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MiB")
    header = json.loads(archive.read(_HEADER))
    if header["version"] > FORMAT_VERSION:
        raise KinawareError(
            f"model format {header['version']} is newer than this kinaware reads"
            f" ({FORMAT_VERSION}); upgrade kinaware"
        )
    if header["task"] != task:
        raise KinawareError(f"a model for {header['task']}, not for {task}")
    names = [name for name in archive.namelist() if name.endswith(".npy")]
    arrays = {name.removesuffix(".npy"): _read_array(archive, name) for name in names}
    return ModelFile(task, header["method"], header["details"], arrays)


def _read_array(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    with archive.open(name) as member:
        npy.read_magic(member)
        shape, _, dtype = npy.read_array_header_1_0(member)
        if math.prod(shape) * dtype.itemsize > archive.getinfo(name).file_size:
            raise ValueError(f"{name} claims more than it holds")
        member.seek(0)
        return npy.read_array(member, allow_pickle=False)
