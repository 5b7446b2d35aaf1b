"""Any recording to the plain CSV layout."""

from collections.abc import Iterable, Iterator

import numpy as np

from kinaware.signal.resample import Frames, Resampler
from kinaware.signal.samples import POSITION, Floats, Samples

_MAX_GAP_S = 0.5


def at_rate(blocks: Iterable[Samples], rate_hz: float) -> Iterator[Samples]:
    """Evenly spaced rows, each the mean over its period. Gaps stay gaps.

    A channel is empty where it was, and a position fix goes to the next row and no other.
    """
    resampler, waiting = None, Samples.join([])
    for block in (rest := iter(blocks)):
        if (
            resampler is None
            and abs(block.rate_hz / rate_hz - 1) < 1e-4
            and _is_even(block, rate_hz)
        ):
            yield block
            yield from rest
            return
        if resampler is None:
            names = [name for name in block.channels if name not in POSITION]
            fix_names = [name for name in block.channels if name in POSITION]
            resampler = Resampler(rate_hz, max(_MAX_GAP_S, 3 / (block.rate_hz or 1)))
        values = block.matrix(names) if names else np.empty((len(block), 0))
        present = np.isfinite(values)
        if fix_names:
            waiting = Samples.join(
                [waiting, block[np.flatnonzero(np.isfinite(block.matrix(fix_names)).any(axis=1))]]
            )
        for frames in resampler.push(block.t, np.hstack([np.where(present, values, 0), present])):
            if isinstance(frames, Frames):
                sums, shares = np.hsplit(frames.values, 2)
                means = np.round(sums / np.where(shares > 0.5, shares, np.nan), 7)
                rows = Samples.from_matrix(np.round(frames.t, 7), names, means)
                due = waiting.t <= frames.t[-1]
                fixes = {name: _placed(rows.t, waiting[due], name) for name in fix_names}
                waiting = waiting[~due]
                yield Samples(rows.t, {**rows.channels, **fixes})


def _is_even(block: Samples, rate_hz: float) -> bool:
    """As a file without a clock is, once it has been given this rate."""
    return bool(np.diff(block.t).min() * rate_hz > 0.99)


def _placed(t: Floats, fixes: Samples, name: str) -> Floats:
    column = np.full(len(t), np.nan)
    if len(fixes):
        column[np.minimum(np.searchsorted(t, fixes.t), len(t) - 1)] = fixes.channels[name]
    return column
