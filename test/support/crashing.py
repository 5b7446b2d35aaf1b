"""Run an executable of kinaware in which any node can be given a bug.

    python crashing.py FOLDER EXECUTABLE [WORD ...]

A node raises an exception in one of its callbacks when a file of its name appears in FOLDER.
"""

import runpy
import sys
from pathlib import Path

from kinaware.nodes.runtime.base import KinawareNode
from kinaware.nodes.runtime.spinner import FAILURE_TOPIC

folder, healthy_init = Path(sys.argv[1]), KinawareNode.__init__


def init(self, **options):
    def bug():
        # A node that has only just started cannot tell anyone, and has not yet begun its work.
        is_connected = any(
            each.topic_name.endswith(FAILURE_TOPIC) and each.get_subscription_count()
            for each in self.publishers
        )
        if is_connected and (trigger := folder / self.get_name()).exists():
            trigger.unlink()
            raise ZeroDivisionError("a bug")

    healthy_init(self, **options)
    self.every(0.05, bug)


KinawareNode.__init__ = init
sys.argv = sys.argv[2:]
runpy.run_path(sys.argv[0], run_name="__main__")
