"""Decoding hidden Markov models. `transitions[i, j]` is the chance of going from i to j."""

import numpy as np

from kinaware.signal.samples import Floats


def normalised(weights: Floats) -> Floats:
    """Rows that sum to one."""
    return weights / weights.sum(axis=-1, keepdims=True)


def floored(probabilities: Floats, floor: float) -> Floats:
    """Rows in which nothing is impossible."""
    return normalised(np.maximum(probabilities, floor))


def log_likelihood(start: Floats, transitions: Floats, likelihoods: Floats) -> float:
    """The forward algorithm. `likelihoods[n, i]` is that of observation n in state i."""
    total, predicted = 0.0, start
    for likelihood in likelihoods:
        joint = predicted * likelihood
        evidence = joint.sum()
        total += float(np.log(evidence))
        predicted = (joint / evidence) @ transitions
    return total


def viterbi(start: Floats, transitions: Floats, likelihoods: Floats) -> list[int]:
    """The most likely sequence of states."""
    if not len(likelihoods):
        return []
    with np.errstate(divide="ignore"):
        log_transitions, log_likelihoods = np.log(transitions), np.log(likelihoods)
        best = np.log(start) + log_likelihoods[0]
    origins = []
    for observed in log_likelihoods[1:]:
        through = best[:, None] + log_transitions
        origins.append(through.argmax(axis=0))
        best = through.max(axis=0) + observed
    path = [int(best.argmax())]
    for origin in reversed(origins):
        path.append(int(origin[path[-1]]))
    return path[::-1]
