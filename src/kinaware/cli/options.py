"""Options that several commands share."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kinaware import tasks

if TYPE_CHECKING:
    from kinaware.recordings.hints import Hints

PATH = click.Path(path_type=Path)
#: In place of a model file, this name stands for the task's built-in model.
BUILTIN = "builtin"

task = click.argument("task", type=click.Choice(tasks.NAMES), metavar="TASK")
method = click.option(
    "--method",
    type=click.Choice(["default", "paper"]),
    help="`paper` is the baseline: the published method, or for fall and road, which have none,"
    " a simple rule.",
)
select = click.option(
    "--select", default="", metavar="NAME", help="Which topic, table, plate or columns to read."
)
settings = click.option(
    "--set", "settings", multiple=True, metavar="NAME=VALUE", help="A setting of the task."
)
as_json = click.option("--json", "as_json", is_flag=True, help="One JSON object a line.")
store = click.option("--store", type=PATH, help="The database, if not the usual one.")
out = click.option("--out", required=True, type=PATH, help="The model file to write.")


def reading(command: Callable[..., Any]) -> Callable[..., Any]:
    """The options that settle what a file leaves open, for `hints`."""
    meaning = "What the file does not say, as accel_unit=g."
    command = click.option("--read", multiple=True, metavar="NAME=VALUE", help=meaning)(command)
    meaning = "The rate of a file without a clock; `convert` resamples any other to it."
    return click.option("--rate", type=float, metavar="HZ", help=meaning)(select(command))


def hints(read: Sequence[str], rate: float | None = None) -> "Hints":
    from kinaware.recordings.hints import Hints

    if rate is not None and not 0.1 <= rate <= 10_000:
        raise click.UsageError(f"--rate must be from 0.1 to 10000, not {rate:g}")
    return Hints.from_text(({"rate_hz": str(rate)} if rate else {}) | pairs(read, "="))


def model_file(model: str | None) -> Path | None:
    """A file that is itself called `builtin` is given as `./builtin`."""
    return None if model is None or model == BUILTIN else Path(model)


def pairs(texts: Sequence[str], separator: str) -> dict[str, str]:
    for text in texts:
        if separator not in text:
            raise click.UsageError(f"{text!r} is not of the form NAME{separator}VALUE")
    return {text.partition(separator)[0]: text.partition(separator)[2] for text in texts}
