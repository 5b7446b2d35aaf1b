"""Fit the paper's HMMs with hmmlearn, and join them into one loop."""

import logging
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from hmmlearn.hmm import GaussianHMM
from scipy.linalg import block_diag

from kinaware.floor.paper import OTHER_STATES, REST, STATES, HmmLoop, window_features
from kinaware.floor.stages.episode import Episode
from kinaware.signal.labelled import Span
from kinaware.signal.samples import Floats

_MOST_EXAMPLES = 150


def fit_loop(examples: Sequence[tuple[Episode, Sequence[Span]]], labels: Sequence[str]) -> HmmLoop:
    pieces: dict[str, list[Floats]] = defaultdict(list)
    for episode, spans in examples:
        features, t = window_features(episode), episode.frame_t
        resting = np.ones(len(t), bool)
        for span in spans:
            resting &= ~(inside := (t >= span.start) & (t <= span.end))
            if span.start >= t[0] and span.end <= t[-1] + 0.1 and inside.sum() > 2:
                pieces[span.label].append(features[inside])
        if resting.sum() > 2:
            pieces[REST].append(features[resting])
    floor = 0.03 * np.vstack([each for own in pieces.values() for each in own]).var(axis=0)
    logging.getLogger("hmmlearn").setLevel(logging.ERROR)
    models = [_fit(pieces[label][:_MOST_EXAMPLES], label, floor) for label in (*labels, REST)]
    sizes = [model.n_components for model in models]
    lasts = np.cumsum(sizes) - 1
    transitions = block_diag(*(model.transmat_ for model in models))
    entries = np.zeros(len(transitions))
    entries[[*(lasts - sizes + 1), -1]] = 1 / (len(models) + 1)
    for state in (*lasts, -2):
        transitions[state] = 0.8 * transitions[state] + 0.2 * entries
    return HmmLoop(
        np.repeat([*range(len(labels)), -1], sizes).astype(float),
        np.vstack([model.means_ for model in models]),
        np.vstack([np.diagonal(model.covars_, axis1=1, axis2=2) for model in models]) + floor,
        transitions,
    )


def _fit(pieces: list[Floats], label: str, floor: Floats) -> GaussianHMM:
    frames = np.vstack(pieces)
    count = 2 if label == REST else STATES.get(label, OTHER_STATES)
    model = GaussianHMM(count, "diag", n_iter=8, init_params="", params="tmc", means_weight=1e-3)
    if label == REST:
        states = (frames[:, 0] > 0.5).astype(int)
        model.startprob_, model.transmat_ = np.full(2, 0.5), np.array([[0.95, 0.05], [0.05, 0.95]])
    else:
        states = np.concatenate([np.arange(len(each)) * count // len(each) for each in pieces])
        model.startprob_ = np.eye(count)[0]
        model.transmat_ = 0.7 * np.eye(count) + 0.3 * np.eye(count, k=1)
        model.transmat_[-1, -1] = 1
        model.transmat_prior = 1 + 0.1 * (model.transmat_ > 0)
    groups = [frames[states == state] if state in states else frames for state in range(count)]
    model.means_ = np.array([group.mean(axis=0) for group in groups])
    model.covars_ = np.array([group.var(axis=0) for group in groups]) + floor
    return model.fit(frames, [len(each) for each in pieces])
