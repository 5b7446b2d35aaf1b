"""Print the speed figures: `run.py [NAME ...]`, all of them if none is named."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from kinaware.nodes.runtime.availability import stay_on_this_host

BENCHMARKS = (
    "home",
    "live",
    "latency",
    "browser",
    "offline",
    "gait",
    "phone",
    "recording",
    "store",
)
#: It takes over half an hour, so it runs only when it is named.
SOAK = "soak"

stay_on_this_host()
os.environ["ROS_DOMAIN_ID"] = "19"  # which no test takes
for name in sys.argv[1:] or BENCHMARKS:
    if name not in (*BENCHMARKS, SOAK):
        sys.exit(f"no benchmark {name!r}; there are {', '.join(BENCHMARKS)} and {SOAK}")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_DATA_HOME"] = scratch  # no store of the user's is touched
        # A process each, so that one's memory is not counted as another's.
        words = f"import {name}, pathlib, sys; {name}.run(pathlib.Path(sys.argv[1]))"
        subprocess.run(
            [sys.executable, "-c", words, scratch], cwd=Path(__file__).parent, check=True
        )
