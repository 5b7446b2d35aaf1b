"""A motion language: a signal as straight segments, those as symbols, and their transitions."""

import string

import numpy as np
from numpy.typing import NDArray

from kinaware.signal.samples import Floats

Indices = NDArray[np.intp]


def segment_starts(values: Floats, max_error: float, window: int = 50) -> Indices:
    """Bottom-up piecewise-linear segmentation. Gives the first row of each segment.

    From pairs of samples, the cheapest neighbours merge while a line fits them with a summed
    squared error under `max_error`. No segment crosses a multiple of `window`, which must be even:
    that bounds the work, and lets all windows merge at once.
    """
    count = -(-len(values) // window)
    rows = np.pad(values, (0, count * window - len(values)), "edge").reshape(count, window)
    x = np.arange(window)
    # Running sums of y, xy and y² give the least-squares line of any stretch in a few operations.
    sums = np.pad(np.cumsum([rows, rows * x, rows**2], axis=2), ((0, 0), (0, 0), (1, 0)))
    # The windows that are still merging, and the edges of their segments.
    active, edges = np.arange(count), np.tile(np.arange(0, window + 1, 2), (count, 1))
    found = []
    while len(active) and edges.shape[1] > 2:
        first, end = edges[:, :-2], edges[:, 2:]
        y, xy, yy = sums[:, active[:, None], end] - sums[:, active[:, None], first]
        n = end - first
        # The squares about the mean, less what the slope explains. Those of x are n(n² - 1) / 12.
        errors = yy - y**2 / n - (xy - y * (first + end - 1) / 2) ** 2 * 12 / (n * (n**2 - 1))
        merges = errors.min(axis=1) < max_error
        found.append((edges[~merges, :-1] + window * active[~merges, None]).ravel())
        kept = np.arange(edges.shape[1]) != errors.argmin(axis=1)[merges, None] + 1
        active, edges = active[merges], edges[merges][kept].reshape(-1, edges.shape[1] - 1)
    starts = np.sort(np.concatenate([*found, window * active]))
    return starts[starts < len(values)]


def segment_means(values: Floats, starts: Indices) -> Floats:
    return np.add.reduceat(values, starts) / np.diff(starts, append=len(values))


def segment_slopes(values: Floats, starts: Indices) -> Floats:
    """The slope of each segment's least-squares line, as the change from sample to sample."""
    lengths = np.diff(starts, append=len(values))
    x = np.arange(len(values)) - np.repeat(starts + (lengths - 1) / 2, lengths)
    return segment_means(x * values, starts) / np.maximum(segment_means(x * x, starts), 1e-9)


def nearest_symbols(features: Floats, centres: Floats) -> Indices:
    return ((features[:, None] - centres) ** 2).sum(axis=2).argmin(axis=1)


def transitions(symbols: Indices, count: int) -> Indices:
    """The number of each step from a symbol i to the next one j: `i * count + j`."""
    return symbols[:-1] * count + symbols[1:]


def transition_counts(symbols: Indices, count: int) -> Indices:
    return np.bincount(transitions(symbols, count), minlength=count**2).reshape(count, count)


def transition_matrix(symbols: Indices, count: int) -> Floats:
    """Element (i, j) is the probability that symbol i is followed by j."""
    counts = transition_counts(symbols, count)
    return counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)


def codebook(counts: Indices) -> list[list[str]]:
    """A letter for each transition, A for the most frequent."""
    ranks = np.argsort(np.argsort(-counts.ravel(), kind="stable")).reshape(counts.shape)
    return [[string.ascii_letters.swapcase()[rank] for rank in row] for row in ranks]


def transition_histograms(symbols: Indices, count: int, bins: int) -> Floats:
    """A row for each transition: how often it came again after 1, 2, ... `bins` samples."""
    codes = transitions(symbols, count)
    order = np.argsort(codes, kind="stable")
    waits, own = np.diff(order), codes[order][1:]
    counted = (own == codes[order][:-1]) & (waits <= bins)
    flat = np.bincount(own[counted] * bins + waits[counted] - 1, minlength=count**2 * bins)
    return flat.reshape(count**2, bins).astype(float)


def symmetry_index_pct(right: float, left: float) -> float:
    return 100 * (right - left) / ((right + left) / 2)


def transition_symmetry(right: Floats, left: Floats) -> float | None:
    """SI_tran, from two feet's histograms: 0 if they are the same, 1 if they share no bin."""
    if not right.any() or not left.any():
        return None
    right, left = (each / np.maximum(each.sum(axis=1, keepdims=True), 1) for each in (right, left))
    # Each transition is weighted by one over its number of non-empty bins, as in the paper.
    weights = 1 / np.maximum(((right + left) > 0).sum(axis=1, keepdims=True), 1)
    return float((weights * np.abs(right - left)).sum() / (weights * (right + left)).sum())
