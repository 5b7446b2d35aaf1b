"""`kinaware alert`: try the ways to the carer, and list what they were told."""

import contextlib
import json
import math
import time
from functools import partial
from pathlib import Path

import click

from kinaware.cli import options, times
from kinaware.errors import KinawareError, blaming


@click.group()
def alert() -> None:
    """Test the ways to the carer, and list past alerts."""


@alert.command()
@click.option("--notify", multiple=True, metavar="URL", help="An Apprise URL.")
@click.option("--webhook", default="", metavar="URL", help="A URL to post the test alert to.")
@click.option("--heartbeat", default="", metavar="URL", help="A URL to fetch once.")
@click.option("--params-file", type=options.PATH, help="Take the URLs from this parameter file.")
def test(notify: tuple[str, ...], webhook: str, heartbeat: str, params_file: Path | None) -> None:
    """Send a test alert to each URL, and say which accepted it.

    Without an option, the URLs are those in KINAWARE_NOTIFY, KINAWARE_WEBHOOK and
    KINAWARE_HEARTBEAT. The webhook's receiver may take the test for an alarm.
    """
    from kinaware.care.alert import RAISED, TEST, Alert, new_id
    from kinaware.care.courier import Attempt
    from kinaware.care.routes import VARIABLES, Routes, RouteSettings

    given = {"notify": " ".join(notify), "webhook": webhook, "heartbeat": heartbeat}
    urls = _urls_in(params_file) if params_file else {}
    urls |= {name: url for name, url in given.items() if url}
    settings = RouteSettings(**urls)  # type: ignore[arg-type]
    routes = Routes(settings if urls or params_file else settings.from_environment())
    text, now = "This is a test of the alerts. Nobody needs help.", time.time()
    trial = Alert(new_id(), TEST, text, RAISED, now, now)
    attempts = {
        route.courier.name: Attempt(partial(route.send, trial))
        for route in (*routes.services, routes.webhook)
        if route
    }
    if routes.heartbeat:
        attempts[routes.heartbeat.courier.name] = Attempt(routes.heartbeat.send)
    if not attempts:
        raise KinawareError(
            "there is no URL to test; give --notify, --webhook or --heartbeat, a --params-file"
            f" that sets one, or set {VARIABLES['notify']}"
        )
    for name, attempt in attempts.items():
        print(name, attempt.wait() or "accepted the test", flush=True)
    if failed := [name for name, attempt in attempts.items() if attempt.wait()]:
        raise KinawareError(f"the test did not reach {', '.join(failed)}")


def _urls_in(path: Path) -> dict[str, object]:
    from kinaware.care.routes import VARIABLES
    from kinaware.launching.parameter_file import read_parameter_file

    with blaming(path):
        sections = read_parameter_file(path)
    return {
        name: value
        for node, section in sections.items()
        if node.rpartition("/")[2] in ("care", "*", "**")
        for name, value in section["ros__parameters"].items()
        if name in VARIABLES
    }


@alert.command("list")
@options.store
@click.option("--since", metavar="TIME", help="From this local time, as 2026-03-01T14:30.")
@click.option("--until", metavar="TIME", help="Before this time.")
@options.as_json
def list_alerts(store: Path | None, since: str | None, until: str | None, as_json: bool) -> None:
    """Print the stored alerts and notices, oldest first."""
    from kinaware.care.store import FILE_NAME, AlertStore
    from kinaware.database import store_path

    since_t = times.moment(since) if since else -math.inf
    until_t = times.moment(until) if until else math.inf
    with contextlib.closing(AlertStore(store_path(store, FILE_NAME), create=False)) as opened:
        found = opened.between(since_t, until_t)
    for each in reversed(found):
        ending = f" ({each.ended_by})" if each.ended_by else ""
        line = f"{times.shown(each.start)}  {each.state}{ending}: {each.text}"
        print(json.dumps(vars(each)) if as_json else line)
