"""The entry point of every node's executable, whose name says which node it is."""

import os
import sys

from kinaware.nodes.runtime.signals import leave_on_signals


def main() -> None:
    leave_on_signals()
    # These arrays are small, and threads that wait for them only burn CPU.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from kinaware.errors import KinawareError, missing_package
    from kinaware.launching.description import NodeLaunch
    from kinaware.nodes.runtime.availability import require_ros

    name = os.path.basename(sys.argv[0]).removeprefix("kinaware_")  # noqa: PTH119 - pathlib is slow
    try:
        require_ros()
        from kinaware.nodes.runtime.host import Host, describe_node

        if {"-h", "--help"} & set(sys.argv):
            print(describe_node(name))
            return
        if sys.argv[1:2] not in ([], ["--ros-args"]):
            raise KinawareError(f"{sys.argv[1]!r} would be ignored; put --ros-args in front of it")
        with Host() as host:
            host.add(NodeLaunch(name), ros_arguments=sys.argv[1:])
            host.run(until_finished=True)
    except KinawareError as error:
        sys.exit(f"{name}: {error}")
    except ModuleNotFoundError as error:
        sys.exit(f"{name}: {missing_package(error)}")
