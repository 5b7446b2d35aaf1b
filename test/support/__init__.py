"""Helpers that tests share."""

import os
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = Path(os.environ.get("KINAWARE_SHARED", ROOT.parent / "shared"))


def shared(relative):
    """A real recording, which is not part of the repository."""
    if not (SHARED / relative).exists():
        pytest.skip(f"the real recordings are not at {SHARED / relative}")
    return SHARED / relative


def needs(module):
    """Skip without it, but never in CI."""
    return __import__(module) if os.environ.get("CI") else pytest.importorskip(module)


def wait_until(condition, timeout_s=20.0, what=""):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, (
            f"timed out waiting: {what() if callable(what) else what}"
        )
        time.sleep(0.01)
    return result


def chunks(data, sizes):
    """`data` in pieces of these sizes, which repeat."""
    start = number = 0
    while start < len(data):
        yield data[start : start + sizes[number % len(sizes)]]
        start += sizes[number % len(sizes)]
        number += 1
