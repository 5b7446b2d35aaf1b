"""The tasks that `analyze`, `train` and `evaluate` know.

A task is a module here with a `TASK`, and a line in `NAMES`. Nothing heavy is imported until one
is used, so that `--help` is quick.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from kinaware.tasks.task import Task

NAMES = ("gesture", "speed", "floor", "gait", "mode", "road", "fall")


def load_task(name: str) -> "Task":
    task: Task = importlib.import_module(f"kinaware.tasks.{name}").TASK
    return task
