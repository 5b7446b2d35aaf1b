"""The ways to install with pip, each into a fresh environment on the oldest Python."""

import shutil

import pytest

from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.sim.bodies.hand import perform
from support import ROOT
from support.environments import (
    INSTALLS,
    SMOKE_TESTS,
    TEST_TOOLS,
    copy_source,
    install,
    lower_bounds,
    new_environment,
    pytest_words,
    run,
)

pytestmark = INSTALLS
OLDEST_PYTHON = "3.10"


@pytest.fixture(scope="module")
def oldest(tmp_path_factory):
    """The `bin` of a wheel built from a git URL, with the oldest libraries that it allows."""
    folder = tmp_path_factory.mktemp("oldest")
    source, bin_folder = (
        copy_source(folder / "source"),
        new_environment(folder / "env", OLDEST_PYTHON),
    )
    run("nice", bin_folder / "pip", "wheel", "--no-deps", f"git+{source.as_uri()}", cwd=folder)
    shutil.rmtree(source)

    pins = {name: f"{name}=={version}" for name, version in lower_bounds().items()}
    # NiceGUI asks for a newer aiohttp, but only its scripts are used. So it is installed without
    # what it asks for, as the manual has it for a robot.
    nicegui = pins.pop("nicegui")
    (constraints := folder / "constraints.txt").write_text("\n".join(pins.values()))
    (excluded := folder / "excluded.txt").write_text("nicegui")
    (for_building := folder / "building.txt").write_text("cython<3")  # for PyYAML 5
    limits = ["-c", constraints, "--excludes", excluded, "--build-constraints", for_building]
    test_tools = [*TEST_TOOLS, "mcap-ros2-support", "openpyxl", "pandas==1.3.5"]
    install(bin_folder, *limits, *folder.glob("*.whl"), *test_tools)
    install(bin_folder, "--no-deps", nicegui)
    return bin_folder


def test_the_oldest_libraries_run_the_robot_the_demo_and_the_page(oldest):
    run(oldest / "python", *pytest_words(SMOKE_TESTS), cwd=ROOT)


def test_the_oldest_libraries_pass_the_quick_tests(oldest):
    words = pytest_words("--ignore", "test/system", "-m", "not slow")
    # Without CI, the tests of extras are skipped.
    run("nice", oldest / "python", *words, cwd=ROOT, CI="", KINAWARE_SHARED=str(oldest / "none"))


def test_the_oldest_libraries_read_train_and_plot(oldest):
    words = pytest_words("-m", "slow", "test/recordings", "test/cli/test_offline.py")
    run("nice", oldest / "python", *words, cwd=ROOT, CI="", KINAWARE_SHARED=str(oldest / "none"))


def test_without_ros_wheels_the_offline_commands_work_and_the_live_ones_explain(tmp_path):
    source = copy_source(tmp_path / "source")
    new_environment(tmp_path / "env", OLDEST_PYTHON)
    # A sourced ROS, which no wheel may replace, leads down the same path as an ARM machine.
    run("env/bin/pip", "install", "--no-compile", source, cwd=tmp_path, ROS_DISTRO="humble")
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
