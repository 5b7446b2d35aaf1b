"""Movements on the ground. A network says how well each stretch of an episode fits each kind.

The features are those that stored models were trained on, and so cannot change.
"""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np
from numpy.typing import NDArray

from kinaware.floor.stages.episode import FRAME_HZ, Episode, Stance
from kinaware.floor.stages.mechanics import (
    DIRECTIONS,
    RESTING_FEET,
    checked,
    is_only_wobble,
    leaves_chair,
)
from kinaware.signal.labelled import Span
from kinaware.signal.network import Network
from kinaware.signal.samples import GRAVITY_M_S2, Floats
from kinaware.signal.squash import arcsinh

#: The lengths of the stretches, in frames: 0.2 to 4 s.
_LENGTHS = np.geomspace(10, 200, 20).astype(int)
#: A stretch may start at every third frame.
_STRIDE_FRAMES = 3
#: A movement from rest may begin this long before the force has strayed enough to be noticed.
_ONSET_S = 0.5
#: A movement may run so many frames past the end, where the last load is held.
_OVERRUN_FRAMES = 2
#: The mean loads of so many equal parts of a stretch give its shape.
_PARTS = 16
#: The edges of the five ever longer parts before and after a stretch, in frames from it.
_CONTEXT = np.array([0, 3, 7, 13, 22, 35])
#: Duration, net speed, travel, top speed, and three measures of how much the load varies.
_SUMMARIES = 7
FEATURES = _PARTS + 2 * (len(_CONTEXT) - 1) + _SUMMARIES
#: Loads above this many body weights are impacts, whose size says nothing of the kind.
_HIGHEST_LOAD = 3
#: Loads within about a sixth of body weight keep their proportions; larger ones are compressed.
_MAGNIFICATION = 6
#: An episode whose force varies by less, in body weights, is only sway.
LEAST_RANGE = 0.1

_LEAST_FIT = 0.5
#: What resting feet add to the fit of a rise that starts, or a sit that ends, this near to them.
_CHAIR_BONUS = 0.35
_RISE_NEAR_S = 0.6
_SIT_NEAR_S = 0.8
_FEET_FRAMES = 10
#: Two movements may share this much of the shorter one.
_MOST_SHARED = 0.25
#: Nobody goes back up, or down, unnoticed in less time than this.
_RETURN_S = 0.6


def proposals(episode: Episode, taken: Sequence[Span] = ()) -> tuple[Floats, Floats]:
    """The start and end of each stretch that is worth a look and not `taken`, and its features."""
    load, first = episode.load, _first_frame(episode)
    possible = np.arange(first, len(load), _STRIDE_FRAMES)
    inside = possible + _LENGTHS[:, None] <= len(load) + _OVERRUN_FRAMES
    which_length, which_start = np.nonzero(inside & (np.ptp(load[first:]) > LEAST_RANGE))
    starts = possible[which_start]
    frames = np.array([starts, starts + _LENGTHS[which_length]])
    bounds = (episode.frame_t[0] + (frames - 0.5) / FRAME_HZ).T
    if taken:
        free = ~np.any([_clashes(bounds, span) for span in taken], axis=0)
        bounds, frames = bounds[free], frames[:, free]
    return bounds, _features(load, frames[0], frames[1]).T


def _features(load: Floats, starts: NDArray[np.intp], ends: NDArray[np.intp]) -> Floats:
    """A column for each stretch. There are thousands, so every mean comes from running sums."""
    pad = int(_CONTEXT[-1]) + _OVERRUN_FRAMES
    held = load.take(np.arange(-pad, len(load) + pad), mode="clip")
    excess = np.minimum(np.maximum(held, 0), _HIGHEST_LOAD) - 1
    sums, lengths = _running_sum(excess), (ends - starts).astype(np.float32)

    # The edges of a stretch's parts fall on sixteenths of a frame.
    fine_sums = (sums[:-1, None] + excess[:, None] * (np.arange(_PARTS) / _PARTS)).ravel()
    at_edges = fine_sums[_PARTS * (starts + pad) + np.arange(_PARTS + 1)[:, None] * (ends - starts)]
    shape = (at_edges[1:] - at_edges[:-1]).astype(np.float32) * (_PARTS / lengths)
    speed_m_s = (at_edges[1:] - at_edges[0]).astype(np.float32) * (GRAVITY_M_S2 / FRAME_HZ)
    seconds = lengths / FRAME_HZ
    travel_m = (speed_m_s.mean(axis=0) - speed_m_s[-1] / 2) * seconds

    def context(offsets: NDArray[np.intp], frames: NDArray[np.intp]) -> Floats:
        """It depends on one end of a stretch alone, and so is worked out once for each frame."""
        edges = sums[pad + offsets[:, None] + np.arange(len(load) + _OVERRUN_FRAMES + 1)]
        means = (edges[1:] - edges[:-1]) / (offsets[1:] - offsets[:-1])[:, None]
        return _spread(means.astype(np.float32)).take(frames, axis=1)

    def mean_within(values: Floats) -> Floats:
        own = _running_sum(values)
        return (own[ends + pad] - own[starts + pad]) / lengths

    change = np.abs(excess - np.concatenate([excess[:1], excess[:-1]]))
    # The tanh and log bring each summary to a range of about one; the small terms keep log finite.
    summaries = [
        np.log(seconds),
        np.tanh(speed_m_s[-1]),
        np.tanh(3 * travel_m),
        np.tanh(np.abs(speed_m_s).max(axis=0)),
        np.log(shape.std(axis=0) + 0.01),
        np.log(mean_within(change) + 0.003),
        np.log(mean_within(change**2) + 1e-5),
    ]
    contexts = context(-_CONTEXT[::-1], starts), context(_CONTEXT, ends)
    return np.concatenate([_spread(shape), *contexts, np.array(summaries, np.float32)])


