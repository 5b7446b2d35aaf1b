"""The lower level, which says what one candidate is. Each method supplies its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from kinaware.gesture.layout import Layout
from kinaware.signal.samples import Floats


@dataclass(frozen=True)
class Verdict:
    start: int
    #: For each gesture, given that it is one of them.
    probabilities: Floats
    #: From 0 to 1: how sure the classifier is that it is a taught gesture at all.
    match: float


class Classifier(Protocol):
    @property
    def layout(self) -> Layout: ...

    def judge(
        self, values: Floats, starts: Sequence[int], end: int, strictness: float
    ) -> Verdict | None:
        """The best reading of the movement up to `end`, or None if it is no gesture."""

    def arrays(self) -> Mapping[str, Floats]:
        """The fitted parameters, for the model file."""
