"""Message definitions, in the form that rosbag2 stores."""

import re
from pathlib import Path

from kinaware.resources import prefixes, share_folder

_FIELD_TYPE = re.compile(r"^\s*((?:\w+/)*[A-Z]\w*)\S*\s+\w", re.MULTILINE)


def _path_of(package: str, name: str) -> Path | None:
    folders = [prefix / "share" / package for prefix in prefixes()]
    folders = [share_folder()] if package == "kinaware" else folders
    paths = (folder / "msg" / f"{name}.msg" for folder in folders)
    return next((path for path in paths if path.is_file()), None)


def own_text(message_type: str) -> str:
    """The .msg text of one type alone; empty if it is not installed."""
    path = _path_of(message_type.split("/")[0], message_type.split("/")[-1])
    return path.read_text(encoding="utf-8") if path else ""


def definition_of(message_type: str) -> str:
    """The .msg text of a type and of all that it uses; empty if any of it is not installed."""
    parts = message_type.split("/")
    wanted = [(parts[0], parts[-1])]
    texts: list[str] = []
    for package, name in wanted:  # which grows on the way
        if (path := _path_of(package, name)) is None:
            return ""
        text = path.read_text(encoding="utf-8")
        texts.append(f"{'=' * 80}\nMSG: {package}/{name}\n{text}" if texts else text)
        for used in (field.split("/") for field in _FIELD_TYPE.findall(text)):
            if (key := (used[0] if len(used) > 1 else package, used[-1])) not in wanted:
                wanted.append(key)
    return "\n".join(texts)
