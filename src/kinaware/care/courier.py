"""Send things to one outside service until it accepts them, without ever waiting for it."""

import logging
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

#: Tries once. Gives why that failed, in words that hold no secret, or "" if it was accepted.
Send = Callable[[], str]

#: A service that trickles its answer never runs into a socket's timeout, so a try has its own.
GIVE_UP_S = 30.0
_FIRST_RETRY_S, _LONGEST_RETRY_S = 1.0, 60.0
#: Tries that were given up cannot be ended. This many bound what a bad service can tie up.
_MOST_THREADS = 100
_LOG_AGAIN_S = 600.0

_log = logging.getLogger(__name__)


class Attempt(threading.Thread):
    """One try, which starts at once on a thread of its own."""

    def __init__(self, send: Send) -> None:
        super().__init__(name="courier", daemon=True)
        self.started_t = time.time()
        self._send, self._deadline = send, time.monotonic() + GIVE_UP_S
        self._outcome: str | None = None
        self.start()

    def run(self) -> None:
        try:
            self._outcome = self._send()
        except Exception as error:  # its words may hold the URL, so only its kind is told
            self._outcome = f"failed ({type(error).__name__})"

    @property
    def outcome(self) -> str | None:
        """None while it runs, "" if it was accepted, and otherwise why not."""
        if self._outcome is None and time.monotonic() > self._deadline:
            return f"did not answer within {GIVE_UP_S:g} s"
        return self._outcome

    def wait(self) -> str:
        while (outcome := self.outcome) is None:
            self.join(0.1)
        return outcome


@dataclass
class _Errand:
    attempt: Attempt | None = None
    next_t: float = 0.0
    wait_s: float = _FIRST_RETRY_S
    problem: str = ""


class Courier:
    """Each errand has its own tries, so one that hangs holds up no other.

    `name` is what the log calls the service.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self._errands: dict[str, _Errand] = {}
        self._threads: list[Attempt] = []
        self._logged_t: dict[str, float] = {}

    @property
    def problem(self) -> str:
        """Why something that is still wanted has not been accepted."""
        return next((each.problem for each in self._errands.values() if each.problem), "")

    def exchange(self, wanted: Mapping[str, Send]) -> dict[str, float]:
        """Say what is to go out, by id. Gives when each was sent that has been accepted since."""
        accepted = self._collect()
        self._errands = {
            key: errand for key, errand in self._errands.items() if key in wanted or errand.attempt
        }
        self._threads = [thread for thread in self._threads if thread.is_alive()]
        for key in (key for key in wanted if key not in accepted):
            errand = self._errands.setdefault(key, _Errand())
            is_due = errand.attempt is None and errand.next_t <= time.monotonic()
            if is_due and len(self._threads) < _MOST_THREADS:
                errand.attempt = Attempt(wanted[key])
                self._threads.append(errand.attempt)
        return accepted

    def wait(self, deadline: float) -> None:
        """Let the tries that run finish, until this time of the monotonic clock."""
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))

    def _collect(self) -> dict[str, float]:
        accepted, now = {}, time.monotonic()
        for key, errand in list(self._errands.items()):
            if errand.attempt is None or (outcome := errand.attempt.outcome) is None:
                continue
            if outcome:
                errand.attempt, errand.problem = None, f"{self.name} {outcome}"
                errand.next_t = now + errand.wait_s
                errand.wait_s = min(2 * errand.wait_s, _LONGEST_RETRY_S)
                self._tell_of(errand.problem, now)
                continue
            accepted[key] = errand.attempt.started_t
            del self._errands[key]
            if self._logged_t and not self.problem:
                self._logged_t = {}
                _log.info("%s works again", self.name)
        return accepted

    def _tell_of(self, problem: str, now: float) -> None:
        if problem not in self._logged_t or now - self._logged_t[problem] > _LOG_AGAIN_S:
            self._logged_t[problem] = now
            _log.error("%s; trying again. Check it with `kinaware alert test`", problem)
