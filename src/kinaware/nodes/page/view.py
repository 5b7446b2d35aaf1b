"""What the views share."""

import math
from collections.abc import Callable
from typing import Any

#: Hands a part of the view's state to the browsers. It replaces the last one with the same keys.
Show = Callable[[dict[str, Any]], None]


class PageView:
    def refresh(self) -> None:
        """On the server's thread, 60 times a second, but only while a browser is there."""

    def receive(self, data: dict[str, Any]) -> None:
        """From a browser, on the server's thread. A `ValueError` or `KeyError` drops it."""


def number(value: float, digits: int = 3) -> float | None:
    """JSON has no NaN."""
    return round(float(value), digits) if math.isfinite(value) else None
