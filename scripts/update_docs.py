"""Write the tables of parameters and launch arguments in docs/ from the code.

With --check, change nothing, and fail if one is out of date.
"""

import re
import sys
from pathlib import Path

from kinaware.launching.reader import launch_file, read_launch, systems
from kinaware.nodes.runtime.host import node_type
from kinaware.nodes.table import node_folders
from kinaware.resources import share_folder

ROOT = Path(__file__).resolve().parents[1]
GENERATED = re.compile(r"(<!-- (parameters|arguments): (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)


def shown(value: object) -> str:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return f"`{text.replace(f'{share_folder()}/', '')}`" if text else ""


def parameters(executable: str) -> list[list[str]]:
    rows = [["Parameter", "Default", "Meaning"]]
    node = node_type(executable)
    for rule in node.settings_type.rules():
        limits = "{:.7g} to {:.7g}".format(*rule.limits) if rule.limits else ", ".join(rule.choices)
        notes = "; ".join(filter(None, [limits, "live" if rule.name in node.live_settings else ""]))
        meaning = f"{rule.meaning} ({notes})" if notes else rule.meaning
        rows.append([shown(rule.name), shown(rule.default), meaning])
    return rows


def arguments(system: str) -> list[list[str]]:
    """Those of one system alone, or with `common`, those that all take."""
    common = read_launch(ROOT / "launch/arguments.xml", {}).arguments
    own = common if system == "common" else read_launch(launch_file(system), {}).arguments
    rows = [["Argument", "Default", "Meaning"]]
    for each in own:
        if system == "common" or each not in common:
            allowed = f" ({', '.join(each.choices)})" * bool(each.choices)
            rows.append([shown(each.name), shown(each.default), each.description + allowed])
    return rows


def table(match: re.Match[str]) -> str:
    header, *rows = (parameters if match[2] == "parameters" else arguments)(match[3])
    lines = [f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows)]
    return match[1] + ("".join(lines) if rows else "It has no parameters.\n") + match[4]


def main() -> None:
    undocumented = {*node_folders(), *systems()}
    for page in sorted(ROOT.glob("docs/*.md")):
        text = page.read_text(encoding="utf-8")
        undocumented -= {match[3] for match in GENERATED.finditer(text)}
        if (fresh := GENERATED.sub(table, text)) != text:
            if "--check" in sys.argv:
                sys.exit(f"{page.name} is out of date; run scripts/update_docs.py")
            page.write_text(fresh, encoding="utf-8")
    if undocumented:
        sys.exit(f"no page in docs/ has a table for {', '.join(sorted(undocumented))}")


main()
