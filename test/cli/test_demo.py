"""What the demo starts. The system tests run it."""

import pytest

from kinaware.cli.live import _demo_nodes
from kinaware.errors import KinawareError


def test_a_visitors_phone_gets_links_of_its_own_and_leaves_nothing_behind():
    first, second = (
        {node.name: node.parameters for node in _demo_nodes("home", True, "192.0.2.1")}
        for _ in range(2)
    )
    assert first["page"]["token"] != second["page"]["token"]
    assert first["phone_gateway"]["host"] == "127.0.0.1"
    assert first["create"]["port"] == "sim"
    stores = {own.get(name) for own in first.values() for name in ("store", "taught_model")}
    assert stores == {None, "memory"}


def test_a_system_that_takes_no_phone_is_named():
    with pytest.raises(KinawareError, match=r"--phone works with .*, not with floor"):
        _demo_nodes("floor", True, "127.0.0.1")
