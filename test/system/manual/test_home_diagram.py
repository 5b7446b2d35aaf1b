"""The diagram in docs/home.md shows the nodes and topics that `home` really has."""

import re
import time
from dataclasses import replace

from kinaware.launching.reader import launch_file, read_launch
from kinaware.nodes.runtime.host import Host
from support import ROOT

PAGE = (ROOT / "docs/home.md").read_text()
ARROWS = {
    (sender, topic, receiver)
    for sender, topics, receiver in re.findall(r"^  (\w+) -->\|(.+)\| (\w+)$", PAGE, re.M)
    for topic in topics.split(", ")
}
PLACES = ("hand", "waist", "left", "right", "left_foot", "right_foot", "floor")


def home_on_emulators():
    """As a real home is launched, and not as the simulation, which has other nodes."""
    given = {f"{place}_port": "sim" for place in PLACES}
    given |= {"source": "witmotion", "cmd_vel_topic": "cmd_vel", "namespace": "diagram"}
    given |= {"page_port": "0", "gateway_port": "0"}
    return [
        replace(node, parameters=node.parameters | {"sim": True})
        if node.name == "phone_gateway"
        else node
        for node in read_launch(launch_file("home"), given).nodes
    ]


def connections(nodes):
    def topics(ends):
        names = (each.topic_name.removeprefix("/diagram/") for each in list(ends))
        return {re.sub(r"^phones/\w+", "phones/NAME", name) for name in names}

    return {
        (sender.get_name(), topic, receiver.get_name())
        for sender in nodes
        for receiver in nodes
        for topic in topics(sender.publishers) & topics(receiver.subscriptions)
    }


def test_every_node_is_in_the_diagram_or_named_under_it():
    drawn = {name for sender, _, receiver in ARROWS for name in (sender, receiver)}
    named = set(re.findall(r"the node `(\w+)`", PAGE))
    assert {node.name for node in home_on_emulators()} == drawn | named


def test_every_arrow_joins_a_publisher_to_a_subscriber():
    with Host() as host:
        host.launch(home_on_emulators())
        deadline = time.monotonic() + 60  # a phone's topics appear when it first sends
        while ARROWS - connections(host.nodes) and time.monotonic() < deadline:
            host.run(0.5)
        assert ARROWS - connections(host.nodes) == set()
