"""Train the paper's HMMs, and join them into one loop.

Each model is first fitted to its own labelled pieces. Embedded re-estimation then trains them
together, as the paper does: the models of a whole episode are chained in the order of its labels,
and Baum-Welch over that chain trains them all at once, moving the boundaries between them.
"""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from hmmlearn.base import BaseHMM
from hmmlearn.hmm import GaussianHMM
from numpy.typing import NDArray
from scipy.linalg import block_diag

from kinaware.errors import KinawareError
from kinaware.floor.paper import OTHER_STATES, REST, STATES, HmmLoop, log_densities, window_features
from kinaware.floor.stages.episode import Episode
from kinaware.signal.labelled import Span
from kinaware.signal.samples import Floats
from kinaware.signal.windows import moving_mean

#: Of each kind, for the first fit and for the embedded rounds. More only takes longer.
_MOST_EXAMPLES = 150
_ISOLATED_ROUNDS = 4
EMBEDDED_ROUNDS = 4
#: No state's variance falls under this share of that of all the data.
_VARIANCE_FLOOR = 0.01
#: The paper's people made only its six movements. Ours also step on, march and wobble, which would
#: blur the model of rest, so a one-state filler takes such frames and is never reported. They are
#: those whose load changes by this many body weights a frame, in the mean of this many frames.
_FILLER = " filler"
_STILL_CHANGE = 0.012
_STILL_FRAMES = 7
#: A piece of fewer frames is left out.
_FEWEST_FRAMES = 3
#: A label may end this long after its episode.
_OVERHANG_S = 0.1
#: The chances of staying in a state before training: of a movement, and of rest.
_STAY = 0.7
_STAY_AT_REST = 0.95
#: No trained chance of staying leaves this range, so that no duration is impossible.
_STAY_RANGE = (0.05, 0.99)
#: Beginning a movement costs this factor, as beginning a word does in a speech recogniser.
_INSERTION_PENALTY = 1e-9
#: A boundary may move this many frames from its label. Left free, the models drift away from what
#: the labels mean: a rise then takes in the standing after it.
_SLACK_FRAMES = 4
#: In a chain, a state is at most this much less likely than the best, as a natural logarithm.
#: That keeps one odd frame from ruling out the labelled order.
_LEAST_LOG_LIKELIHOOD = -30.0


@dataclass
class _Model:
    """A left-right model, or the two states of rest, either of which may begin and end it."""

    means: Floats
    variances: Floats
    #: Each state's chance of staying. The rest goes to the next state, or out of the model.
    stays: Floats
    ergodic: bool = False

    @property
    def entries(self) -> Floats:
        count = len(self.stays)
        return np.full(count, 1 / count) if self.ergodic else np.eye(count)[0]

    @property
    def inner(self) -> Floats:
        if self.ergodic:  # half of what leaves a state goes to the other
            return np.diag(self.stays) + np.diag((1 - self.stays) / 2)[:, ::-1]
        return np.diag(self.stays) + np.diag(1 - self.stays[:-1], 1)

    @property
    def exits(self) -> Floats:
        return np.maximum(1 - self.inner.sum(axis=1), 0).round(12)


@dataclass(frozen=True)
class _Utterance:
    """An episode's features, and the labels and frames of its parts in order, rests included."""

    features: Floats
    parts: list[tuple[str, slice]]


class _Chain(BaseHMM):
    """hmmlearn's forward-backward, over likelihoods that are worked out already."""

    def _compute_likelihood(self, likelihoods: Floats) -> Floats:
        return likelihoods


