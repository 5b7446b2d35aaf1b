"""A node of a launch file as the command line that rcl reads."""

from pathlib import Path

import yaml

from kinaware.launching.description import NodeLaunch


def ros_arguments(launch: NodeLaunch, folder: Path) -> list[str]:
    """As launch_ros does it: parameters go through files in `folder`, which rcl reads in order."""
    arguments = ["--ros-args", "-r", f"__ns:=/{launch.namespace.strip('/')}"]
    if launch.name:
        arguments += ["-r", f"__node:={launch.name}"]
    for original, new in launch.remaps:
        arguments += ["-r", f"{original}:={new}"]
    own = {"/**": {"ros__parameters": launch.parameters}} if launch.parameters else {}
    for number, content in enumerate(filter(None, [own, *launch.files])):
        path = folder / f"{number}.yaml"
        path.write_text(_quoted_yaml(content), encoding="utf-8")
        arguments += ["--params-file", str(path)]
    return arguments


def _quoted_yaml(content: object) -> str:
    """rcl has rules of its own for bare words, so all text is quoted; and it takes no aliases."""

    class Dumper(yaml.SafeDumper):
        def ignore_aliases(self, data: object) -> bool:
            return True

    Dumper.add_representer(
        str, lambda d, text: d.represent_scalar("tag:yaml.org,2002:str", text, '"')
    )
    return yaml.dump(content, Dumper=Dumper, sort_keys=False, allow_unicode=True)
