"""The commands that work on files, and need no ROS."""

import logging
from pathlib import Path
from typing import Any

import click

from kinaware.cli import options
from kinaware.cli.analyze import analyze
from kinaware.errors import KinawareError
from kinaware.tasks import load_task

_log = logging.getLogger(__name__)


@click.command()
@options.task
@click.argument("path", type=options.PATH)
@options.out
@options.method
@options.reading
@options.settings
def train(
    task: str,
    path: Path,
    out: Path,
    method: str | None,
    select: str,
    settings: tuple[str, ...],
    **reading: Any,
) -> None:
    """Make a model from labelled recordings."""
    from kinaware.cli.output import print_tables, showing_progress
    from kinaware.model_file import check_model_target
    from kinaware.recordings.dataset import list_entries
    from kinaware.tasks.task import Options

    entries = list_entries(path)
    check_model_target(out)
    chosen = Options(None, method, select, options.pairs(settings, "="), options.hints(**reading))
    with showing_progress() as progress:
        tables = load_task(task).train(entries, out, chosen, progress)
    print_tables(tables)
    _log.info("wrote %s", out)


@click.command()
@options.task
@click.argument("path", type=options.PATH)
@click.option(
    "--model",
    metavar=f"{options.BUILTIN}|FILE",
    help="Score the built-in model, or a model file, as it is. Nothing is trained.",
)
@options.method
@options.reading
@options.settings
@options.as_json
def evaluate(
    task: str,
    path: Path,
    model: str | None,
    method: str | None,
    select: str,
    settings: tuple[str, ...],
    as_json: bool,
    **reading: Any,
) -> None:
    """Score a method or a model against labelled recordings.

    Without --model, the method is trained and scored with whole subjects held out, which needs two
    subjects in index.csv. With `--model builtin` or `--model FILE`, that model is scored on all
    the recordings without training. Gait, road and fall learn nothing from other people, so they
    are always scored as they are.
    """
    from kinaware.cli.output import print_tables, showing_progress
    from kinaware.recordings.dataset import list_entries
    from kinaware.tasks.task import Options

    hints = options.hints(**reading)
    chosen = Options(options.model_file(model), method, select, options.pairs(settings, "="), hints)
    scoring = load_task(task).evaluate if model is None else load_task(task).score
    with showing_progress() as progress:
        tables = scoring(list_entries(path), chosen, progress)
    print_tables(tables, as_json)


@click.command()
@click.argument("file", type=options.PATH)
@click.argument("out", type=options.PATH, metavar="OUT.csv")
@options.reading
def convert(file: Path, out: Path, rate: float | None, select: str, read: tuple[str, ...]) -> None:
    """Write a bag or any recording as plain CSV in SI units."""
    from kinaware.files import check_replaceable
    from kinaware.recordings.convert import at_rate
    from kinaware.recordings.reader import Selection, read_blocks
    from kinaware.recordings.tables.plain_csv import write_csv

    hints = options.hints(read, rate)
    if out.is_file() and file.exists() and out.samefile(file):
        raise KinawareError(
            f"{out}: is the recording itself, which would be lost; name another file"
        )
    check_replaceable(out, (".csv", ".csv.gz"))
    blocks = read_blocks(file, Selection(select, hints=hints))
    _log.info("wrote %d rows to %s", write_csv(out, at_rate(blocks, rate) if rate else blocks), out)


@click.command()
@click.argument("task", type=click.Choice(["speed"]), metavar="speed")
@click.argument("path", type=options.PATH)
@click.option(
    "--distance", required=True, type=click.FloatRange(2, 100_000), help="Its length in metres."
)
@click.option("--model", type=options.PATH, help="Start from this model, not the built-in one.")
@options.out
@options.reading
def calibrate(
    task: str,
    path: Path,
    distance: float,
    model: Path | None,
    out: Path,
    select: str,
    **reading: Any,
) -> None:
    """Fit the speed to one person, from a walk of known length."""
    from kinaware.errors import blaming
    from kinaware.model_file import check_model_target
    from kinaware.recordings.dataset import list_entries
    from kinaware.recordings.legs import read_legs, with_other_leg
    from kinaware.recordings.reader import Selection
    from kinaware.signal.samples import Samples
    from kinaware.speed.calibration import calibrated
    from kinaware.speed.model import SpeedModel

    entries, base = list_entries(path), SpeedModel.choose(model)
    if len(entries) > 1:
        raise KinawareError(f"{path}: lists {len(entries)} recordings; give one walk")
    check_model_target(out)
    legs = [
        Samples.join(leg)
        for leg in read_legs(
            with_other_leg(entries[0]), Selection(select, hints=options.hints(**reading))
        ).values()
    ]
    with blaming(path):
        fitted, before_m = calibrated(base, legs, distance)
    fitted.save(out)
    print(f"The walk came to {before_m:.1f} m; {out} scales speeds by {fitted.scale:.3f}.")


COMMANDS = (analyze, train, evaluate, calibrate, convert)
