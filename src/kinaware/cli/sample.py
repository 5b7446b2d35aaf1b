"""`kinaware sample`: a simulated recording to try the other commands on."""

import io
import shlex
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from kinaware.cli import options
from kinaware.errors import KinawareError, blaming

if TYPE_CHECKING:
    from kinaware.signal.labelled import Labelled
    from kinaware.signal.samples import Samples

#: The fewest with which `evaluate` can hold somebody out of training.
_PEOPLE = 2
#: Finer than any sensor, and a centimetre of latitude.
_DECIMALS = 7


@click.command()
@options.task
@click.argument("out", type=options.PATH)
def sample(task: str, out: Path) -> None:
    """Write a simulated recording with labels, to try the commands on.

    OUT is a new folder, which gets two simulated people and an index.csv. For a task with one
    sensor it may be a new .csv file instead, which gets one person. A simulation shows how the
    commands work, and says nothing about their accuracy on people.
    """
    from kinaware.sim.samples import SAMPLES, sample_of

    if task not in SAMPLES:
        raise KinawareError(f"there is no simulation of {task}, only of {', '.join(SAMPLES)}")
    note = f"Simulated by kinaware, and not recorded from anybody: {SAMPLES[task][0]}."
    if out.name.lower().endswith(".csv.gz"):
        raise KinawareError(f"{out}: a sample is not compressed; name a folder or a .csv file")
    with blaming(out):
        if out.suffix.lower() == ".csv":
            _write_file(out, sample_of(task, 1), note)
        else:
            _write_folder(out, [sample_of(task, n + 1) for n in range(_PEOPLE)], note)
    path = shlex.quote(f"./{out}" if str(out).startswith("-") else str(out))
    print(f"Wrote {out}. {note}\nTry next:")
    print(f"    kinaware analyze {task} {path}")
    print(f"    kinaware evaluate {task} {path} --model builtin")


def _write_file(out: Path, recording: "Labelled", note: str) -> None:
    from kinaware.files import check_writable

    if recording.other_side is not None:
        raise KinawareError("this task has a left and a right sensor; name a folder, not a file")
    labels = out.with_name(f"{out.stem}.labels.csv")
    check_writable(out)
    for path in (out, labels):
        if path.exists():
            raise KinawareError(f"{path.name} exists, so it is left alone; give a new name")
    _write_samples(out, recording.samples)
    # The user chose this file's name, so only its first line can say what it is.
    out.write_bytes(f"# {note}\n".encode() + out.read_bytes())
    _write_labels(labels, recording)


def _write_folder(out: Path, recordings: "list[Labelled]", note: str) -> None:
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise KinawareError("exists and is no empty folder, so it is left alone; give a new name")
    out.mkdir(parents=True, exist_ok=True)
    (out / "README.txt").write_text(f"{note}\n")
    columns = [sensor.side or "file" for sensor in recordings[0].sensors]
    index = [[*columns, "subject", "label"]]
    for number, recording in enumerate(recordings, 1):
        stem = f"simulated_{number}"
        names = [f"{stem}_{s.side}.csv" if s.side else f"{stem}.csv" for s in recording.sensors]
        for name, sensor in zip(names, recording.sensors, strict=True):
            _write_samples(out / name, sensor)
        _write_labels(out / f"{stem}.labels.csv", recording)
        index.append([*names, stem, recording.label])
    _write_table(out / "index.csv", index)


def _write_samples(path: Path, samples: "Samples") -> None:
    from kinaware.recordings.tables.plain_csv import write_csv
    from kinaware.signal.samples import Samples

    channels = {name: values.round(_DECIMALS) for name, values in samples.channels.items()}
    write_csv(path, [Samples(samples.t.round(_DECIMALS), channels)])


def _write_labels(path: Path, recording: "Labelled") -> None:
    rows = [[span.start, span.end, span.label, span.value] for span in recording.spans]
    _write_table(path, [["start", "end", "label", "value"], *rows])


def _write_table(path: Path, rows: Iterable[Iterable[object]]) -> None:
    from kinaware.files import replacing
    from kinaware.report import write_rows

    write_rows(text := io.StringIO(), rows)
    with replacing(path) as stream:
        stream.write(text.getvalue().encode())
