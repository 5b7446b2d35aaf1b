"""`kinaware analyze`: the events in one recording, or in a whole study."""

import contextlib
import gc
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kinaware.cli import options
from kinaware.errors import KinawareError
from kinaware.tasks import load_task

if TYPE_CHECKING:
    from kinaware.report import Table
    from kinaware.tasks.task import Record

_WEEK_S = 7 * 24 * 3600
#: Events come by the million and hold no cycles. Looking for those as often as Python does by
#: default would take a tenth of the time.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


@click.command()
@options.task
@click.argument("path", type=options.PATH)
@click.option("--model", metavar="FILE", help="A model from `train` or `teach`.")
@options.method
@options.reading
@options.settings
@options.as_json
@click.option("--plot", type=options.PATH, help="Draw the signal and its events: .png, .svg, .pdf.")
@click.option(
    "--out",
    type=options.PATH,
    metavar="FOLDER",
    help="Write a table for each type of event, with the index's columns. If the run is"
    " interrupted, the same command resumes it.",
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["csv", "parquet"]),
    help="Of those tables. It is csv, unless the folder's name ends in .parquet.",
)
@click.option("--jobs", default=0, type=click.IntRange(0, 256), help="Processes; 0 is every core.")
@click.option(
    "--scheduler", metavar="ADDRESS", help="Work on this Dask cluster, which must see the files."
)
@click.option(
    "--wait",
    "wait_s",
    default=30.0,
    type=click.FloatRange(1, _WEEK_S),
    metavar="S",
    help="Give up if the cluster has had no worker for so many seconds; 30 if not given.",
)
def analyze(
    task: str,
    path: Path,
    model: str | None,
    method: str | None,
    select: str,
    settings: tuple[str, ...],
    as_json: bool,
    plot: Path | None,
    out: Path | None,
    form: str | None,
    jobs: int,
    scheduler: str | None,
    wait_s: float,
    **reading: Any,
) -> None:
    """Find the events in a recording, a bag, or a folder of them."""
    from kinaware.cli.output import print_tables, showing_progress
    from kinaware.cli.study.batch import Batch, Place
    from kinaware.recordings.dataset import list_entries
    from kinaware.tasks.task import Options

    _check_place(jobs, scheduler)
    form = _checked_form(out, form)
    given = (options.pairs(settings, "="), options.hints(**reading))
    chosen = Options(options.model_file(model), method, select, *given)
    entries = list_entries(path, must_exist=False)
    if plot:
        from kinaware.cli import plotting

        plotting.check_target(plot, len(entries))
    batch = Batch(task, chosen, entries, Place(jobs, scheduler, wait_s))
    readable, tables = not (as_json or out), []
    with showing_progress() as progress, contextlib.ExitStack() as stack:
        stack.callback(gc.set_threshold, *gc.get_threshold())
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        journal = None
        if out:
            from kinaware.cli.study.journal import Journal
            from kinaware.cli.study.tables import write_tables

            journal = stack.enter_context(Journal(out).locked())
        lines = batch.lines(progress, journal, with_events=readable or as_json or bool(plot))
        stack.callback(lines.close)
        if readable and batch.is_done_here:
            records = batch.records_here(progress)
        else:
            records = _records(lines, printed=as_json, parsed=readable or bool(plot))
        kept = [] if readable and not plot else list(records)
        if readable:
            tables = load_task(task).tables(kept or records, several=len(entries) > 1)
        if journal:
            written = write_tables(task, entries, journal, form, progress)
            tables = [] if as_json else [_files_table(written)]
    print_tables(tables := [table for table in tables if table.rows])
    if readable and not tables:
        print("No events.")
    if plot and (read := [entry for entry in entries if entry not in batch.failed]):
        plotting.draw(plot, read, kept, load_task(task), chosen)
    if batch.failed:
        raise KinawareError(
            f"{path}: {len(batch.failed)} of {len(entries)} recordings were refused"
        )


def _check_place(jobs: int, scheduler: str | None) -> None:
    if scheduler is not None and not scheduler.strip():
        # Dask would take that as a wish for a cluster of its own making.
        raise click.UsageError("--scheduler needs an address, such as tcp://HOST:8786")
    if scheduler and jobs:
        raise click.UsageError("--jobs is for this machine; a cluster uses all of its threads")


def _checked_form(out: Path | None, form: str | None) -> str:
    """What is missing is refused now, and not after hours of work."""
    if form and not out:
        raise click.UsageError("--format is that of the tables of --out, so give --out too")
    form = form or ("parquet" if out and out.suffix.lower() == ".parquet" else "csv")
    if form == "parquet":
        import pyarrow.parquet  # noqa: F401
    return form


def _records(chunks: Iterable[str], printed: bool, parsed: bool) -> "Iterator[Record]":
    """Take every chunk of JSON lines. Unless they are to be `parsed`, no record comes of them."""
    from kinaware.cli.output import print_lines
    from kinaware.cli.study.json_lines import records_in

    for lines in chunks:
        if printed:
            print_lines(lines)
        if parsed:
            yield from records_in(lines)


def _files_table(rows: dict[Path, int]) -> "Table":
    from kinaware.report import Table

    return Table("Tables written", ["file", "rows"], [[str(path), n] for path, n in rows.items()])
