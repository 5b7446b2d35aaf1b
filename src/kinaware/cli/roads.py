"""`kinaware roads`: add to the shared map, and export it."""

import contextlib
import hashlib
import json
from pathlib import Path

import click

from kinaware.cli import options


@click.command()
@options.store
@click.option("--add", multiple=True, type=options.PATH, help="First add these recorded drives.")
@click.option("--keep-tracks", is_flag=True, help="Also store where they went, with the roughness.")
def roads(store: Path | None, add: tuple[Path, ...], keep_tracks: bool) -> None:
    """Print the map of potholes and bumps as GeoJSON."""
    from kinaware.cli.output import showing_progress
    from kinaware.database import store_path
    from kinaware.recordings.dataset import list_entries
    from kinaware.road import RoadAnomaly, RoadSurface
    from kinaware.road.store import FILE_NAME, RoadStore
    from kinaware.tasks.road import TASK
    from kinaware.tasks.task import Options

    entries = [entry for path in add for entry in list_entries(path)]
    opened = RoadStore(store_path(store, FILE_NAME), create=bool(add), keep_tracks=keep_tracks)
    with contextlib.closing(opened), showing_progress() as progress:
        for entry in entries:
            events = list(TASK.analyzer(Options())(entry, progress))
            # A recording's own clock starts anywhere, so each drive stands for a phone of its own.
            phone = hashlib.sha256(repr(events).encode()).hexdigest()[:12]
            opened.save(
                (phone, each) for each in events if isinstance(each, RoadAnomaly | RoadSurface)
            )
        content = opened.geojson()
    print(json.dumps(content))
