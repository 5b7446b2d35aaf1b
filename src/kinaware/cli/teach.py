"""`kinaware teach`: make a gesture model by showing the gestures."""

import contextlib
import logging
import signal
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from kinaware.cli import options
from kinaware.cli.live import new_host
from kinaware.errors import KinawareError

if TYPE_CHECKING:
    from kinaware.signal.labelled import Labelled
    from kinaware.signal.samples import Samples

_LONGEST_TURN_S = 120.0
_SENSOR_PATIENCE_S = 15.0
_TRIES = 3

_log = logging.getLogger(__name__)


@click.command()
@click.argument("gestures", nargs=-1, required=True, metavar="GESTURE...")
@click.option("--out", type=options.PATH, help="The model file to write.")
@click.option("--add-to", type=options.PATH, help="A model to add these examples to.")
@click.option("--from", "lesson", type=options.PATH, help="A recorded lesson, in place of a topic.")
@click.option("--topic", default="imu/data_raw", show_default=True, help="The live IMU.")
@click.option("--rest", default=3.0, type=click.FloatRange(1, 30), help="Seconds that end a turn.")
@options.method
@options.select
@options.settings
def teach(
    gestures: tuple[str, ...],
    out: Path | None,
    add_to: Path | None,
    lesson: Path | None,
    topic: str,
    rest: float,
    method: str | None,
    select: str,
    settings: tuple[str, ...],
) -> None:
    """Teach gestures by repeating each a few times.

    Make each GESTURE about five times with a second's pause between, and rest five seconds before
    the next. The name `none` stands for movement that must not count.

    With --add-to, the model keeps what it was taught, and is replaced unless --out is given.
    """
    from kinaware.cli.output import print_tables, showing_progress
    from kinaware.gesture.teaching.lesson import label_lesson
    from kinaware.model_file import check_model_target
    from kinaware.recordings.reader import read_recording
    from kinaware.tasks.gesture import TASK, TrainingSettings
    from kinaware.tasks.task import Options

    names = [name.strip() for each in gestures for name in each.split(",") if name.strip()]
    if (out := out or add_to) is None:
        raise click.UsageError("Missing option '--out', or '--add-to' for a model that you have.")
    adding = {"add_to": str(add_to)} if add_to else {}
    chosen = Options(None, method, select, options.pairs(settings, "=") | adding)
    TrainingSettings.from_text(chosen.settings).earlier_model(method)
    check_model_target(out)
    if lesson:
        recordings = label_lesson(str(lesson), read_recording(lesson, chosen.imu), names)
    else:
        recordings = _live_lesson(names, topic, rest)
    with showing_progress() as progress:
        tables = TASK.teach(recordings, out, chosen, progress)
    print_tables(tables)
    _log.info("wrote %s", out)


def _live_lesson(names: Sequence[str], topic: str, rest_s: float) -> list["Labelled"]:
    with new_host(ros_logging=False) as host:
        from kinaware.nodes.recognisers.collector import Collector
        from kinaware.signal.samples import Samples

        collector = host.add_type(Collector, ["--ros-args", "-r", f"imu/data_raw:={topic}"])

        def listen() -> "Samples":
            deadline = time.monotonic() + _SENSOR_PATIENCE_S
            while host.run(0.25):
                if blocks := [collector.blocks.get() for _ in range(collector.blocks.qsize())]:
                    return Samples.join(blocks)
                if time.monotonic() > deadline:
                    raise KinawareError(
                        f"{collector.input.problem}; start a sensor (`kinaware doctor` shows what"
                        " is streaming), or teach --from a file"
                    )
            raise click.Abort

        _log.info("waiting for %s", topic)
        listen()
        recordings = [each for name in names for each in _turn(name, listen, rest_s)]
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    return recordings


def _turn(name: str, listen: Callable[[], "Samples"], rest_s: float) -> list["Labelled"]:
    """The hand is busy, so resting ends a turn and no key has to be pressed."""
    from kinaware.gesture.teaching.examples import LEAST_EXAMPLES, NOT_A_GESTURE
    from kinaware.gesture.teaching.lesson import label_lesson, seconds_at_rest
    from kinaware.signal.samples import Samples

    what = f"Make {name!r} five times, with a second's pause between"
    what = "Move in ways that must not count" if name == NOT_A_GESTURE else what
    for _ in range(_TRIES):
        print(f"{what}; then keep still for {rest_s:g} s.", file=sys.stderr, flush=True)
        samples = listen()
        while (seconds_at_rest(samples) or 0) < rest_s and samples.duration_s < _LONGEST_TURN_S:
            samples = Samples.join([samples, listen()])
        with contextlib.suppress(KinawareError):
            found = label_lesson(name, samples, [name])
            if name == NOT_A_GESTURE or len(found) >= LEAST_EXAMPLES:
                return found
        print("That was too few. Once more:", file=sys.stderr)
    raise KinawareError(f"too few repetitions of {name!r} were found in {_TRIES} tries")
