"""Moments as people type and read them."""

import contextlib
import math
from datetime import datetime

import click

#: Before this, a time counts from the start of some recording, and not from 1970.
_EARLIEST_DATE_S = 1e8


def moment(text: str) -> float:
    """A local date and time, or seconds since 1970."""
    with contextlib.suppress(ValueError):
        if math.isfinite(seconds := float(text)):
            return seconds
    with contextlib.suppress(ValueError, OverflowError):
        return datetime.fromisoformat(text.replace("Z", "+00:00")).timestamp()
    raise click.BadParameter(f"{text!r} is neither seconds nor a time like 2026-03-01T14:30")


def shown(t: float) -> str:
    if not _EARLIEST_DATE_S < t < 1e11:
        return f"{t:.2f}"
    return datetime.fromtimestamp(t).isoformat(" ", "milliseconds")
