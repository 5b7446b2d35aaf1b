"""The history of days and weeks, with its export and erasing. It works only when asked."""

import math
import threading
import time
from collections import deque
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from kinaware.database import MEMORY, store_path
from kinaware.home import history
from kinaware.home.history import History
from kinaware.nodes.page.household import Household
from kinaware.nodes.page.view import PageView, Show
from kinaware.nodes.runtime.base import KinawareNode

#: By store: the node that writes it, and what a carer calls it.
_STORES = {
    history.ALERTS: ("care", "Falls and alerts"),
    history.WALKS: ("gait", "Walks"),
    history.MOVEMENTS: ("repository", "Chair rises and other movements on the floor"),
    history.VITALS: ("vitals_store", "Vital signs"),
}
#: An export goes in pieces, so that it does not hold up alerts on a slow link.
_PIECE_LETTERS = 100_000
_MOST_WAITING = 20
_MOST_KEPT_DAYS = 36500


class HistoryView(PageView):
    """Requests go from the server's thread to the node's, and from there to one of their own.

    The stores may be large, and neither the joystick nor an alert may wait for them. All browsers
    get each answer, and know their own by its `ticket`.
    """

    def __init__(self, node: KinawareNode[Any], show: Show) -> None:
        self._show, self._simulated = show, node.settings.simulated
        self._household = Household.of(node)
        self._requests: deque[dict[str, Any]] = deque()
        self._is_working = False
        self._wake = node.create_guard_condition(self._start_work)
        #: The ticket and the text of the export that is being fetched.
        self._export = ("", "")

    def receive(self, data: dict[str, Any]) -> None:
        request = {"action": data["action"], "ticket": str(data.get("ticket", ""))}
        if data["action"] not in ("look", "export", "piece", "erase"):
            raise ValueError("the history has no such action")
        if data["action"] == "piece":
            self._send_piece(request["ticket"], int(data["offset"]))
            return
        if data["action"] == "erase":
            keep_days = data["keep_days"]
            is_days = type(keep_days) is int and 0 <= keep_days < _MOST_KEPT_DAYS
            if data["confirmed"] is not True or not is_days:
                raise ValueError("erasing must be confirmed, and keep a whole number of days")
            request["before"] = date.today() - timedelta(keep_days) if keep_days else None
        if request not in list(self._requests) and len(self._requests) < _MOST_WAITING:
            self._requests.append(request)
            self._wake.trigger()

    def _start_work(self) -> None:
        if not self._requests or self._is_working:
            return
        request = self._requests.popleft()
        if request["action"] == "erase":
            before = request["before"]
            self._household.forget_closed_alerts(
                time.mktime(before.timetuple()) if before else math.inf
            )
        self._is_working, work = True, (request, *self._find_stores())
        threading.Thread(target=self._work, args=work, name="history", daemon=True).start()

    def _find_stores(self) -> tuple[dict[str, Path], dict[str, str]]:
        """The files that the nodes say they write, or else the usual ones; and what has failed."""
        reports, paths, problems = self._household.reports(), {}, {}
        for name, (node, _) in _STORES.items():
            given = self._household.stores.get(node)
            if given is None and (report := reports.get(f"{node}: store")):
                problems[name] = report.message
                continue
            usual = MEMORY if self._simulated else ""
            if (path := store_path(given or usual, history.FILE_NAMES[name])) is None:
                continue
            if given and not _exists(path):  # which must not read as "no falls"
                problems[name] = f"{path} is gone, another user's, or on another computer"
            else:
                paths[name] = path
        return paths, problems

    def _work(self, *work: Any) -> None:
        try:
            self._answer(*work)
        finally:
            self._is_working = False
            if self._requests:
                self._wake.trigger()

    def _answer(
        self, request: dict[str, Any], paths: dict[str, Path], problems: dict[str, str]
    ) -> None:
        stores, ticket = History(paths), request["ticket"]
        stores.problems.update(problems)
        if request["action"] == "export":
            self._export = (ticket, stores.as_csv())
        elif request["action"] == "erase":
            self._export = ("", "")
            self._show({"piece": None})
            stores.erase(request["before"])
        failures = [f"{_STORES[name][1]}: {cause}" for name, cause in stores.problems.items()]
        if request["action"] != "export":
            overview = stores.overview(date.today())
            kept = [_keeping(name, paths.get(name), stores.problems) for name in _STORES]
            self._show({"history": overview | {"kept": kept}})
        if ticket:
            self._show({"done": {"ticket": ticket, "failures": failures}})

    def _send_piece(self, ticket: str, offset: int) -> None:
        """An empty piece is the end, and None says that another request has replaced this one."""
        own, text = self._export
        piece = text[offset : offset + _PIECE_LETTERS] if ticket == own else None
        if piece == "":
            self._export = ("", "")
        answer = {"ticket": ticket, "offset": offset, "next": offset + _PIECE_LETTERS}
        self._show({"piece": answer | {"text": piece}})


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:  # in another user's folder
        return False


def _keeping(name: str, path: Path | None, problems: dict[str, str]) -> dict[str, str]:
    if name in problems:
        state, where = "failed", problems[name]
    elif path is None:
        state, where = "memory", ""
    else:
        state, where = "kept" if _exists(path) else "empty", str(path)
    return {"store": name, "name": _STORES[name][1], "state": state, "where": where}
