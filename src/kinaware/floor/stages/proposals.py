"""Movements on the ground. A network says how well each stretch of an episode fits each kind."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kinaware.floor.stages.ballistic import integral, speed_change_m_s
from kinaware.floor.stages.episode import CONTACT_N, FRAME_HZ, Episode, Stance
from kinaware.signal.labelled import Span
from kinaware.signal.network import Network
from kinaware.signal.resample import read_at
from kinaware.signal.samples import GRAVITY_M_S2, Floats

#: 0.2 to 4 s.
_LENGTHS = np.unique(np.geomspace(10, 200, 20).astype(int))
_SHAPE = np.linspace(0, 1, 17)
_CONTEXT = np.array([0, 3, 7, 13, 22, 35])
FEATURES = len(_SHAPE) - 1 + 2 * (len(_CONTEXT) - 1) + 7
#: An episode whose force varies by less, in body weights, is only sway.
_LEAST_RANGE = 0.1
_LEAST_FIT = 0.5
_CHAIR_BONUS = 0.35
_LEAST_TRAVEL_M = 0.08
#: Which way each kind leaves the body. Two in a row cannot go the same way.
_DIRECTIONS = {"crouch": -1, "sit": -1, "rise": 1}


def proposals(episode: Episode) -> tuple[Floats, Floats]:
    """The start and end of each stretch that is worth a look, and its features."""
    lead_s = 0.5 if episode.before in (Stance.STANDING, Stance.UNLOADED) else 0.0
    load, first = episode.load, int(episode.frame_t[:-1].searchsorted(episode.start - lead_s))
    starts, lengths = (a.ravel() for a in np.meshgrid(np.arange(first, len(load), 3), _LENGTHS))
    inside = (starts + lengths <= len(load) + 2) & (np.ptp(load[first:]) > _LEAST_RANGE)
    starts, lengths = starts[inside, None], lengths[inside, None]
    ends, pad = starts + lengths, int(_CONTEXT[-1]) + 2
    padded = np.pad(np.clip(load, 0, 3), pad, "edge")
    change = np.abs(np.diff(padded, prepend=padded[0]))
    sums = np.vstack([np.zeros(3), np.cumsum(np.column_stack([padded, change, change**2]), axis=0)])

    def means(edges: Floats, column: int = 0) -> Floats:
        at_edges = read_at(sums[:, [column]], (edges + pad).ravel()).reshape(edges.shape)
        return np.diff(at_edges, axis=1) / np.diff(edges, axis=1)

    shape, whole = means(starts + lengths * _SHAPE), np.hstack([starts, ends])
    seconds = lengths / FRAME_HZ
    speed_m_s = np.cumsum(shape - 1, axis=1) * GRAVITY_M_S2 * seconds / shape.shape[1]
    travel_m = (speed_m_s.mean(axis=1, keepdims=True) - speed_m_s[:, -1:] / 2) * seconds
    columns = [
        *(
            _spread(each)
            for each in (shape, means(starts - _CONTEXT[::-1]), means(ends + _CONTEXT))
        ),
        np.log(seconds),
        np.tanh(speed_m_s[:, -1:]),
        np.tanh(3 * travel_m),
        np.tanh(np.abs(speed_m_s).max(axis=1, keepdims=True)),
        np.log(shape.std(axis=1, keepdims=True) + 0.01),
        np.log(means(whole, 1) + 0.003),
        np.log(means(whole, 2) + 1e-5),
    ]
    return episode.frame_t[0] + (whole - 0.5) / FRAME_HZ, np.hstack(columns)


def _spread(load: Floats) -> Floats:
    """Slow movements live within a few percent of body weight, so that range is magnified."""
    return np.arcsinh(6 * (load - 1))


def overlap(bounds: Floats, span: Span) -> Floats:
    """Intersection over union, for each row of start and end."""
    shared = np.minimum(bounds[:, 1], span.end) - np.maximum(bounds[:, 0], span.start)
    union = np.maximum(bounds[:, 1], span.end) - np.minimum(bounds[:, 0], span.start)
    return np.maximum(shared, 0) / np.maximum(union, 1e-9)


def grounded_spans(
    episode: Episode, network: Network, labels: Sequence[str], taken: Sequence[Span]
) -> list[Span]:
    """The best fits that mechanics allows, outside the spans that are `taken`."""
    bounds, features = proposals(episode)
    fits = network(features)
    # A slow rise or sit hardly stirs the force, but feet that rest on the plate betray the chair.
    for label, feet, near in (
        ("rise", episode.load[:10], np.abs(bounds[:, 0] - episode.start) < 0.6),
        ("sit", episode.load[-10:], episode.end - bounds[:, 1] < 0.8),
    ):
        if label in labels and 0.05 < np.median(feet) < 0.3:
            own = fits[:, labels.index(label)]
            own[near] += _CHAIR_BONUS * (own[near].max(initial=0) <= _LEAST_FIT)
    best, kinds = fits.max(axis=1), fits.argmax(axis=1)

    def rule_out(span: Span) -> None:
        shared_s = np.minimum(bounds[:, 1], span.end) - np.maximum(bounds[:, 0], span.start)
        best[shared_s > 0.25 * np.minimum(bounds[:, 1] - bounds[:, 0], span.end - span.start)] = 0

    for span in taken:
        rule_out(span)
    found: list[Span] = []
    while len(best) and best[row := best.argmax()] > _LEAST_FIT:
        start, end = np.clip(bounds[row], episode.samples.t[0], episode.samples.t[-1]).tolist()
        proposed = Span(start, end, labels[kinds[row]], min(float(best[row]), 1.0))
        rule_out(proposed)
        best[row] = 0
        checked = _checked(episode, proposed)
        if checked and all(checked.start != other.start for other in found):
            found.append(checked)
            rule_out(checked)
    return _alternating(sorted(found, key=lambda span: span.start))


def _alternating(spans: Sequence[Span]) -> list[Span]:
    """Of two that go the same way with no time to go back between them, the better fit stays."""
    kept: list[Span] = []
    for span in spans:
        same_way = kept and _DIRECTIONS.get(kept[-1].label, 0) == _DIRECTIONS.get(span.label)
        if same_way and span.start - kept[-1].end < 0.6:
            span = max(kept.pop(), span, key=lambda each: each.value or 0)
        kept.append(span)
    return kept


def _checked(episode: Episode, span: Span) -> Span | None:
    t = episode.samples.t
    if span.label == "step":
        near = episode.force_n[(t > span.start - 0.25) & (t < span.end + 0.25)]
        if near.min() > 0.25 * episode.weight_n:
            return None
        level_n = CONTACT_N + (near.min() if near.min() > CONTACT_N / 2 else 0)
        start, end = episode.contact((span.start + span.end) / 2, level_n)
        fits = overlap(np.array([[start, end]]), span)[0] > 0.5
        return replace(span, start=start, end=end) if fits else None
    if span.label not in _DIRECTIONS:
        return span
    if (rise_m := travel_m(episode, span)) is not None:
        return span if rise_m * _DIRECTIONS[span.label] > _LEAST_TRAVEL_M else None
    unloaded = episode.load[episode.frame_t >= span.end][:25].max(initial=0) < 0.7
    if span.label == "crouch":
        return None if unloaded else span
    return span if _shows_chair(episode, span) else None


def _shows_chair(episode: Episode, span: Span) -> bool:
    """Unlike stepping on, a rise starts from resting feet or brakes at the top; a sit likewise."""
    t = _DIRECTIONS[span.label] * (episode.frame_t - (span.start + span.end) / 2)
    half_s = (span.end - span.start) / 2
    seated = episode.load[t < -half_s - 0.2]
    upper = episode.load[(t > 0) & (t < half_s + 0.3)]
    braked_m_s = np.clip(1 - upper, 0, None).sum() * GRAVITY_M_S2 / FRAME_HZ
    lower = episode.load[(t <= 0.1) & (t > -half_s - 0.3)]
    # One foot that stays behind for a moment also takes load off, but nothing pushes beyond weight.
    pushed = lower.max(initial=0) > 1.01 and np.median(upper if len(upper) else 0) > 0.55
    resting = len(seated) and 0.05 < np.median(seated) < 0.35 and upper.max(initial=0) > 0.8
    return bool((braked_m_s > 0.28 and pushed) or resting)


def travel_m(episode: Episode, span: Span) -> float | None:
    """How far the body rose, from rest to rest; None if something else bore part of its weight."""
    first, last = episode.samples.t.searchsorted([span.start - 0.1, span.end + 0.1])
    t, rows = episode.samples.t[first:last], slice(first, last)
    beside = np.interp([span.start - 0.45, span.end + 0.45], episode.frame_t, episode.load)
    if len(t) < 3 or beside.min() < 0.45:
        return None
    speed_m_s = speed_change_m_s(episode, rows)
    return float(integral(t, speed_m_s - np.interp(t, t[[0, -1]], speed_m_s[[0, -1]]))[-1])
