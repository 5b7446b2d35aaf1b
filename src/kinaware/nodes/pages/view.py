"""What the views share."""

import math
from collections.abc import Callable
from typing import Any

#: Hands the view's newest state to the browsers.
Show = Callable[[dict[str, Any]], None]


class PageView:
    def receive(self, data: dict[str, Any]) -> None:
        """From a browser, on the server's thread. A `ValueError` or `KeyError` drops it."""


def number(value: float, digits: int = 3) -> float | None:
    """JSON has no NaN."""
    return round(float(value), digits) if math.isfinite(value) else None
