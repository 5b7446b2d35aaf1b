"""Refusals that an option can settle. An option is tried on the file before it is offered."""

import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from kinaware.errors import KinawareError
from kinaware.recordings.hints import Hints
from kinaware.recordings.notes import held_back
from kinaware.signal.samples import Samples

Reader = Callable[[str, Hints], Iterator[Samples]]

_MOST_OFFERED = 8  # they must fit on one line
_MOST_TRIALS = 40  # each reads the start of the file again
_MOST_FOLLOW_UPS = 3  # such as the columns, then the rate, then the unit


@dataclass(frozen=True)
class Cure:
    """A value for `--select`, and values for `--read`."""

    select: str = ""
    read: Mapping[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        words = ["--select", self.select] if self.select else []
        for name, value in self.read.items():
            words += ["--rate", "HZ"] if name == "rate_hz" else ["--read", f"{name}={value}"]
        return shlex.join(words)


#: Only the user knows the rate, so it is shown as `HZ`, and tried with a common one.
ANY_RATE = Cure(read={"rate_hz": 100.0})


def reading(**values: Any) -> Cure:
    return Cure(read=values)


class Question(KinawareError):  # noqa: N818
    """Its text states the problem. `with_cures` adds those of `cures` that work."""

    def __init__(self, problem: str, cures: Iterable[Cure] = ()) -> None:
        super().__init__(problem)
        self.cures = list(cures)

    def at(self, place: object) -> "Question":
        return type(self)(f"{place}: {self}", self.cures)


class NoSamples(Question):
    """The table holds nothing of use, but another one may."""


@contextmanager
def selected_within(part: str) -> Iterator[None]:
    """A choice inside a part of a recording that was itself chosen is `PART:NAME`."""
    try:
        yield
    except Question as question:
        question.cures = [
            replace(cure, select=f"{part}:{cure.select}") if cure.select and part else cure
            for cure in question.cures
        ]
        raise


def with_cures(read: Reader, select: str, hints: Hints, retry: bool = True) -> Iterator[Samples]:
    """The blocks of `read`. Without `retry`, as for a pipe, cures are offered untried."""
    try:
        yield from read(select, hints)
    except Question as question:
        trials = _Trials(read, select, hints)
        working = trials.working(question.cures, Cure()) if retry else iter(question.cures)
        offered = [text for _, text in zip(range(_MOST_OFFERED), map(str, working), strict=False)]
        if offered:
            more = ", or the like for the rest" if len(question.cures) > _MOST_OFFERED else ""
            raise KinawareError(f"{question}; give {' or '.join(offered)}{more}") from None
        raise trials.obstacle or KinawareError(str(question)) from None


class _Trials:
    def __init__(self, read: Reader, select: str, hints: Hints) -> None:
        self._read, self._select, self._hints = read, select, hints
        self._count = 0
        #: A fault of the file that showed once a cure was tried, and that no option mends.
        self.obstacle: KinawareError | None = None

    def working(self, cures: Iterable[Cure], given: Cure, depth: int = 0) -> Iterator[Cure]:
        """Each with all that the questions after it need."""
        for own in cures:
            self._count += 1
            cure = Cure(own.select or given.select, {**given.read, **own.read})
            if cure == given or self._count > _MOST_TRIALS:
                continue
            try:
                with held_back():
                    hints = replace(self._hints, **cure.read)
                    first = next(self._read(cure.select or self._select, hints), None)
            except Question as question:
                if depth < _MOST_FOLLOW_UPS:
                    yield from self.working(question.cures, cure, depth + 1)
            except KinawareError as error:
                self.obstacle = self.obstacle or (None if "columns" in cure.read else error)
            else:
                if first is not None:
                    yield cure
