"""`kinaware report`: results for someone who does not use the command line."""

import contextlib
import logging
from datetime import timedelta
from pathlib import Path

import click

from kinaware.cli import options
from kinaware.errors import KinawareError

_log = logging.getLogger(__name__)


@click.command()
@click.argument("task", type=click.Choice(["gait"]), metavar="gait")
@click.argument("path", type=options.PATH, required=False)
@click.option(
    "--out",
    type=options.PATH,
    default="gait-report.html",
    show_default=True,
    help="The file to write.",
)
@options.store
@click.option("--person", help="Whose history, where a store holds several.")
@click.option(
    "--days", default=7, type=click.IntRange(1, 9999), help="The figures cover this many days."
)
@options.select
@options.settings
def report(
    task: str,
    path: Path | None,
    out: Path,
    store: Path | None,
    person: str | None,
    days: int,
    select: str,
    settings: tuple[str, ...],
) -> None:
    """Write an HTML report from the gait history, or from a recording at PATH."""
    from kinaware.database import is_database
    from kinaware.files import check_replaceable, replacing

    check_replaceable(out, (".html", ".htm"))
    if path is None or is_database(path):
        page = _from_history(path or store, person, days, options.pairs(settings, "="))
    else:
        page = _from_recordings(path, select)
    with replacing(out) as stream:
        stream.write(page.encode(errors="replace"))
    _log.info("wrote %s", out)


def _from_history(
    path: Path | None, person: str | None, last: int, settings: dict[str, str]
) -> str:
    from kinaware.database import store_path
    from kinaware.gait.history.report import render
    from kinaware.gait.history.trend import trends
    from kinaware.gait.settings import TrendSettings
    from kinaware.gait.store import FILE_NAME, GaitHistory
    from kinaware.gait.tally import Tally

    with contextlib.closing(GaitHistory(store_path(path, FILE_NAME), create=False)) as history:
        people = history.people()
        if not people:
            raise KinawareError(f"{history.name}: holds no walks yet")
        person = people[0] if person is None and len(people) == 1 else person
        if person is None or person not in people:
            raise KinawareError(
                f"{history.name}: choose --person from {', '.join(map(repr, people))}"
            )
        days = history.days(person)
    recent = [day for day in days if max(days) - day < timedelta(last)]
    total, period = sum((days[day] for day in recent), Tally()), f"{recent[0]} to {recent[-1]}"
    return render(
        person or "Gait history", period, total, trends(days, TrendSettings.from_text(settings))
    )


def _from_recordings(path: Path, select: str) -> str:
    from kinaware.cli.output import showing_progress
    from kinaware.gait.events import GaitSummary
    from kinaware.gait.history.report import render
    from kinaware.gait.tally import Tally
    from kinaware.recordings.dataset import list_entries
    from kinaware.recordings.legs import with_other_leg
    from kinaware.tasks.gait import TASK
    from kinaware.tasks.task import Options

    entries, analyze = list_entries(path), TASK.analyzer(Options(select=select))
    if len(subjects := {entry.subject for entry in entries}) > 1:
        raise KinawareError(f"{path}: lists {len(subjects)} subjects; a report is about one person")
    with showing_progress() as progress:
        events = (event for entry in entries for event in analyze(with_other_leg(entry), progress))
        bouts = (e.tally for e in events if isinstance(e, GaitSummary) and e.scope == "bout")
        total = sum(bouts, Tally())
    return render(entries[0].subject or "Recording", path.absolute().name, total)
