"""`kinaware call`: teach the sound that gets the robot's attention, and try it."""

import contextlib
import itertools
import logging
from pathlib import Path

import click

from kinaware.cli import options

_log = logging.getLogger(__name__)


@click.group(no_args_is_help=False)
def call() -> None:
    """Teach or find the sound that calls the robot."""


@call.command()
@click.argument("files", nargs=-1, type=options.PATH, metavar="[WAV]...")
@options.out
@click.option("--device", default="", help="The microphone, where no file is given.")
@click.option("--seconds", default=12.0, type=click.FloatRange(3, 120), help="How long it listens.")
def teach(files: tuple[Path, ...], out: Path, device: str, seconds: float) -> None:
    """Learn a sound from about five examples, with a second of quiet between them."""
    from kinaware.call import sound
    from kinaware.call.training import find_examples, train
    from kinaware.model_file import check_model_target

    check_model_target(out)
    examples = [each for path in files for each in find_examples(*sound.read_wav(path))]
    if not files:
        with contextlib.closing(sound.microphone(device)) as blocks:
            next(blocks)
            _log.info("Make the sound five times in the next %g s.", seconds)
            heard = itertools.islice(blocks, round(seconds / sound.BLOCK_S))
            examples = find_examples(sound.MICROPHONE_HZ, heard)
    model = train(examples)
    model.save(out)
    _log.info("wrote %s from %d examples", out, len(model.examples))


@call.command()
@click.argument("file", type=options.PATH, metavar="WAV")
@click.option("--model", required=True, type=options.PATH, help="From `call teach`.")
@options.settings
@options.as_json
def find(file: Path, model: Path, settings: tuple[str, ...], as_json: bool) -> None:
    """List the calls in a file."""
    from kinaware.call import CallModel, CallRecogniser, CallSettings
    from kinaware.call.sound import read_wav
    from kinaware.cli.output import print_tables
    from kinaware.report import Table

    rate_hz, blocks = read_wav(file)
    chosen = CallSettings.from_text(options.pairs(settings, "="))
    recogniser = CallRecogniser(CallModel.load(model), rate_hz, chosen)
    calls = [*(each for block in blocks for each in recogniser.push(block)), *recogniser.finish()]
    print_tables([Table("Calls", ["t", "distance"], [[c.t, c.distance] for c in calls])], as_json)
