import re
import subprocess
import sys

import pytest

from kinaware.launching.description import NodeLaunch
from kinaware.nodes.runtime.host import Host
from kinaware.nodes.table import node_folders
from support import ROOT
from support.calls import call_model

PAGES = {path: path.read_text() for path in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]}


def test_the_parameters_arguments_and_commands_are_those_of_the_code():
    words = [sys.executable, ROOT / "scripts/update_docs.py", "--check"]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("executable", sorted(node_folders()))
def test_every_topic_and_service_is_in_the_docs_with_its_type(executable, tmp_path):
    (tmp_path / "r.csv").write_text("t,ax\n0,1\n")
    given = {
        "recorder_node": {"bag": f"{tmp_path}/bag"},
        "player_node": {"recording": f"{tmp_path}/r.csv"},
        "wiimote_node": {"sim": True},
        "call_node": {"model": str(call_model(tmp_path))},
        "page_node": {"port": 0},
        "phone_gateway_node": {"port": 0},
    }
    with Host() as host:
        node = host.add(NodeLaunch(executable, parameters=given.get(executable, {})))
        ends = [
            (each.topic_name, each.msg_type) for each in (*node.publishers, *node.subscriptions)
        ]
        ends += [
            (each.srv_name.replace("~", node.get_name()), each.srv_type) for each in node.services
        ]
    (page,) = (text for text in PAGES.values() if f"parameters: {executable} " in text)
    for name, kind in ends:
        package = kind.__module__.partition(".")[0]
        if package not in ("rcl_interfaces", "diagnostic_msgs", "type_description_interfaces"):
            assert re.search(rf"`{name.lstrip('/')}`.*`{package}/{kind.__name__}`", page), name


def test_links_lead_somewhere():
    for path, text in PAGES.items():
        for target in re.findall(r"\]\((?!http)([^)#]+)", text):
            assert (path.parent / target).exists(), (path.name, target)
