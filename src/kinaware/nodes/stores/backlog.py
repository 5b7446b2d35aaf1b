"""Writes that wait out a locked or full store."""

import time
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from kinaware.errors import KinawareError
from kinaware.nodes.runtime.base import ERROR, OK, Health, KinawareNode

_MOST_WAITING = 5000
_RETRY_S = 2.0

_Item = TypeVar("_Item")


class Backlog(Generic[_Item]):
    """`save` stores all that it is given, or raises and is tried again later."""

    def __init__(self, node: KinawareNode[Any], save: Callable[[list[_Item]], None]) -> None:
        self._node, self._save = node, save
        self._waiting: list[_Item] = []
        self._problem, self._failed_t, self._lost = "", 0.0, 0
        node.every(_RETRY_S, self.flush)

    def add(self, item: _Item) -> None:
        self._waiting.append(item)
        if len(self._waiting) > _MOST_WAITING:
            del self._waiting[0]
            self._lost += 1
        if not self._problem or time.monotonic() - self._failed_t > _RETRY_S:
            self.flush()

    def flush(self) -> None:
        try:
            if self._waiting:
                self._save(self._waiting)
            self._waiting, self._problem = [], ""
        except KinawareError as error:
            if str(error) != self._problem:
                self._node.get_logger().error(f"{error}; trying again")
            self._problem, self._failed_t = str(error), time.monotonic()

    def health(self, store_name: str) -> Health:
        values: dict[str, object] = {"waiting": len(self._waiting), "lost": self._lost}
        level = ERROR if self._problem else OK
        return Health(level, self._problem or f"storing in {store_name}", values, "store")
