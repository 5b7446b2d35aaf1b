"""Options that several commands share."""

from collections.abc import Sequence
from pathlib import Path

import click

from kinaware import tasks

PATH = click.Path(path_type=Path)

task = click.argument("task", type=click.Choice(tasks.NAMES), metavar="TASK")
method = click.option(
    "--method", type=click.Choice(["default", "paper"]), help="`paper` is the published baseline."
)
select = click.option("--select", default="", metavar="NAME", help="Which topic of a bag to read.")
settings = click.option(
    "--set", "settings", multiple=True, metavar="NAME=VALUE", help="A setting of the task."
)
as_json = click.option("--json", "as_json", is_flag=True, help="One JSON object a line.")
store = click.option("--store", type=PATH, help="The database, if not the usual one.")
out = click.option("--out", required=True, type=PATH, help="The model file to write.")


def pairs(texts: Sequence[str], separator: str) -> dict[str, str]:
    for text in texts:
        if separator not in text:
            raise click.UsageError(f"{text!r} is not of the form NAME{separator}VALUE")
    return {text.partition(separator)[0]: text.partition(separator)[2] for text in texts}
