"""A colcon workspace on ROS 2 Jazzy, as most robots have it."""

import os

from kinaware.nodes.table import node_folders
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


def test_colcon_builds_it_and_it_runs(tmp_path):
    copy_source(tmp_path / "src/kinaware")
    bin_folder = new_environment(prefix := tmp_path / "jazzy", "3.12")
    libraries = [f"{name}>={version}" for name, version in lower_bounds().items()]
    install(bin_folder, "-r", ROOT / ".ci/jazzy.txt", *libraries, *TEST_TOOLS)
    # What sourcing /opt/ros/jazzy/setup.bash would do.
    ros_libraries = [prefix / "lib", *prefix.glob("lib/python*/site-packages/ros_*.libs")]
    sourced = {
        "ROS_DISTRO": "jazzy",
        "AMENT_PREFIX_PATH": str(prefix),
        "CMAKE_PREFIX_PATH": str(prefix),
        "LD_LIBRARY_PATH": os.pathsep.join(map(str, ros_libraries)),
        "PATH": f"{bin_folder}{os.pathsep}{os.environ['PATH']}",
        "VIRTUAL_ENV": str(prefix),
    }
    quickly = ["--cmake-args", "-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_UNITY_BUILD_BATCH_SIZE=0"]
    run("nice", "colcon", "build", "--base-paths", "src", *quickly, cwd=tmp_path, **sourced)

    # The tests look for the executables beside Python, under the names that pip gives them.
    built = tmp_path / "install/kinaware"
    (bin_folder / "kinaware").symlink_to(built / "bin/kinaware")
    for node in node_folders():
        assert os.access(built / "lib/kinaware" / node, os.X_OK)
        (bin_folder / f"kinaware_{node}").symlink_to(built / "lib/kinaware" / node)
    in_workspace = ["bash", "-c", '. "$0" && exec python "$@"', tmp_path / "install/setup.bash"]
    run(*in_workspace, *pytest_words(SMOKE_TESTS), cwd=ROOT, **sourced)
