"""One tile's events: its movements, the standing between them, and who is on it."""

import logging
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from kinaware.events import Event
from kinaware.floor.events import Movement, Occupancy
from kinaware.floor.model import FloorModel
from kinaware.floor.settings import FloorSettings
from kinaware.floor.stages import measures
from kinaware.floor.stages.episode import CONTACT_N, FRAME_HZ, Episode, Stance
from kinaware.floor.stages.idle import IdleBlocks
from kinaware.floor.stages.linking import Linker
from kinaware.floor.stages.mechanics import leaves_chair
from kinaware.floor.stages.tracker import MAX_GAP_S, Tick, Tracker
from kinaware.signal.labelled import Span
from kinaware.signal.samples import Samples

#: Standing is first reported after this long, and again each time that it has lasted twice as long.
_SHORTEST_STATIC_S = 1.0
_LONGEST_BETWEEN_REPORTS_S = 10.0
#: A longer stand is cut, so that its trace stays small.
_LONGEST_STATIC_S = 120.0
#: The newest frames may be the start of a movement, and so are left out of a stand that goes on.
_UNSURE_S = 0.2
#: An episode ends once the force has been calm for this long, so the stand began that much earlier.
_CALM_S = 0.5
#: In body weights: a wobble up to this, in which no movement is found, is still standing.
_WOBBLE = 0.2

#: Someone has left once the tile has borne less than resting feet for this long.
_GONE_S = 1.5
_FEET_N = 2 * CONTACT_N
_FEET_MEAN_S = 0.3
#: A change of the weight by this share is reported.
_OTHER_WEIGHT = 0.1
#: A zero outside this range is worth a warning. Balance Boards start up to 80 N off.
_USUAL_ZERO_N = (-80.0, 80.0)

_log = logging.getLogger(__name__)


