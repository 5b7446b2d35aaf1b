"""The ways to install, each into a fresh environment outside the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.sim.bodies.hand import perform
from support import ROOT

pytestmark = [
    pytest.mark.timeout(600),
    pytest.mark.skipif(
        not os.environ.get("CI"), reason="downloads packages; set CI=true to run it"
    ),
]
CLEAN = {
    k: v
    for k, v in os.environ.items()
    if k not in ("_ROS_WHEELS_BOOTSTRAP_COMPLETE", "LD_LIBRARY_PATH")
}


def run(*words, cwd, status=0, **environment):
    done = subprocess.run(
        [*map(str, words)],
        cwd=cwd,
        env=CLEAN | environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == status, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout + done.stderr


@pytest.fixture
def source(tmp_path):
    """A git repository of the files as they are now, and an empty environment beside it."""
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (target := tmp_path / "kinaware" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, target)
    who = ["-c", "user.name=test", "-c", "user.email=test@kinaware.invalid"]
    for words in (["init"], ["add", "."], [*who, "commit", "-m", "Test"]):
        run("git", *words, cwd=tmp_path / "kinaware")
    run(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    return tmp_path / "kinaware"


def test_a_wheel_from_a_git_url_runs_the_demo(source, tmp_path):
    run("env/bin/pip", "wheel", "--no-deps", f"git+{source.as_uri()}", cwd=tmp_path)
    shutil.rmtree(source)
    run("env/bin/pip", "install", "--no-compile", *tmp_path.glob("*.whl"), cwd=tmp_path)
    assert "come started" in run("env/bin/kinaware", "demo", "--seconds", 8, cwd=tmp_path)
    assert "walking" in run(
        "env/bin/kinaware", "demo", "vr", "--seconds", 6, "--no-browser", cwd=tmp_path
    )
    assert list(tmp_path.glob("env/lib/*/site-packages/kinaware/web/static/views/vr.js"))


def test_without_ros_wheels_the_offline_commands_work_and_the_live_ones_explain(source, tmp_path):
    # A sourced ROS, which no wheel may replace, leads down the same path as an ARM machine.
    run("env/bin/pip", "install", "--no-compile", source, cwd=tmp_path, ROS_DISTRO="jazzy")
    assert "ros-" not in run("env/bin/pip", "list", cwd=tmp_path)
    write_csv(tmp_path / "hand.csv", [perform([("sit", 1.0)]).samples])
    assert '"label": "sit"' in run(
        "env/bin/kinaware", "analyze", "gesture", "hand.csv", "--json", cwd=tmp_path
    )
    for words in (
        ["kinaware", "demo"],
        ["kinaware", "play", "hand.csv"],
        ["kinaware_gesture_node"],
    ):
        (line,) = run(f"env/bin/{words[0]}", *words[1:], cwd=tmp_path, status=1).splitlines()
        assert "needs ROS 2, which is missing" in line
    assert "missing" in run("env/bin/kinaware", "doctor", cwd=tmp_path)
