"""Message classes by name."""

import importlib
from typing import Any


def message_class(name: str) -> Any | None:
    """The class of a type such as `sensor_msgs/msg/Imu`, or None if it is not installed."""
    parts = name.split("/")
    # The name may come from a bag, so it must not be able to import just any module.
    if (
        len(parts) != 3
        or parts[1] not in ("msg", "action")
        or not all(map(str.isidentifier, parts))
    ):
        return None
    try:
        found = getattr(importlib.import_module(f"{parts[0]}.{parts[1]}"), parts[2], None)
    except ImportError:
        return None
    return found if hasattr(found, "get_fields_and_field_types") else None