def fit_loop(
    examples: Sequence[tuple[Episode, Sequence[Span]]],
    labels: Sequence[str],
    embedded_rounds: int = EMBEDDED_ROUNDS,
) -> HmmLoop:
    """The models of `labels` and of rest, any of which may follow any."""
    utterances, pieces = [], defaultdict[str, list[Floats]](list)
    for episode, spans in examples:
        utterance = _transcribed(episode, spans)
        wanted = {label for label, _ in utterance.parts} - {REST, _FILLER} or {""}
        if any(len(pieces[label]) < _MOST_EXAMPLES for label in wanted):
            utterances.append(utterance)
            pieces[""] += [utterance.features] if wanted == {""} else []
            for label, rows in utterance.parts:
                pieces[label].append(utterance.features[rows])
    floor = _VARIANCE_FLOOR * np.vstack([each.features for each in utterances]).var(axis=0)
    logging.getLogger("hmmlearn").setLevel(logging.ERROR)
    models = {label: _fit_alone(pieces[label], label, floor) for label in (*labels, REST, _FILLER)}
    for _ in range(embedded_rounds):
        _re_estimate(models, utterances, floor)

    every = list(models.values())
    entries = np.concatenate([model.entries for model in every]) / len(every)
    entries[: -sum(len(model.stays) for model in every[-2:])] *= _INSERTION_PENALTY
    exits = np.concatenate([model.exits for model in every])
    return HmmLoop(
        np.repeat([*range(len(labels)), -1, -1], [len(model.stays) for model in every]).astype(
            float
        ),
        np.vstack([model.means for model in every]),
        np.vstack([model.variances for model in every]),
        block_diag(*(model.inner for model in every)) + np.outer(exits, entries),
    )


