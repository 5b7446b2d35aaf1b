"""Drive the fall recogniser so that a pause, a replay or a restart loses and repeats no fall."""

import copy
import math
from collections import deque
from collections.abc import Iterable

import numpy as np

from kinaware.events import Event
from kinaware.fall import Fall, FallRecogniser, FallSettings, GotUp
from kinaware.signal.samples import Samples

#: Stamps that go back by more than this begin a new stream, such as a replay's next round.
NEW_STREAM_S = 2.0
#: Two passes over the same samples may put one event this far apart.
_SAME_EVENT_S = 2.0
#: The last blocks are kept to join older samples to the present. This is about a minute's worth.
_MOST_BLOCKS = 300
_MOST_TOLD = 100


class FallWatch:
    """Each method gives the events that have not been given before."""

    def __init__(self, settings: FallSettings) -> None:
        #: The stamp of the newest sample.
        self.newest_t = math.nan
        #: The stamp of the last sample that was pushed, and of the last that was caught up with.
        self._pushed_t, self._caught_up_t = math.nan, -math.inf
        self._settings, self._recogniser = settings, FallRecogniser(settings)
        self._blocks: deque[Samples] = deque(maxlen=_MOST_BLOCKS)
        self._told: deque[tuple[bool, float]] = deque(maxlen=_MOST_TOLD)

    def push(self, samples: Samples) -> list[Fall | GotUp]:
        events: list[Fall | GotUp] = []
        back = np.diff(samples.t, prepend=self._pushed_t) < -NEW_STREAM_S
        for rows in np.split(np.arange(len(samples)), np.flatnonzero(back)):
            if not len(rows):
                continue
            if back[rows[0]]:  # the same stamps will come again, and are then new falls
                events += self._untold(self._recogniser.finish())
                self._blocks.clear()
                self._told.clear()
                self._caught_up_t = -math.inf
            self._pushed_t = float(samples.t[rows[-1]])
            # After a stall, the kept samples may overtake those that were held up on their way.
            if len(block := samples[rows[samples.t[rows] > self._caught_up_t]]):
                events += self._untold(self._recogniser.push(block))
                self._blocks.append(block)
                self.newest_t = float(block.t[-1])
        return events

    def pause(self) -> list[Fall | GotUp]:
        """The sensor has gone quiet, and may have broken in a fall.

        A copy of the recogniser judges by what there is. The samples may only be held up, so the
        recogniser itself stays ready for them.
        """
        return self._untold(copy.deepcopy(self._recogniser).finish())

    def was_told(self, got_up: bool, t: float) -> None:
        """An earlier run has told of this event."""
        self._told.append((got_up, t))

    def catch_up(self, kept: Samples, judged_t: float) -> list[Fall | GotUp]:
        """Go through samples that another node has kept, some of which may have been missed here.

        Those up to `judged_t` have been judged before. They only show who is down already.
        """
        recogniser = FallRecogniser(self._settings)
        events = recogniser.push(kept)
        for block in self._blocks:
            if len(later := block[block.t > kept.t[-1]]):
                events += recogniser.push(later)
        self._recogniser = recogniser
        self._caught_up_t = float(kept.t[-1])
        self.newest_t = float(np.fmax(self.newest_t, self._caught_up_t))
        if math.isnan(self._pushed_t):
            self._pushed_t = self._caught_up_t
        for event in events:
            if isinstance(event, Fall | GotUp) and event.emitted <= judged_t:
                self.was_told(isinstance(event, GotUp), event.t)
        return self._untold(events)

    def _untold(self, events: Iterable[Event]) -> list[Fall | GotUp]:
        untold = []
        for event in (each for each in events if isinstance(each, Fall | GotUp)):
            got_up = isinstance(event, GotUp)
            if not any(up == got_up and abs(t - event.t) < _SAME_EVENT_S for up, t in self._told):
                self.was_told(got_up, event.t)
                untold.append(event)
        return untold
