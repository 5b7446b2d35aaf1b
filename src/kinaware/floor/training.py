"""Learn movements from labelled recordings, and from a simulated body."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from sklearn.neural_network import MLPRegressor

from kinaware.errors import KinawareError
from kinaware.floor.model import FloorModel
from kinaware.floor.stages.episode import Episode
from kinaware.floor.stages.mechanics import overlap
from kinaware.floor.stages.proposals import LEAST_RANGE, proposals
from kinaware.floor.stages.tracker import Tracker
from kinaware.progress import Progress, silent
from kinaware.signal.labelled import Labelled, Span
from kinaware.signal.network import Network
from kinaware.signal.samples import Floats
from kinaware.sim.bodies.body import random_visit

#: Labels of time in which no movement is made.
NO_MOVEMENT = ("static", "flight", "none", "")
MOST_KINDS = 30
_BALLISTIC = ("jump", "drop_land")
#: So many simulated people use the plate, which keeps the built-in kinds in every model.
_VISITS = 700
#: Each kind's real examples are varied until there are about this many.
_VARIED = 400
_MOST_COPIES = 60
#: The spread of the logarithms of a copy's pace and vigour.
_PACE_AND_VIGOUR = (0.13, 0.15)
#: A recording's one movement lasts while the load is this far from its last value, in body
#: weights, and began this long before it was noticed.
_ACTIVE = 0.04
_ONSET_S = 0.04
#: Simulated people sway by this many body weights, and this share of them has a given weight.
_SWAY = (0.002, 0.025)
_WEIGHED_SHARE = 0.4
#: The network learns 0 for a stretch that overlaps a movement by the first, and 1 from the second.
_NO_FIT, _FULL_FIT = 0.3, 0.85
#: Stretches with these overlaps are kept with these chances, since bad fits are far more common.
_OVERLAPS, _KEPT_SHARES = (0.3, 0.6, 0.8), (0.03, 0.1, 0.7)

_Example = tuple[Episode, Sequence[Span]]


def train(
    recordings: Sequence[Labelled], method: str = "default", progress: Progress = silent
) -> FloorModel:
    """The simulated body keeps the built-in kinds, so `recordings` need hold only what is new."""
    random = np.random.default_rng(0)
    progress("finding the labelled movements", 0.0)
    real = [example for recording in recordings for example in _examples(recording)]
    counts = _count_kinds(recordings, real)
    varied = list(real)
    for episode, spans in real if method == "default" else ():
        copies = max((_VARIED // counts[span.label] for span in spans), default=0)
        varied += [_varied(episode, spans, random) for _ in range(min(copies, _MOST_COPIES))]
    for seed in range(_VISITS):
        progress("simulating movements", 0.05 + 0.25 * seed / _VISITS)
        varied += _examples(_simulated(seed, random))
    labels = sorted({span.label for _, spans in varied for span in spans})
    progress("fitting", 0.3)
    if method == "paper":
        from kinaware.floor.paper_training import fit_loop

        return FloorModel(tuple(labels), fit_loop(varied, labels))
    labels = [label for label in labels if label not in _BALLISTIC]
    rows = [_rows(episode, spans, labels, random) for episode, spans in varied]
    features, fits = (np.vstack(part) for part in zip(*rows, strict=True))
    estimator = MLPRegressor(
        hidden_layer_sizes=(96, 64), alpha=1e-2, batch_size=256, max_iter=25, random_state=0
    )
    return FloorModel(tuple(labels), Network.fitted(estimator, features, fits.astype(np.float32)))


def _count_kinds(recordings: Sequence[Labelled], examples: Sequence[_Example]) -> dict[str, int]:
    found = [span.label for _, spans in examples for span in spans]
    named = {span.label for each in recordings for span in each.spans or [Span(0, 0, each.label)]}
    if recordings and named <= {""}:
        raise KinawareError("no labels; give `label` in index.csv, or a <name>.labels.csv")
    if len(named := named - set(NO_MOVEMENT)) > MOST_KINDS:
        raise KinawareError(f"{len(named)} kinds of movement; the limit is {MOST_KINDS}")
    for label in sorted(named - set(found)):
        raise KinawareError(
            f"the force hardly changes where {label!r} is labelled; check its times"
        )
    return {label: found.count(label) for label in set(found)}


def _examples(recording: Labelled) -> Iterator[_Example]:
    if "fz" not in recording.samples.channels:
        raise KinawareError(f"{recording.name}: has no column fz")
    tracker = Tracker(recording.weight_n)
    movements = [span for span in recording.spans if span.label not in NO_MOVEMENT]
    for tick in (*tracker.push(recording.samples), *tracker.finish()):
        if (episode := tick.episode) is None or np.ptp(episode.load) < LEAST_RANGE:
            continue
        if recording.spans or recording.label in NO_MOVEMENT:
            yield episode, [s for s in movements if s.start < episode.end and s.end > episode.start]
        elif episode.before is episode.after:  # and so not the way on to the plate, or off it
            active_t = episode.frame_t[np.abs(episode.load - episode.load[-1]) > _ACTIVE]
            yield episode, [Span(episode.start - _ONSET_S, float(active_t[-1]), recording.label)]


def _simulated(seed: int, random: np.random.Generator) -> Labelled:
    body = random_visit(seed)
    samples = body.samples(100, sway=float(np.exp(random.uniform(*np.log(_SWAY)))))
    spans = [Span(*span) for span in body.spans]
    weight_n = body.weight_n * random.uniform(0.95, 1.05) * (random.random() < _WEIGHED_SHARE)
    return Labelled("simulated", samples, "none", spans=spans, weight_n=weight_n)


def _varied(episode: Episode, spans: Sequence[Span], random: np.random.Generator) -> _Example:
    """Faster or slower, and more or less vigorous."""
    pace, vigour = np.exp(random.normal(0, _PACE_AND_VIGOUR))
    first_t = episode.frame_t[0]
    t = first_t + np.arange(max(int(len(episode.load) * pace), 2)) * np.diff(episode.frame_t[:2])
    load = np.interp(first_t + (t - first_t) / pace, episode.frame_t, episode.load)
    load += (vigour - 1) * (load - 1) * np.clip(load, 0, 1)

    def moved(old_t: float) -> float:
        return float(first_t + (old_t - first_t) * pace)

    changed = replace(episode, start=moved(episode.start), frame_t=t, load=load)
    return changed, [Span(moved(span.start), moved(span.end), span.label) for span in spans]


def _rows(
    episode: Episode, spans: Sequence[Span], labels: Sequence[str], random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Features, and how well each stretch fits each kind. Few of the many bad fits are kept."""
    bounds, features = proposals(episode)
    fits = np.zeros((len(bounds), len(labels)))
    for span in (span for span in spans if span.label in labels):
        column = labels.index(span.label)
        fits[:, column] = np.maximum(fits[:, column], overlap(bounds, span))
    best = fits.max(axis=1)
    kept = random.random(len(best)) < np.interp(best, _OVERLAPS, _KEPT_SHARES)
    return features[kept], np.clip((fits[kept] - _NO_FIT) / (_FULL_FIT - _NO_FIT), 0, 1)
