"""Print the speed figures: `run.py [NAME ...]`, all of them if none is named."""

import importlib
import os
import sys
import tempfile
from pathlib import Path

from kinaware.nodes.availability import stay_on_this_host

BENCHMARKS = ("gesture", "speed", "floor", "gait", "phone", "recording", "home")

stay_on_this_host()
os.environ["ROS_DOMAIN_ID"] = "19"  # which no test takes
for name in sys.argv[1:] or BENCHMARKS:
    if name not in BENCHMARKS:
        sys.exit(f"no benchmark {name!r}; there are {', '.join(BENCHMARKS)}")
    with tempfile.TemporaryDirectory() as scratch:
        importlib.import_module(name).run(Path(scratch))
