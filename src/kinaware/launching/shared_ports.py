"""Find a device that two drivers would open, as when a port is given that is another's default."""

import os
from collections.abc import Sequence

from kinaware.launching.description import NodeLaunch
from kinaware.launching.parameter_file import final_parameters


def shared_ports(nodes: Sequence[NodeLaunch]) -> list[str]:
    """A sentence with the cure for each such device."""
    users: dict[str, list[str]] = {}
    for node in nodes:
        # A protocol may stand before the path. What has no path is a number, or no serial device.
        _, slash, path = str(final_parameters(node).get("port", "")).partition("/")
        if slash and "\0" not in path:
            users.setdefault(os.path.realpath(slash + path), []).append(node.name)
    return [
        f"{' and '.join(names)} would open the same device, {device}, and only one can have it;"
        " give each its own port, or none for a sensor that is not there"
        for device, names in users.items()
        if len(names) > 1
    ]
