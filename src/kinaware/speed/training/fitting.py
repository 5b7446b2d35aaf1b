"""Fit networks that are steady from one run to the next."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from kinaware.progress import Progress
from kinaware.signal.samples import Floats
from kinaware.speed.model import Layers


def fit_averaged(
    estimator: Any, inputs: Floats, targets: Any, epochs: int, noise: float, progress: Progress
) -> Layers:
    """The mean of a scikit-learn network's weights over the later epochs.

    Each epoch adds fresh noise to the inputs, `noise` times their deviation, so that the network
    cannot lean on a fine detail of any one of them. Standardising becomes part of the first layer.
    """
    mean, deviation = inputs.mean(axis=0, dtype=float), inputs.std(axis=0, dtype=float) + 1e-3
    standard = (inputs - mean.astype(np.float32)) / deviation.astype(np.float32)
    random, kept = np.random.default_rng(0), []
    for epoch in range(epochs):
        progress("fitting the network", epoch / epochs)
        noisy = random.random(standard.shape, dtype=np.float32)
        noisy -= 0.5
        noisy *= noise * np.sqrt(12)  # uniform noise is quickest to draw, and this is its spread
        noisy += standard
        classes = {"classes": np.unique(targets)} if targets.dtype.kind == "i" else {}
        estimator.partial_fit(noisy, targets, **classes)
        if epoch >= epochs // 2:
            kept.append([each.copy() for each in (*estimator.coefs_, *estimator.intercepts_)])
    means = [np.mean(arrays, axis=0) for arrays in zip(*kept, strict=True)]
    (weights, biases), *rest = zip(means[: len(means) // 2], means[len(means) // 2 :], strict=True)
    first = (weights / deviation[:, None], biases - (mean / deviation) @ weights)
    return tuple((_compact(weights), _compact(biases)) for weights, biases in (first, *rest))


def with_all_inputs(layers: Layers, columns: Sequence[int], count: int) -> Layers:
    """The same network, taking `count` inputs and heeding only those that it was fitted on."""
    (own, biases), *rest = layers
    weights = np.zeros((count, own.shape[1]), own.dtype)
    weights[list(columns)] = own
    return ((weights, biases), *rest)


def side_by_side(groups: Sequence[Sequence[Layers]]) -> Layers:
    """A stack of networks of one shape, whose summed outputs are the mean of each group."""
    members = [member for group in groups for member in group]
    *hidden, (weights, biases) = (
        (np.stack([each for each, _ in layer]), np.stack([each for _, each in layer])[:, None])
        for layer in zip(*members, strict=True)
    )
    means = block_diag(*(np.full((len(group), 1), 1 / len(group), np.float32) for group in groups))
    return (*hidden, (weights * means[:, None], biases * means[:, None]))


def _compact(array: Floats) -> Floats:
    """In single precision. Unused weights decay to numbers so tiny that they slow the CPU."""
    return np.where(np.abs(array) < 1e-6, 0, array).astype(np.float32)
