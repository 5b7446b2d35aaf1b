"""Turn a launch file and its arguments into the nodes to run. Any other tag is refused by name."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from kinaware.errors import KinawareError, blaming
from kinaware.launching.description import Argument, NodeLaunch
from kinaware.launching.parameter_file import read_parameter_file, unused_sections
from kinaware.launching.shared_ports import shared_ports
from kinaware.launching.substitutions import substitute
from kinaware.resources import share_folder
from kinaware.settings import parsed, refuse_unknown

_SUFFIX = ".launch.xml"
_CONDITIONS = ("if", "unless")
#: Each tag with its attributes, and the tags that it may hold.
_BODY = ("arg", "let", "log", "group", "include", "node")
_NODE = ("pkg", "exec", "name", "namespace", "output", "ros_args", "respawn", "respawn_delay")
_GRAMMAR: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "launch": ((), _BODY),
    "group": (_CONDITIONS, _BODY),
    "arg": (("name", "default", "description", "value"), ("choice",)),
    "choice": (("value",), ()),
    "let": (("name", "value", *_CONDITIONS), ()),
    "log": (("message", *_CONDITIONS), ()),
    "include": (("file", *_CONDITIONS), ("arg",)),
    "node": ((*_NODE, *_CONDITIONS), ("param", "remap")),
    "param": (("name", "value", "type", "from"), ()),
    "remap": (("from", "to"), ()),
}
_LOG_LEVELS = ("debug", "info", "warn", "error", "fatal")
_TYPES = {"str": str, "int": int, "float": float, "bool": bool}


def systems() -> list[str]:
    files = (share_folder() / "launch").glob(f"*{_SUFFIX}")
    return sorted(path.name.removesuffix(_SUFFIX) for path in files)


def launch_file(system: str) -> Path:
    """One of ours by name, or any by its path."""
    if system.endswith(".xml") and Path(system).is_file():
        return Path(system)
    refuse_unknown([system.removesuffix(_SUFFIX)], systems(), "system")
    return share_folder() / "launch" / f"{system.removesuffix(_SUFFIX)}{_SUFFIX}"


@dataclass
class Launch:
    arguments: list[Argument] = field(default_factory=list)
    nodes: list[NodeLaunch] = field(default_factory=list)
    #: What whoever launches it should be told.
    warnings: list[str] = field(default_factory=list)


def read_launch(path: Path, given: Mapping[str, str]) -> Launch:
    reader = _Reader(dict(given))
    reader.include(path)
    refuse_unknown(given, [argument.name for argument in reader.launch.arguments], "argument")
    names = [node.full_name for node in reader.launch.nodes]
    for file, content in reader.parameter_files.items():
        reader.launch.warnings += [
            f"{file}: no node is called {section}; running: {', '.join(names)}"
            for section in unused_sections(content, names)
        ]
    reader.launch.warnings += shared_ports(reader.launch.nodes)
    return reader.launch


class _Reader:
    def __init__(self, variables: dict[str, str]) -> None:
        self.launch = Launch()
        self.parameter_files: dict[Path, dict[str, Any]] = {}
        self._variables = variables
        self._including: list[Path] = []

    def include(self, path: Path) -> None:
        with blaming(path):
            if path in self._including:
                raise KinawareError("includes itself")
            try:
                root = ElementTree.parse(path).getroot()
            except ElementTree.ParseError as error:
                raise KinawareError(f"not valid XML: {error}") from None
            _check_grammar(root, ("launch",))
        self._including.append(path)
        self._run(root)
        self._including.pop()

    def _run(self, parent: ElementTree.Element) -> None:
        for element in filter(self._is_enabled, parent):
            if element.tag == "arg":
                self._declare(element)
            elif element.tag == "let":
                self._assign(element)
            elif element.tag == "log":
                self.launch.warnings.append(self._text(element, "message"))
            elif element.tag == "include":
                for argument in element:
                    self._assign(argument)
                self.include(Path(self._text(element, "file")))
            elif element.tag == "node":
                self.launch.nodes.append(self._node(element))
            else:
                outside = dict(self._variables)
                self._run(element)
                self._variables = outside

    def _assign(self, element: ElementTree.Element) -> None:
        self._variables[self._text(element, "name")] = self._text(element, "value")

    def _text(
        self, element: ElementTree.Element, attribute: str, default: str | None = None
    ) -> str:
        text = element.get(attribute, default)
        with blaming(self._including[-1]):
            if text is None:
                raise KinawareError(f"<{element.tag}> needs {attribute}")
            return substitute(text, self._variables)

    def _is_enabled(self, element: ElementTree.Element) -> bool:
        wanted = parsed("if", self._text(element, "if", "true"), bool)
        return bool(wanted and not parsed("unless", self._text(element, "unless", "false"), bool))

    def _checked_namespace(self, namespace: str) -> str:
        if not re.fullmatch(r"(/?[A-Za-z_]\w*(/|$))*/?", namespace, re.ASCII):
            raise KinawareError(
                f"namespace {namespace!r} must be letters, digits and _, as in robot_1"
            )
        return namespace.strip("/")

    def _declare(self, element: ElementTree.Element) -> None:
        name = self._text(element, "name")
        default = self._text(element, "default") if "default" in element.attrib else None
        choices = tuple(self._text(choice, "value") for choice in element)
        self.launch.arguments.append(
            Argument(name, default, element.get("description", ""), choices)
        )
        if name not in self._variables:
            if default is None:
                raise KinawareError(f"the argument {name} is needed")
            self._variables[name] = default
        if choices:
            refuse_unknown([self._variables[name]], choices, name)

    def _node(self, element: ElementTree.Element) -> NodeLaunch:
        if (package := self._text(element, "pkg")) != "kinaware":
            raise KinawareError(
                f"`kinaware launch` cannot run {package}'s nodes; use `ros2 launch`"
            )
        namespace = self._checked_namespace(self._text(element, "namespace", ""))
        node = NodeLaunch(
            self._text(element, "exec"),
            self._text(element, "name", ""),
            namespace,
            respawn=parsed("use_respawn", self._text(element, "respawn", "false"), bool),
            log_level=_log_level(self._text(element, "ros_args", "")),
        )
        for child in element:
            if child.tag == "remap":
                node.remaps.append((self._text(child, "from"), self._text(child, "to")))
            elif "from" in child.attrib:
                path = Path(self._text(child, "from")).expanduser()
                if path not in self.parameter_files:
                    self.parameter_files[path] = read_parameter_file(path)
                node = replace(node, files=[*node.files, self.parameter_files[path]])
            else:
                name, value = self._text(child, "name"), self._text(child, "value")
                refuse_unknown([kind := self._text(child, "type")], _TYPES, "type")
                node.parameters[name] = parsed(name, value, _TYPES[kind])
        return node


def _log_level(ros_args: str) -> str:
    match ros_args.split():
        case []:
            return ""
        case ["--log-level", level]:
            refuse_unknown([level.lower()], _LOG_LEVELS, "log level")
            return level
    raise KinawareError(f"`kinaware launch` does not know ros_args={ros_args!r}; use `ros2 launch`")


def _check_grammar(element: ElementTree.Element, allowed: tuple[str, ...]) -> None:
    if element.tag not in allowed:
        raise KinawareError(
            f"`kinaware launch` does not know <{element.tag}> here; use `ros2 launch`"
        )
    attributes, children = _GRAMMAR[element.tag]
    refuse_unknown(element.attrib, attributes, f"attribute of <{element.tag}>")
    for child in element:
        _check_grammar(child, children)
