"""Write the manual's tables of parameters and launch arguments, and its commands, from the code.

With --check, change nothing, and fail if a page is out of date.
"""

import inspect
import re
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from kinaware.cli.main import kinaware
from kinaware.launching.description import Argument
from kinaware.launching.reader import launch_file, read_launch, systems
from kinaware.nodes.runtime.host import node_type
from kinaware.nodes.table import node_folders
from kinaware.resources import share_folder

ROOT = Path(__file__).resolve().parents[1]
GENERATED = re.compile(
    r"(<!-- (parameters|arguments|commands): (\S+) -->\n).*?(<!-- end -->)", re.DOTALL
)
#: Arguments that several systems include stand in one table only. This gives each file's table.
#: The page's arguments have a table of their own.
SHARED_ARGUMENTS = {
    "arguments.xml": "common",
    "robot_arguments.xml": "companion",
    "bridge_arguments.xml": "vr",
}


def shown(value: object) -> str:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return f"`{text.replace(f'{share_folder()}/', '')}`" if text else ""


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))


def with_notes(meaning: str, *notes: str) -> str:
    return f"{meaning} ({'; '.join(filter(None, notes))})" if any(notes) else meaning


def parameters(executable: str) -> str:
    rows, node = [], node_type(executable)
    for rule in node.settings_type.rules():
        limits = "{:.7g} to {:.7g}".format(*rule.limits) if rule.limits else ", ".join(rule.choices)
        live = "live" if rule.name in node.live_settings else ""
        rows.append([shown(rule.name), shown(rule.default), with_notes(rule.meaning, limits, live)])
    return table(["Parameter", "Default", "Meaning"], rows) if rows else "It has no parameters.\n"


def shared_arguments() -> list[tuple[Argument, str]]:
    """Each argument that several systems take, and the name of the table in which it stands."""
    return [
        (each, "page" if each.name.partition("_")[0] == "page" else name)
        for file, name in SHARED_ARGUMENTS.items()
        for each in read_launch(ROOT / "launch" / file, {}).arguments
    ]


def arguments(name: str) -> str:
    """The table of one system, or of a group of arguments that all systems take."""
    shared = shared_arguments()
    own = [each for each, table_name in shared if table_name == name]
    if name in systems():
        elsewhere = [each for each, table_name in shared if table_name != name]
        own = [a for a in read_launch(launch_file(name), {}).arguments if a not in elsewhere]
    rows = [
        [shown(a.name), shown(a.default), with_notes(a.description, ", ".join(a.choices))]
        for a in own
    ]
    return table(["Argument", "Default", "Meaning"], rows)


def leaves(context: click.Context) -> Iterator[click.Context]:
    """Every command that can be run, with those of a group such as `alert` in its place."""
    if not isinstance(context.command, click.Group):
        yield context
        return
    for name, command in sorted(context.command.commands.items()):
        yield from leaves(click.Context(command, context, name))


def option_row(option: click.Option) -> list[str]:
    """Made from the declaration, since click's own wording differs between its releases."""
    choices = [str(each) for each in getattr(option.type, "choices", ())]
    kind = "NUMBER" if option.type.name.startswith(("float", "integer")) else option.type.name
    value = "" if option.is_flag else f" {option.metavar or ('NAME' if choices else kind.upper())}"
    has_default = isinstance(option.default, str | int | float) and option.default
    notes = [
        ", ".join(choices),
        "required" if option.required else "",
        "may be repeated" if option.multiple else "",
    ]
    return [
        ", ".join(f"`{name}{value}`" for name in option.opts),
        shown(option.default) if has_default else "",
        with_notes((option.help or "").removesuffix("."), *notes).replace("|", r"\|"),
    ]


def command_section(context: click.Context) -> str:
    command = context.command
    usage = " ".join([context.command_path, *command.collect_usage_pieces(context)])
    parts = [f"## {context.command_path}\n", f"```\n{usage}\n```\n"]
    parts.append(f"{inspect.cleandoc(command.help or '')}\n")
    if options := [p for p in command.params if isinstance(p, click.Option) and not p.hidden]:
        parts.append(table(["Option", "Default", "Meaning"], [option_row(p) for p in options]))
    return "\n".join(parts)


def commands(program: str) -> str:
    contexts = list(leaves(click.Context(kinaware, info_name=program)))
    index = [
        [
            f"[`{each.command_path}`](#{each.command_path.replace(' ', '-')})",
            each.command.get_short_help_str(limit=200),
        ]
        for each in contexts
    ]
    return "\n".join([table(["Command", "What it does"], index), *map(command_section, contexts)])


def rewritten(match: re.Match[str]) -> str:
    write = {"parameters": parameters, "arguments": arguments, "commands": commands}[match[2]]
    return match[1] + write(match[3]) + match[4]


def main() -> None:
    undocumented = {*node_folders(), *systems(), *(name for _, name in shared_arguments())}
    undocumented.add("kinaware")
    stale = []
    for page in sorted(ROOT.glob("docs/*.md")):
        text = page.read_text(encoding="utf-8")
        undocumented -= {match[3] for match in GENERATED.finditer(text)}
        if (fresh := GENERATED.sub(rewritten, text)) != text:
            if "--check" in sys.argv:
                stale.append(page.name)
            else:
                page.write_text(fresh, encoding="utf-8")
    if stale:
        sys.exit(f"out of date: {', '.join(stale)}; run scripts/update_docs.py")
    if undocumented:
        sys.exit(f"no page in docs/ has a table for {', '.join(sorted(undocumented))}")


main()
