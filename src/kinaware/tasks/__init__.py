"""The tasks that `analyze`, `train` and `evaluate` know, which nodes/table.txt names.

A module here with a `TASK` gives a recogniser its own training, scores and tables. One that has no
such module is served by `GenericTask`. Nothing heavy is imported until a task is used, so that
`--help` is quick.
"""

import importlib
import importlib.util
from typing import TYPE_CHECKING

from kinaware.nodes.table import task_names

if TYPE_CHECKING:
    from kinaware.tasks.task import Task

NAMES = task_names()


def load_task(name: str) -> "Task":
    if importlib.util.find_spec(module := f"{__name__}.{name}") is None:
        from kinaware.tasks.generic import GenericTask

        return GenericTask(name)
    task: Task = importlib.import_module(module).TASK
    return task
