import os
import signal
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Before rclpy is imported: discovery stays on this host, in a domain for each test process.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ["ROS_LOCALHOST_ONLY"] = "1"
_worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:])
os.environ.pop("ROS_STATIC_PEERS", None)
# Tests that are run by a test, in another environment, stay in the domain of that test.
_domain = os.environ.get("KINAWARE_TEST_DOMAIN") or 30 + (os.getppid() * 8 + _worker) % 70
os.environ["ROS_DOMAIN_ID"] = str(_domain)
# Humble always checks the types of a message's fields. Later releases do so only if asked.
os.environ.setdefault("ROS_PYTHON_CHECK_FIELDS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# No test may reach this machine's Bluetooth. Those that need one start a bus of their own.
os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={Path(__file__).with_name('no_bus')}"
# A shell starts a background job with Ctrl-C ignored, and the programs under test would inherit it.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "quick",
    max_examples=60,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


SLOW_LIST = Path(__file__).with_name("slow.txt")
SLOW_S = 0.7  # for all cases of a test together; what is quicker adds up to about a minute
_seconds = Counter()


def pytest_addoption(parser):
    parser.addoption("--list-slow", action="store_true", help="Rewrite slow.txt from this run")


def pytest_runtest_logreport(report):
    _seconds[report.nodeid.partition("[")[0]] += report.duration


def pytest_sessionfinish(session):
    if session.config.getoption("--list-slow") and "PYTEST_XDIST_WORKER" not in os.environ:
        slow = sorted(test for test, seconds in _seconds.items() if seconds > SLOW_S)
        heading = "# The tests that `make quick` leaves out. `make slow-list` rewrites this file."
        SLOW_LIST.write_text("\n".join([heading, *slow, ""]))


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(config, items):
    slow = set(SLOW_LIST.read_text().splitlines())
    may_run_again = os.environ.get("CI") and config.pluginmanager.hasplugin("rerunfailures")
    for item in items:
        if item.nodeid.partition("[")[0] in slow:
            item.add_marker("slow")
        # These race real processes against the wall clock, on a machine that CI keeps busy.
        if may_run_again and "system" in item.path.parts:
            item.add_marker(pytest.mark.flaky(reruns=1))
    # The slowest first, so that no test process is left to finish alone.
    installing = ("test_installation", "test_jazzy")
    items.sort(key=lambda t: (t.path.stem not in installing, "system" not in t.path.parts))


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path, monkeypatch):
    """No test may touch the stores of whoever runs it."""
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))


@pytest.fixture
def kinaware(capsys):
    """Run an offline command in this process. Gives its status, output and error output."""
    import logging

    from kinaware.cli.main import run

    def call(*words):
        status = run([str(word) for word in words])
        return (status, *capsys.readouterr())

    yield call
    log = logging.getLogger("kinaware")
    log.handlers, log.propagate = [], True
