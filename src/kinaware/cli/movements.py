"""`kinaware movements`: look into the movement store."""

import contextlib
import json
import logging
import sys
from pathlib import Path
from typing import Any

import click

from kinaware.cli import options, times
from kinaware.errors import KinawareError

_TABLE_ROWS = 200

_log = logging.getLogger(__name__)


@click.command()
@click.argument("movement_id", required=False, metavar="[ID]")
@options.store
@click.option(
    "--since",
    type=times.moment,
    metavar="TIME",
    help="A local date and time, or seconds since 1970.",
)
@click.option("--until", type=times.moment, metavar="TIME", help="Before this time.")
@click.option("--label", "--kind", default="", help="Only this kind.")
@click.option("--tile", default="", help="Only those on this tile.")
@click.option("--chain", default="", metavar="ID", help="Only those linked into this chain.")
@click.option(
    "--near",
    "near_m",
    type=(float, float, float),
    metavar="X Y RADIUS",
    help="Only those near this place, in metres.",
)
@click.option("--limit", type=click.IntRange(1, 2**62), help="No more than this many.")
@click.option(
    "--csv", "as_csv", is_flag=True, help="As CSV; with an ID, its force and stabilogram."
)
@options.as_json
def movements(
    movement_id: str | None, store: Path | None, as_csv: bool, as_json: bool, **wanted: Any
) -> None:
    """List, fetch and export the movements that the floor has stored."""
    from kinaware.cli.output import print_tables
    from kinaware.database import store_path
    from kinaware.floor.store import FILE_NAME, MovementStore, Query, export_csv
    from kinaware.report import Table, write_rows
    from kinaware.tasks.floor import described

    if not (as_csv or as_json):
        wanted["limit"] = wanted["limit"] or _TABLE_ROWS
    with contextlib.closing(MovementStore(store_path(store, FILE_NAME), create=False)) as opened:
        one = opened.get(movement_id) if movement_id else None
        if movement_id and one is None:
            raise KinawareError(f"{opened.name}: no movement has the id {movement_id!r}")
        found = iter([one]) if one else opened.find(Query(**wanted))
        if as_csv and one and one.trace:
            columns = [each.tolist() for each in (one.trace.t, *one.trace.channels.values())]
            write_rows(sys.stdout, [("t", *one.trace.channels), *zip(*columns, strict=True)])
        elif as_csv:
            export_csv(sys.stdout, found)
        elif as_json:
            for each in found:
                print(json.dumps(each.as_dict()))
        else:
            rows = [
                [
                    m.id,
                    times.shown(m.start),
                    m.end - m.start,
                    m.x_m,
                    m.y_m,
                    m.next,
                    described(m.as_dict()),
                ]
                for m in found
            ]
            names = ["id", "start", "seconds", "x_m", "y_m", "next", "measures"]
            print_tables([Table(f"Movements: {len(rows)}", names, rows)])
            if len(rows) == _TABLE_ROWS:
                _log.info("there may be more; narrow the search, or use --limit, --csv or --json")
