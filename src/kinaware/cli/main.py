"""The command's entry point, where every refusal becomes one line."""

import io
import logging
import os
import sys

import click

from kinaware import __version__
from kinaware.cli import alert, call, doctor, live, movements, offline, report, roads, sample, teach
from kinaware.errors import KinawareError, missing_package, one_line


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="kinaware")
def kinaware() -> None:
    """Human movement awareness for ROS 2. Try `kinaware demo`."""


for _command in (
    *live.COMMANDS,
    *offline.COMMANDS,
    sample.sample,
    movements.movements,
    report.report,
    roads.roads,
    teach.teach,
    call.call,
    alert.alert,
    doctor.doctor,
):
    kinaware.add_command(_command)


class _Notes(logging.Handler):
    """Each different note once, on whatever standard error is at the time."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        text = {logging.WARNING: "warning: ", logging.ERROR: "kinaware: "}.get(record.levelno, "")
        text += record.getMessage()
        if text not in self._said:
            self._said.add(text)
            print(text, file=sys.stderr)


def run(arguments: list[str]) -> int:
    log = logging.getLogger("kinaware")
    log.handlers, log.propagate = [_Notes()], False
    log.setLevel(logging.INFO)
    try:
        return int(kinaware.main(arguments or ["--help"], "kinaware", standalone_mode=False) or 0)
    except click.ClickException as error:
        message, status = one_line(Exception(error.format_message())), 2
    except KinawareError as error:
        message, status = " ".join(str(error).splitlines()), 1
    except ModuleNotFoundError as error:
        message, status = missing_package(error), 1
    except (click.Abort, KeyboardInterrupt):
        message, status = "interrupted", 130
    print(f"kinaware: {message}", file=sys.stderr)
    return status


def main() -> None:
    # The arrays are small: more threads burn CPU and gain little.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):  # a label must not crash an ASCII terminal
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(run(sys.argv[1:]))
