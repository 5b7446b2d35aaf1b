"""Tables on standard output, and progress on standard error."""

import contextlib
import json
import os
import sys
import time
from collections.abc import Iterable, Iterator

from kinaware.errors import KinawareError
from kinaware.progress import Progress
from kinaware.report import Table

_PLAIN_PROGRESS_PERIOD_S = 3.0


def print_tables(tables: Iterable[Table], as_json: bool = False) -> None:
    for table in tables:
        if not as_json:
            _print_table(table)
            continue
        for row in table.rows:
            print(json.dumps({"table": table.title, **dict(zip(table.columns, row, strict=True))}))


def print_lines(lines: str) -> None:
    """At once, so that a full disk is noticed here, and not as the process ends."""
    try:
        print(lines, end="", flush=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        # What is left in the buffer would fail again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise KinawareError(f"standard output: {error.strerror or error}") from None


def _print_table(table: Table) -> None:
    from rich import box  # it takes longer to import than a short recording takes to analyse
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    shown = RichTable(box=box.SIMPLE_HEAD, pad_edge=False)
    for index, name in enumerate(table.columns):
        numeric = any(type(row[index]) in (int, float) for row in table.rows)
        shown.add_column(Text(name), justify="right" if numeric else "left", overflow="fold")
    for row in table.rows:  # as Text, so that brackets in a user's label are not markup
        shown.add_row(*(Text(_cell(value)) for value in row))
    console = Console(width=None if sys.stdout.isatty() else 1000)
    console.print(Text(table.title, style="bold"))
    console.print(shown)


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, list):
        return ", ".join(map(str, value))
    text = "" if value is None else f"{value:.2f}" if isinstance(value, float) else str(value)
    return "".join(each if each.isprintable() else "?" for each in text)


@contextlib.contextmanager
def showing_progress() -> Iterator[Progress]:
    """A bar on a terminal; elsewhere a line every few seconds."""
    if not sys.stderr.isatty():
        shown_t = time.monotonic()

        def write_line(doing: str, share: float) -> None:
            nonlocal shown_t
            if time.monotonic() - shown_t > _PLAIN_PROGRESS_PERIOD_S:
                shown_t = time.monotonic()
                print(f"{share:4.0%} {doing}", file=sys.stderr)

        yield write_line
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.SpinnerColumn(),
        bars.BarColumn(),
        bars.TextColumn("{task.description}", markup=False),
    )
    with bars.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()
    ) as bar:
        task = bar.add_task("", total=1.0)
        yield lambda doing, share: bar.update(task, description=doing, completed=share)
