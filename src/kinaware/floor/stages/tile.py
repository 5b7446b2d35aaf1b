"""One tile's events: its movements, the standing between them, and who is on it."""

import logging
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kinaware.events import Event
from kinaware.floor.events import Movement, Occupancy
from kinaware.floor.model import FloorModel
from kinaware.floor.settings import FloorSettings
from kinaware.floor.stages import measures
from kinaware.floor.stages.episode import CONTACT_N, Episode, Stance
from kinaware.floor.stages.linking import Linker
from kinaware.floor.stages.tracker import Tick, Tracker
from kinaware.signal.labelled import Span

#: Standing is first reported after this long, and again each time that it has lasted twice as long.
_SHORTEST_STATIC_S = 1.0
_LONGEST_STATIC_S = 120.0
#: In body weights: a wobble up to this, in which no movement is found, is still standing.
_WOBBLE = 0.2
_GONE_S = 1.5

_log = logging.getLogger(__name__)


class Tile:
    def __init__(
        self, name: str, model: FloorModel, settings: FloorSettings, linker: Linker
    ) -> None:
        self.tracker = Tracker(settings.weight_n)
        self._name, self._model, self._linker = name, model, linker
        self._told_n, self._loaded_t = 0.0, -math.inf
        self._warned = False
        self._still_t: float | None = None
        self._static: Movement | None = None

    def events(self, tick: Tick) -> Iterator[Event]:
        if tick.episode is not None:
            if tick.episode.before is Stance.UNKNOWN and tick.stance is Stance.UNLOADED:
                self._doubt_zero(tick.episode)
            yield from self._movements(tick, tick.episode)
        if tick.last:
            yield from self._end_static(tick.t, tick)
        elif tick.stance is Stance.STANDING and self._still_t is not None:
            told_s = self._static.end - self._still_t if self._static else _SHORTEST_STATIC_S / 2
            if tick.t - self._still_t > _LONGEST_STATIC_S:
                yield from self._end_static(tick.t, tick)
                self._still_t = tick.t
            elif tick.t - self._still_t >= min(2 * told_s, told_s + 10):
                # The newest frames may be the start of a movement.
                yield self._tell_static(tick.t - 0.2, tick)
        yield from self._occupancy(tick)
        zero_n = self.tracker.scale.zero_n
        if not (self._warned or tick.stance is Stance.UNKNOWN or -40 < zero_n < 80):
            self._warned = True
            _log.warning("the plate reads %.0f N without load; that is allowed for", zero_n)

    def _doubt_zero(self, episode: Episode) -> None:
        if episode.force_n.min() > 80 and np.ptp(episode.force_n) < CONTACT_N:
            _log.warning(
                "the plate reads %.0f N at the start, which is taken for resting feet;"
                " if it is empty, zero it or leave it for 10 s",
                round(episode.force_n.mean(), -1),
            )

    def _movements(self, tick: Tick, episode: Episode) -> Iterator[Event]:
        spans = self._model.spans(episode, tick.thrust)
        load = episode.load[episode.frame_t >= episode.start]
        wobble = not spans and np.abs(load - episode.rest_n / episode.weight_n).max() < _WOBBLE
        if not wobble:
            yield from self._end_static(min([episode.start, *(s.start for s in spans)]), tick)
        for span in spans:
            movement = measures.measured(span, episode, tick.thrust, self._name, tick.ready)
            yield from self._linker.add(movement, episode.before is Stance.AIRBORNE)
        if episode.after is Stance.STANDING and self._still_t is None:
            calm_t = max([episode.end - 0.5, *(span.end for span in spans)])
            self._still_t = episode.start - 0.01 if wobble else calm_t
        elif episode.after is Stance.UNKNOWN and self._still_t is not None and not tick.last:
            yield from self._end_static(tick.t, tick)
            self._still_t = tick.t

    def _end_static(self, end_t: float, tick: Tick) -> Iterator[Event]:
        if self._still_t is not None and (
            self._static or end_t - self._still_t >= _SHORTEST_STATIC_S
        ):
            yield self._tell_static(max(end_t, self._still_t + 0.5), tick)
        self._still_t = self._static = None

    def _tell_static(self, end_t: float, tick: Tick) -> Movement:
        assert self._still_t is not None
        span, trace = (
            Span(self._still_t, end_t, "static"),
            self.tracker.samples(self._still_t, end_t),
        )
        weight_n = self.tracker.scale.given_weight_n or float(trace.channels["fz"].mean())
        fresh = measures.static(span, trace, self._name, tick.ready, weight_n)
        self._static = replace(fresh, revision=self._static.revision + 1) if self._static else fresh
        return self._static

    def _occupancy(self, tick: Tick) -> Iterator[Event]:
        if tick.stance is not Stance.UNLOADED or tick.t < self._loaded_t:
            self._loaded_t = tick.t
        weight_n = self.tracker.scale.weight_n
        if tick.stance is Stance.STANDING and abs(weight_n - self._told_n) > 0.1 * weight_n:
            self._told_n = weight_n
            yield Occupancy(tick.ready, tick.t, self._name, True, weight_n)
        elif tick.stance is Stance.UNLOADED and self._told_n:
            # Feet that rest on the tile keep it occupied.
            force_n = self.tracker.samples(tick.t - 0.3, tick.t).channels["fz"]
            if len(force_n) and force_n.mean() > 2 * CONTACT_N:
                self._loaded_t = tick.t
            elif tick.t - self._loaded_t > _GONE_S:
                self._told_n = 0.0
                self.tracker.scale.vacate()
                yield Occupancy(tick.ready, self._loaded_t, self._name, False, None)
