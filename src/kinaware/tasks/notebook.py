"""`kinaware.analyze`: the command of that name, as a function."""

import json
import os
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from kinaware.errors import KinawareError
from kinaware.progress import silent
from kinaware.recordings.hints import Hints
from kinaware.recordings.in_memory import entries_of
from kinaware.settings import Settings, refuse_unknown
from kinaware.tasks import NAMES, load_task
from kinaware.tasks.task import Options, Record, records_of


def analyze(
    task: str,
    source: Any,
    *,
    model: Any = None,
    method: str | None = None,
    settings: Settings | Mapping[str, Any] | None = None,
    rate_hz: float | None = None,
    columns: Sequence[str] | None = None,
    select: str = "",
    read: Mapping[str, Any] | None = None,
    **named_settings: Any,
) -> list[Record]:
    """Find the events in a recording, as `kinaware analyze --json` does.

    Data in memory is read through a temporary file, so its columns may have any names and units
    that a file's may, and it gives the same events as that file would.

    Parameters
    ----------
    task
        "gesture", "speed", "floor", "gait", "mode", "road" or "fall".
    source
        The path of a recording, a bag or a folder; a pandas DataFrame, with the time in a column
        or in its index; a mapping from column names to arrays; a two-dimensional or structured
        array; a tuple of the times and further arrays; or `Samples`. For two legs or feet, give
        `(left, right)` or `{"left": left, "right": right}`, each of which is one of those.
    model
        A model, or the path of its file. None takes the built-in one.
    method
        "default", or "paper" for the baseline: the published method, or for falls and roads a
        simple rule. None takes the model's own.
    settings
        The task's settings, as a mapping or as an object such as `FallSettings`.
    rate_hz
        Samples a second, for data without a clock.
    columns
        Names for the columns, such as `["t", "ax", "ay", "az"]`. "_" skips one.
    select
        Which topic, table, plate or columns to read, as `--select`.
    read
        What else the data does not say, as `--read`: `{"accel_unit": "g"}`.
    **named_settings
        Single settings, such as `place="wrist"`. They outrank `settings`.

    Returns
    -------
    list of dict
        The events in the order emitted, ready for `pandas.DataFrame(...)`. Each has `recording`,
        `type` and `emitted`, and the keys of its type. Times are seconds.

    Raises
    ------
    KinawareError
        If a setting, the model or any recording is refused.
    """
    refuse_unknown([task], NAMES, "task")
    if method is not None:
        refuse_unknown([method], ("default", "paper"), "method")
    given = asdict(settings) if isinstance(settings, Settings) else dict(settings or {})
    texts = _as_text(given | named_settings)
    hints = _hints(read or {}, rate_hz, columns)
    with tempfile.TemporaryDirectory(prefix="kinaware-") as scratch:
        folder = Path(scratch)
        try:
            options = Options(_model_path(model, folder), method, select, texts, hints)
            analyzer = load_task(task).analyzer(options)
            entries = entries_of(source, folder)
            records = [r for entry in entries for r in records_of(analyzer, entry, silent)]
        except KinawareError as error:
            # The temporary folder would mean nothing to the caller.
            raise KinawareError(str(error).replace(f"{folder}{os.sep}", "")) from None
    # Through JSON, which leaves plain numbers and lists, exactly as the command prints them.
    return json.loads(json.dumps(records))


def _as_text(values: Mapping[str, Any]) -> dict[str, str]:
    return {name: str(value) for name, value in values.items() if value is not None}


def _hints(read: Mapping[str, Any], rate_hz: float | None, columns: Sequence[str] | None) -> Hints:
    names = columns if columns is None or isinstance(columns, str) else ",".join(columns)
    return Hints.from_text(_as_text(read) | _as_text({"rate_hz": rate_hz, "columns": names}))


def _model_path(model: Any, folder: Path) -> Path | None:
    if model is None:
        return None
    if isinstance(model, str | os.PathLike):
        return Path(model).expanduser()
    if not hasattr(model, "save"):
        raise KinawareError(f"model must be a model or a path, not a {type(model).__name__}")
    model.save(path := folder / "model")
    return path