def _transcribed(episode: Episode, spans: Sequence[Span]) -> _Utterance:
    """Movements that the episode holds only in part are cut off, and so are its neighbours'."""
    t, parts = episode.frame_t, []
    first, end = 0, len(t)
    whole = []
    for span in sorted(spans, key=lambda span: span.start):
        if span.start < t[0]:
            first = max(first, int(t.searchsorted(span.end)))
        elif span.end > t[-1] + _OVERHANG_S:
            end = min(end, int(t.searchsorted(span.start)))
        else:
            whole.append(span)
    if episode.take_off_t is not None:
        first = max(first, int(t.searchsorted(episode.take_off_t)))
    t, features, done = t[first:end], window_features(episode)[first:end], 0
    change = moving_mean(np.abs(np.gradient(episode.load)), _STILL_FRAMES, _STILL_FRAMES // 2)
    moving = change[first:end] > _STILL_CHANGE
    for span in whole:
        start, stop = max(int(t.searchsorted(span.start)), done), int(t.searchsorted(span.end))
        if stop - start >= _FEWEST_FRAMES:
            if start - done >= _FEWEST_FRAMES:
                parts += _unlabelled(moving, done, start)
            parts.append((span.label, slice(start, stop)))
            done = stop
    if len(t) - done >= _FEWEST_FRAMES:
        parts += _unlabelled(moving, done, len(t))
    return _Utterance(features, parts)


def _unlabelled(moving: NDArray[np.bool_], start: int, stop: int) -> list[tuple[str, slice]]:
    """Rest, and filler wherever the force moves."""
    cuts = [start, *(start + 1 + np.flatnonzero(np.diff(moving[start:stop]))).tolist(), stop]
    return [
        (_FILLER if moving[first] else REST, slice(first, end))
        for first, end in pairwise(cuts)
        if end - first >= _FEWEST_FRAMES
    ]


def _fit_alone(pieces: list[Floats], label: str, floor: Floats) -> _Model:
    if not pieces:
        raise KinawareError(f"no {label!r} lies whole between two rests; check its times")
    pieces = pieces if label in (REST, _FILLER) else pieces[:_MOST_EXAMPLES]
    frames, count = np.vstack(pieces), {**STATES, REST: 2, _FILLER: 1}.get(label, OTHER_STATES)
    if label == REST:  # its states start as no load and as standing
        states = (frames[:, 0] > 0.5).astype(int)
    else:  # each piece is shared evenly among the states
        states = np.concatenate([np.arange(len(each)) * count // len(each) for each in pieces])
    groups = [frames[states == state] if state in states else frames for state in range(count)]
    model = _Model(
        np.array([group.mean(axis=0) for group in groups]),
        np.array([group.var(axis=0) for group in groups]) + floor,
        np.full(count, _STAY_AT_REST if label == REST else _STAY),
        ergodic=label == REST,
    )
    hmm = GaussianHMM(
        count, "diag", n_iter=_ISOLATED_ROUNDS, init_params="", params="mc", means_weight=1e-3
    )
    hmm.startprob_, hmm.transmat_ = model.entries, model.inner + np.diag(model.exits)
    hmm.means_, hmm.covars_ = model.means, model.variances
    hmm.fit(frames, [len(each) for each in pieces])
    model.means = hmm.means_
    model.variances = np.maximum(np.diagonal(hmm.covars_, axis1=1, axis2=2), floor)
    return model


def _re_estimate(
    models: dict[str, _Model], utterances: Sequence[_Utterance], floor: Floats
) -> None:
    """One round of Baum-Welch, in which all uses of a model add to its statistics."""
    uses = dict.fromkeys(models, 0)
    # For each state: the frames spent in it, and the sums of their features and of the squares.
    sums = {label: np.zeros((len(m.stays), 1 + 2 * len(floor))) for label, m in models.items()}
    for utterance in utterances:
        features, labels = utterance.features, [label for label, _ in utterance.parts]
        shares = _state_shares([models[label] for label in labels], utterance)
        if shares is None:
            continue
        moments = shares.T @ np.column_stack([np.ones(len(features)), features, features**2])
        ends = np.cumsum([len(models[label].stays) for label in labels])
        for label, own in zip(labels, np.split(moments, ends[:-1]), strict=True):
            sums[label] += own
            uses[label] += 1
    for label, model in models.items():
        frames = sums[label][:, :1]
        if frames.min() < 1:  # no chain could use it, so it keeps its first fit
            continue
        model.means, squares = np.hsplit(sums[label][:, 1:] / frames, 2)
        model.variances = np.maximum(squares - model.means**2, floor)
        if not model.ergodic:  # each use leaves each state once
            model.stays = np.clip(1 - uses[label] / frames[:, 0], *_STAY_RANGE)


def _state_shares(chain: Sequence[_Model], utterance: _Utterance) -> Floats | None:
    """Each frame's chance of being in each state of the chain; None if the chain cannot fit."""
    if not chain:
        return None
    features = utterance.features
    firsts = np.cumsum([0, *(len(model.stays) for model in chain)])
    transitions = block_diag(*(model.inner for model in chain))
    for number, (model, following) in enumerate(pairwise(chain)):
        own, next_own = (slice(*firsts[n : n + 2]) for n in (number, number + 1))
        transitions[own, next_own] = np.outer(model.exits, following.entries)
    exits = np.append(np.zeros(firsts[-2]), chain[-1].exits)
    scores = np.hstack([log_densities(features, model.means, model.variances) for model in chain])
    scores -= scores.max(axis=1, keepdims=True)
    likelihoods = np.exp(np.maximum(scores, _LEAST_LOG_LIKELIHOOD))
    for number, (_, rows) in enumerate(utterance.parts):
        own = slice(*firsts[number : number + 2])
        likelihoods[: max(rows.start - _SLACK_FRAMES, 0), own] = 0
        likelihoods[rows.stop + _SLACK_FRAMES :, own] = 0
    likelihoods[-1] *= exits > 0
    hmm = _Chain(int(firsts[-1]), implementation="scaling")
    hmm.startprob_ = np.append(chain[0].entries, np.zeros(firsts[-1] - firsts[1]))
    hmm.transmat_ = transitions + np.diag(exits)
    try:
        with np.errstate(invalid="ignore"):
            shares: Floats = hmm.predict_proba(likelihoods)
    except ValueError:  # there are fewer frames than states
        return None
    return shares if np.isfinite(shares).all() else None
