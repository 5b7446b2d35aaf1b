"""The lower level, which finds gestures in frames. Each method supplies its own."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from kinaware.gesture.layout import Layout, frames_in
from kinaware.gesture.settings import GestureSettings
from kinaware.signal.samples import Floats

#: Two gestures may overlap by this much, since their bounds are estimates.
OVERLAP_FRAMES = frames_in(0.1)
#: This much stillness before and after a gesture lets any search find it.
REST_FRAMES = frames_in(0.8)


@dataclass(frozen=True)
class Verdict:
    """What a movement is taken for."""

    #: For each gesture, given that it is one of them.
    probabilities: Floats
    #: From 0 to 1: how sure the classifier is that it is a taught gesture at all.
    match: float


@dataclass(frozen=True)
class Spotted:
    """Frames `start` to `end` (exclusive) of a stream are a gesture, as frame `decided` showed."""

    start: int
    end: int
    decided: int
    verdict: Verdict
    #: For so many of its first frames, the hand has not begun to move.
    resting_frames: int = 0


class Search(Protocol):
    """Goes through one stream."""

    @property
    def history_frames(self) -> int:
        """How many earlier frames `advance` has to be shown."""

    @property
    def next_decision(self) -> int:
        """No frame before this one can settle a gesture, so `advance` may wait until then."""

    def advance(self, values: Floats, origin: int, fresh: int) -> list[Spotted]:
        """What the last `fresh` rows of `values` settle. Its first row is frame `origin`."""


class Classifier(Protocol):
    @property
    def layout(self) -> Layout: ...

    def search(self, frame_limits: tuple[int, int], settings: GestureSettings) -> Search:
        """A search for gestures that last from the first to the second number of frames.

        It reads `settings` anew at each use, so that they can be tuned while it runs.
        """

    def judge(self, values: Floats, start: int, end: int) -> Verdict:
        """What frames `start` to `end` are most like, however little."""

    def arrays(self) -> Mapping[str, Floats]:
        """The fitted parameters, for the model file."""