class Tile:
    """Turns the tracker's ticks into events."""

    def __init__(
        self, name: str, model: FloorModel, settings: FloorSettings, linker: Linker
    ) -> None:
        self._tracker = Tracker(settings.weight_n)
        self._name, self._model, self._linker = name, model, linker
        #: The weight that was last reported, or 0 if nobody is known to be here.
        self._told_n = 0.0
        self._loaded_t = -math.inf
        self._warned_of_zero = False
        #: The person came on to this tile from a chair.
        self._by_chair = False
        #: When the present stand began, and its last report.
        self._still_t: float | None = None
        self._static: Movement | None = None
        self._idle = IdleBlocks()

    def push(self, samples: Samples) -> list[Event]:
        """A tile is mostly empty or still, and then this only looks at the block's range."""
        if self._idle.takes(samples):
            return []
        samples = self._idle.released(samples)
        events = [event for tick in self._tracker.push(samples) for event in self._events(tick)]
        if not self._told_n:
            self._idle.allow(self._tracker.empty_band_n())
        elif self._still_t is not None and len(samples):
            due_t = self._still_t + min(self._next_report_s(), _LONGEST_STATIC_S)
            self._idle.allow(self._tracker.standing_band_n(), (float(samples.t[-1]), due_t))
        return events

    def flush(self) -> list[Event]:
        """Decide what is pending, as at a gap in the samples."""
        ticks = chain(self._tracker.push(self._idle.released()), self._tracker.finish())
        return [event for tick in ticks for event in self._events(tick)]

    def _next_report_s(self) -> float:
        """How long the present stand must have lasted to be reported, or reported again."""
        assert self._still_t is not None
        told_s = self._static.end - self._still_t if self._static else _SHORTEST_STATIC_S / 2
        return min(2 * told_s, told_s + _LONGEST_BETWEEN_REPORTS_S)

    def _events(self, tick: Tick) -> Iterator[Event]:
        if tick.episode is not None:
            if tick.episode.before is Stance.UNKNOWN and tick.stance is Stance.UNLOADED:
                self._doubt_zero(tick.episode)
            yield from self._movements(tick, tick.episode)
        if tick.last:
            yield from self._end_static(tick.t, tick)
        elif tick.stance is Stance.STANDING and self._still_t is not None:
            stood_s = tick.t - self._still_t
            if stood_s > _LONGEST_STATIC_S:
                yield from self._end_static(tick.t, tick)
                self._still_t = tick.t
            elif stood_s >= self._next_report_s():
                yield self._tell_static(tick.t - _UNSURE_S, tick)
        yield from self._occupancy(tick)
        zero_n = self._tracker.scale.zero_n
        usual = _USUAL_ZERO_N[0] < zero_n < _USUAL_ZERO_N[1]
        if not (usual or self._warned_of_zero or tick.stance is Stance.UNKNOWN):
            self._warned_of_zero = True
            _log.warning("the plate reads %.0f N without load; that is allowed for", zero_n)

    def _doubt_zero(self, episode: Episode) -> None:
        if episode.force_n.min() > _USUAL_ZERO_N[1] and np.ptp(episode.force_n) < CONTACT_N:
            _log.warning(
                "the plate reads %.0f N at the start, which is taken for resting feet;"
                " if it is empty, zero it or leave it for 10 s",
                round(episode.force_n.mean(), -1),
            )

    def _movements(self, tick: Tick, episode: Episode) -> Iterator[Event]:
        if self._by_chair and episode.before is not Stance.UNLOADED:
            episode = replace(episode, by_chair=True)
        spans = self._model.spans(episode, tick.thrust)
        self._by_chair = episode.by_chair or any(leaves_chair(episode, span) for span in spans)
        load = episode.load[episode.frame_t >= episode.start]
        strays = np.abs(load - episode.rest_n / episode.weight_n).max(initial=0)
        wobble = not spans and strays < _WOBBLE
        if not wobble:
            yield from self._end_static(min([episode.start, *(s.start for s in spans)]), tick)
        for span in spans:
            movement = measures.measured(span, episode, tick.thrust, self._name, tick.ready)
            yield from self._linker.add(movement, episode.before is Stance.AIRBORNE)
        if episode.after is Stance.STANDING and self._still_t is None:
            calm_t = max([episode.end - _CALM_S, *(span.end for span in spans)])
            self._still_t = episode.start - 0.5 / FRAME_HZ if wobble else calm_t
        elif episode.after is Stance.UNKNOWN and self._still_t is not None and not tick.last:
            if tick.t - self._still_t > _LONGEST_STATIC_S:
                yield from self._end_static(tick.t, tick)
                self._still_t = tick.t
            else:  # someone on one leg may wobble for longer than an episode lasts
                yield self._tell_static(tick.t, tick)

    def _end_static(self, end_t: float, tick: Tick) -> Iterator[Event]:
        if self._still_t is not None and (
            self._static or end_t - self._still_t >= _SHORTEST_STATIC_S
        ):
            yield self._tell_static(max(end_t, self._still_t + _CALM_S), tick)
        self._still_t = self._static = None

    def _tell_static(self, end_t: float, tick: Tick) -> Movement:
        assert self._still_t is not None
        span = Span(self._still_t, end_t, "static")
        trace = self._tracker.samples(span.start, span.end)
        if not len(trace):  # it all lies in a gap that was bridged
            trace = self._tracker.samples(span.start - MAX_GAP_S, span.end)
        weight_n = self._tracker.scale.given_weight_n or float(trace.channels["fz"].mean())
        fresh = measures.static(span, trace, self._name, tick.ready, weight_n)
        self._static = replace(fresh, revision=self._static.revision + 1) if self._static else fresh
        return self._static

    def _occupancy(self, tick: Tick) -> Iterator[Event]:
        if tick.stance is not Stance.UNLOADED or tick.t < self._loaded_t:
            self._loaded_t = tick.t
        if tick.stance is Stance.STANDING:
            weight_n = self._tracker.scale.weight_n
            if abs(weight_n - self._told_n) > _OTHER_WEIGHT * weight_n:
                self._told_n = weight_n
                yield Occupancy(tick.ready, tick.t, self._name, True, weight_n)
        elif tick.stance is Stance.UNLOADED and self._told_n:
            # Feet that rest on the tile keep it occupied.
            if self._tracker.mean_load_n(tick.t - _FEET_MEAN_S, tick.t) > _FEET_N:
                self._loaded_t = tick.t
            elif tick.t - self._loaded_t > _GONE_S:
                self._told_n = 0.0
                self._tracker.scale.vacate()
                yield Occupancy(tick.ready, self._loaded_t, self._name, False, None)