def _running_sum(values: Floats) -> Floats:
    """Of the values before each index, up to and including their number."""
    sums = np.zeros(len(values) + 1)
    values.cumsum(out=sums[1:])
    return sums


def _first_frame(episode: Episode) -> int:
    """The first at which a movement of this episode can begin."""
    lead_s = _ONSET_S if episode.before in (Stance.STANDING, Stance.UNLOADED) else 0.0
    return int(episode.frame_t[:-1].searchsorted(episode.start - lead_s))


def _spread(excess: Floats) -> Floats:
    """Slow movements live within a few percent of body weight, so that range is magnified."""
    return arcsinh(_MAGNIFICATION * excess)


def grounded_spans(
    episode: Episode, network: Network, labels: Sequence[str], taken: Sequence[Span]
) -> list[Span]:
    """The best fits that mechanics allows, outside the spans that are `taken`."""
    first = _first_frame(episode)
    t, load = episode.frame_t[first:], episode.load[first:]
    free = np.ones(len(t), bool)
    for span in taken:
        free &= (t < span.start) | (t > span.end)
    if taken and episode.after is Stance.AIRBORNE:
        free &= t < taken[-1].end
    if taken and episode.before is Stance.AIRBORNE:
        free &= t > taken[0].start
    if not free.any() or np.ptp(load[free]) <= LEAST_RANGE:
        return []
    if set(labels) <= {*DIRECTIONS, "step"} and is_only_wobble(episode):
        return []  # this spares the network most of the time that people spend standing
    bounds, features = proposals(episode, taken)
    fits = network(features)
    # A slow rise or sit hardly stirs the force, but feet that rest on the plate betray the chair.
    for label, feet, near in (
        ("rise", episode.load[:_FEET_FRAMES], np.abs(bounds[:, 0] - episode.start) < _RISE_NEAR_S),
        ("sit", episode.load[-_FEET_FRAMES:], episode.end - bounds[:, 1] < _SIT_NEAR_S),
    ):
        if label in labels and RESTING_FEET[0] < median(feet.tolist()) < RESTING_FEET[1]:
            own = fits[:, labels.index(label)]
            own[near] += _CHAIR_BONUS * (own[near].max(initial=0) <= _LEAST_FIT)
    found = _best_fits(episode, bounds, fits, labels)
    if not episode.by_chair and any(leaves_chair(episode, span) for span in found):
        found = _best_fits(replace(episode, by_chair=True), bounds, fits, labels)
    stepped_on = episode.before is Stance.UNLOADED and found and found[0].label == "rise"
    if stepped_on and not leaves_chair(episode, found[0]):
        del found[0]  # whoever has just stepped on is upright already
    return _alternating(found)


def _best_fits(episode: Episode, bounds: Floats, fits: Floats, labels: Sequence[str]) -> list[Span]:
    """Take the best stretch that is left, again and again. They come back in order of time."""
    good = np.flatnonzero(np.asfortranarray(fits).max(axis=1, initial=0) > _LEAST_FIT)
    bounds, best, kinds = bounds[good], fits[good].max(axis=1), fits[good].argmax(axis=1)
    first_t, last_t = float(episode.samples.t[0]), float(episode.samples.t[-1])
    found: list[Span] = []
    while len(best) and best[row := best.argmax()] > _LEAST_FIT:
        start, end = (min(max(t, first_t), last_t) for t in bounds[row].tolist())
        proposed = Span(start, end, labels[kinds[row]], min(float(best[row]), 1.0))
        best[_clashes(bounds, proposed)] = best[row] = 0
        allowed = checked(episode, proposed)
        if allowed and all(allowed.start != other.start for other in found):
            found.append(allowed)
            best[_clashes(bounds, allowed)] = 0
    return sorted(found, key=lambda span: span.start)


def _clashes(bounds: Floats, span: Span) -> NDArray[np.bool_]:
    """Which rows of start and end share too much of their time with `span`."""
    shared_s = np.minimum(bounds[:, 1], span.end) - np.maximum(bounds[:, 0], span.start)
    shorter_s = np.minimum(bounds[:, 1] - bounds[:, 0], span.end - span.start)
    return shared_s > _MOST_SHARED * shorter_s


def _alternating(spans: Sequence[Span]) -> list[Span]:
    """Of two that go the same way with no time to go back between them, the better fit stays."""
    kept: list[Span] = []
    for span in spans:
        same_way = kept and DIRECTIONS.get(kept[-1].label, 0) == DIRECTIONS.get(span.label)
        if same_way and span.start - kept[-1].end < _RETURN_S:
            span = max(kept.pop(), span, key=lambda each: each.value or 0)
        kept.append(span)
    return kept
