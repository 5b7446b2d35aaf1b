"""Fresh environments, with other Pythons and other libraries than those that run the tests."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support import ROOT

INSTALLS = [
    pytest.mark.timeout(1500),
    pytest.mark.skipif(
        not os.environ.get("CI"), reason="downloads packages; set CI=true to run it"
    ),
]
UV = [sys.executable, "-m", "uv", "--quiet"]
TEST_TOOLS = ["hypothesis", "playwright", "pytest", "pytest-timeout"]
SMOKE_TESTS = "test/system/runtime/test_smoke.py"
# This environment's ROS and its own start-up hook must not leak into another.
_OURS = ("_ROS_WHEELS_BOOTSTRAP_COMPLETE", "LD_LIBRARY_PATH", "AMENT_PREFIX_PATH", "PYTHONPATH")


def run(*words, cwd, status=0, **environment):
    """Gives all that the command printed."""
    clean = {name: value for name, value in os.environ.items() if name not in _OURS}
    done = subprocess.run(
        [*map(str, words)],
        cwd=cwd,
        env=clean | {"KINAWARE_TEST_DOMAIN": os.environ["ROS_DOMAIN_ID"]} | environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == status, done.stdout[-6000:] + done.stderr[-3000:]
    return done.stdout + done.stderr


def find_python(version):
    """One that can build extensions, from the path or from pyenv. Failing that, uv gets one."""
    candidates = [shutil.which(f"python{version}")]
    pyenv = run("pyenv", "root", cwd=ROOT).strip() if shutil.which("pyenv") else None
    pyenv = Path(pyenv or os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    candidates += sorted(pyenv.glob(f"versions/{version}.*/bin/python"))
    # A shim of pyenv's is on the path even while it refuses to run.
    check = "import ensurepip, os, sysconfig; os.stat(sysconfig.get_path('include') + '/Python.h')"
    for python in filter(None, candidates):
        if subprocess.run([python, "-c", check], capture_output=True, check=False).returncode == 0:
            return python
    run(*UV, "python", "install", "--no-bin", version, cwd=ROOT)
    return run(
        sys.executable, "-m", "uv", "python", "find", "--managed-python", version, cwd=ROOT
    ).strip()


def new_environment(folder, version):
    """Gives its `bin`."""
    run(find_python(version), "-m", "venv", folder, cwd=ROOT)
    return folder / "bin"


def install(bin_folder, *words):
    """With uv, which takes seconds where pip takes a minute."""
    run(*UV, "pip", "install", "--python", bin_folder / "python", *words, cwd=bin_folder.parent)


def copy_source(folder):
    """A git repository of the files as they are now."""
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    who = ["-c", "user.name=test", "-c", "user.email=test@kinaware.invalid"]
    for words in (["init"], ["add", "."], [*who, "commit", "-m", "Test"]):
        run("git", *words, cwd=folder)
    return folder


def lower_bounds():
    """The oldest version that setup.py allows of each library."""
    listed = re.search(r"^REQUIREMENTS = \[(.*?)^\]", (ROOT / "setup.py").read_text(), re.S | re.M)
    requirements = re.findall(r'^ +"(.*?)"', listed[1], re.M)
    return dict(re.match(r"([\w-]+)>=([\d.]+)", each).groups() for each in requirements)


def pytest_words(*arguments):
    """To run some of these tests on what another environment has installed."""
    return ["-m", "pytest", "-q", "-rf", "--tb=short", "-p", "no:cacheprovider", *arguments]
