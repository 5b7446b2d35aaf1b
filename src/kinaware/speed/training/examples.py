"""Draw varied takes, and turn them into the networks' inputs and targets."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from kinaware.signal.samples import Floats
from kinaware.speed.features import WINDOW_FRAMES, Features, features_of, smoothed_windows
from kinaware.speed.frames import FRAME_RATE_HZ, Windows
from kinaware.speed.training.scenes import balanced_shares
from kinaware.speed.training.takes import Take, at_another_pace

Source = Callable[[Generator], Take]

_PIECE_FRAMES = round(7 * FRAME_RATE_HZ)


class Examples(NamedTuple):
    features: Features
    activity: NDArray[np.intp]
    speed_m_s: Floats
    #: The seconds of its take that each window has seen.
    seen_s: Floats


def examples_of(take: Take, every_frames: int, doubt: float, random: Generator) -> Examples:
    joined, _ = Windows(WINDOW_FRAMES, every_frames).push(take.acceleration)
    rows = range(random.integers(min(every_frames, len(take))), len(take), every_frames)
    doubts = random.normal(0, doubt, (len(rows), take.acceleration.shape[1]))
    features = features_of(smoothed_windows(joined, rows), doubts)
    return Examples(
        features, take.activity[rows], take.speed_m_s[rows], np.array(rows) / FRAME_RATE_HZ
    )


def recorded(
    takes: Sequence[Take], activities: Sequence[int], running: bool | None = None
) -> Source | None:
    """Draws pieces that show one of the activities, each at a pace of its own.

    With `running`, only pieces that are, or are not, of a run. None means that there are none.
    """
    pieces = [
        (piece, speeds_m_s[np.isfinite(speeds_m_s)])
        for take in takes
        for piece in _pieces(take)
        if len(speeds_m_s := piece.speed_m_s[np.isin(piece.activity, activities)])
        and running in (None, piece.is_running)
    ]
    if not pieces:
        return None
    # Pieces without a speed of their own are one group.
    speeds_m_s = np.array([max(own.mean(), 0.2) if len(own) else 0.2 for _, own in pieces])
    shares = balanced_shares(speeds_m_s, [piece.person for piece, _ in pieces])
    return lambda random: at_another_pace(pieces[random.choice(len(pieces), p=shares)][0], random)


def _pieces(take: Take) -> Iterator[Take]:
    """They overlap by half, so that every moment is seen with a full window before it."""
    for start in range(0, max(len(take) - _PIECE_FRAMES // 2, 1), _PIECE_FRAMES // 2):
        yield take[start : start + _PIECE_FRAMES]
