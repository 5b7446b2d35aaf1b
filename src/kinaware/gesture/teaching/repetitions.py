"""Find the repetitions in a recording that has no marks. For teaching, so it may look ahead."""

import itertools

import numpy as np

from kinaware.errors import KinawareError
from kinaware.gesture.layout import Layout, frames_in
from kinaware.gesture.paper import stroke_frames
from kinaware.gesture.spotting.bursts import LAG_FRAMES, LEAST_ACTIVITY, activity
from kinaware.signal.resample import bin_means
from kinaware.signal.samples import Floats
from kinaware.signal.windows import moving_mean

Stretch = tuple[int, int]

#: A labelled clip up to this long is one gesture, unless it plainly repeats itself.
_CLIP_FRAMES = frames_in(8.0)
_PAUSES_S = (0.3, 0.5, 0.8, 1.2)
#: Movement that lasts longer than this without a pause is strokes back to back, if it is periodic.
_UNBROKEN_FRAMES = frames_in(5.0)


def moving_stretches(values: Floats, layout: Layout, pause_s: float) -> list[Stretch]:
    """Stretches of movement, split at pauses of `pause_s` or more. Twitches are left out."""
    level = activity(values, layout)
    sustained = moving_mean(level, frames_in(0.3))
    active = sustained[sustained > max(LEAST_ACTIVITY, sustained.max() / 10)]
    if not len(active):
        return []
    vigour, noise = np.percentile(active, 80), np.percentile(level, 10)
    moving = np.flatnonzero(level > np.clip(2 * noise, 0.18 * vigour, 0.35 * vigour))
    runs = np.split(moving, np.flatnonzero(np.diff(moving) > frames_in(pause_s)) + 1)
    efforts = [level[run].sum() for run in runs]
    least_effort = np.percentile(efforts, 80) / 6
    return [
        (max(int(run[0]) - LAG_FRAMES, 0), max(int(run[-1]) - LAG_FRAMES, 0) + 1)
        for run, effort in zip(runs, efforts, strict=True)
        if effort >= least_effort
    ]


def repetitions(values: Floats, layout: Layout) -> list[Stretch]:
    """The repetitions of one gesture.

    A pause within the gesture looks like one between two, so the split whose pieces are most
    alike wins.
    """
    splits = [moving_stretches(values, layout, pause_s) for pause_s in _PAUSES_S]
    # Among near equals the finer split wins: the coarser has only paired repetitions up.
    best = max(splits, key=lambda split: _likeness(values, split) + 0.05 * np.log1p(len(split)))
    pieces = [piece for stretch in best for piece in _strokes(values, stretch, layout)]
    if len(pieces) < 3:
        return pieces
    usual = np.median([end - start for start, end in pieces])
    return [(start, end) for start, end in pieces if usual / 2 < end - start < usual * 1.8]


def examples_in_clip(values: Floats, layout: Layout) -> list[Stretch]:
    """The examples in a recording that has one label: the one gesture, or its repetitions."""
    if len(values) > _CLIP_FRAMES:
        return repetitions(values, layout)
    pieces = moving_stretches(values, layout, pause_s=0.5)
    if len(pieces) > 1 and _likeness(values, pieces) > 0.6:
        return pieces
    return [(pieces[0][0], pieces[-1][1])] if pieces else []


def split_into_blocks(values: Floats, layout: Layout, count: int) -> list[Stretch]:
    """Split a lesson of `count` gestures at its longest pauses."""
    if count == 1:
        return [(0, len(values))]
    stretches = moving_stretches(values, layout, _PAUSES_S[0])
    pauses = [(one[1], other[0]) for one, other in itertools.pairwise(stretches)]
    pauses.sort(key=lambda pause: pause[0] - pause[1])
    lengths = [end - start for start, end in pauses]
    if len(pauses) < count - 1:
        raise KinawareError(f"found {len(stretches)} movements, too few for {count} gestures")
    if len(pauses) >= count and lengths[count - 2] < 1.25 * lengths[count - 1]:
        raise KinawareError(
            f"the pauses do not divide it into {count} gestures; name every gesture in it, and"
            " rest about 1 s between repetitions and 5 s between gestures"
        )
    cuts = sorted((start + end) // 2 for start, end in pauses[: count - 1])
    return list(itertools.pairwise([0, *cuts, len(values)]))


def _likeness(values: Floats, pieces: list[Stretch]) -> float:
    """Mean correlation between successive pieces, each stretched to one length; 0 for one piece."""
    if len(pieces) < 2:
        return 0.0
    scaled = values / (values.std(axis=0) + 0.2 * values.std(axis=0).max())
    shapes = []
    for start, end in pieces:
        shape = bin_means(scaled[start:end], np.linspace(0, end - start, 13))
        shape = (shape - shape.mean(axis=0)).ravel()
        shapes.append(shape / (np.linalg.norm(shape) + 1e-9))
    return float(np.mean([one @ other for one, other in itertools.pairwise(shapes)]))


def _strokes(values: Floats, stretch: Stretch, layout: Layout) -> list[Stretch]:
    start, end = stretch
    if end - start <= _UNBROKEN_FRAMES:
        return [stretch]
    period = stroke_frames(values[start:end], layout)
    # The strongest frequency may be a harmonic: take the first multiple that repeats well.
    for multiple in (1, 2, 3):
        count = round((end - start) / (period * multiple))
        strokes = list(itertools.pairwise(np.linspace(start, end, count + 1).astype(int).tolist()))
        if count >= 3 and _likeness(values, strokes) > 0.6:
            return strokes
    return [stretch]
