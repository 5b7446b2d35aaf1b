"""The sensor on one host and the robot on another: two network namespaces joined by a veth."""

import os
import shutil
import subprocess
import time

import pytest

from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.sim.bodies.hand import perform
from support import wait_until


class Link:
    def __init__(self):
        self.hosts = [f"kinaware-{os.getpid()}-{name}" for name in ("sensors", "robot")]

    def run(self, host, words, script=None):
        subprocess.run(
            ["ip", "netns", "exec", host, *words.split()], input=script, text=True, check=True
        )

    def lose(self, percent):
        rule = f"numgen random mod 100 < {percent} drop" if percent < 100 else "drop"
        chain = f'chain input {{ type filter hook input priority 0; iifname "veth" {rule}; }}'
        for host in self.hosts:
            self.run(host, "nft -f -", f"flush ruleset\ntable inet loss {{\n{chain}\n}}\n")

    def on(self, number):
        # Shared memory would reach across namespaces, as it never does across machines.
        environment = {
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
            "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4",
        }
        return {"prefix": ["ip", "netns", "exec", self.hosts[number]], "environment": environment}


@pytest.fixture
def link():
    if os.geteuid() or not (shutil.which("ip") and shutil.which("nft")):
        assert not (os.environ.get("CI") and os.geteuid() == 0), "iproute2 and nftables are missing"
        pytest.skip("network namespaces need root, iproute2 and nftables")
    link = Link()
    try:
        for host in link.hosts:
            subprocess.run(["ip", "netns", "add", host], check=True)
        link.run(link.hosts[0], f"ip link add veth type veth peer name veth netns {link.hosts[1]}")
        for number, host in enumerate(link.hosts, 1):
            for words in (
                "link set lo up",
                f"addr add 10.77.0.{number}/24 dev veth",
                "link set veth up",
            ):
                link.run(host, f"ip {words}")
            link.run(host, "ip route add 224.0.0.0/4 dev veth")
        yield link
    finally:
        for host in link.hosts:
            subprocess.run(["ip", "netns", "delete", host], check=False)


def test_it_works_through_loss_stops_at_a_cut_and_recovers_without_old_commands(
    link, start, create, tmp_path
):
    # The commands are made at about 4, 12 and 21 s.
    script = [("come", 7.0), ("fetch", 8.0), ("away", 60.0)]
    write_csv(tmp_path / "hand.csv", [perform(script, seed=100, lead_s=3).samples])
    (tmp_path / "far.yaml").write_text(
        "gestures:\n  come: {do: come, spot_m: [9, 0]}\n  fetch: fetch\n  away: away\n  sit: sit\n"
    )
    link.lose(5)
    robot = start(
        *("kinaware", "launch", "companion", f"robot_port:={create.terminal.path}", "page:=false"),
        f"bindings:={tmp_path}/far.yaml",
        **link.on(1),
    )
    start("kinaware", "play", tmp_path / "hand.csv", "--wait", 60, **link.on(0))
    wait_until(lambda: create.moving, 60, lambda: robot.err)
    started_t = time.monotonic()
    wait_until(lambda: time.monotonic() - started_t > 4)
    assert (create.moving, "stopped" in robot.err) == (True, False), robot.err

    link.lose(100)
    wait_until(lambda: not create.moving, 3)
    assert "the gesture sensor is quiet" in robot.err
    wait_until(lambda: time.monotonic() - started_t > 11)
    link.lose(5)
    robot.says("away started")
    wait_until(lambda: create.moving)
    assert "fetch" not in robot.err
