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

#: A first frame, and the frame after the last.
Stretch = tuple[int, int]

#: A labelled clip up to this long is one gesture, unless it plainly repeats itself.
_CLIP_FRAMES = frames_in(8.0)
#: Movement that lasts longer than this without a pause is strokes back to back, if it is periodic.
_UNBROKEN_FRAMES = frames_in(5.0)
#: A resting hand sways, and drifts back to where it began. So it is not known beforehand how long
#: a pause is, or under what share of the movement's vigour it stays: all of these are tried.
_PAUSES_S = (0.3, 0.5, 0.8, 1.2)
_CALM_SHARES = (0.18, 0.27, 0.38, 0.5, 0.65)
#: Pieces that correlate this well are the same movement.
_ALIKE = 0.6
#: Pieces are compared at this many points.
_SHAPE_POINTS = 12
#: A movement with less than this share of the effort of the larger ones is a twitch.
_TWITCH_SHARE = 1 / 6
#: Two pieces cannot come unevenly. Without this cost in merit, four would pair up for that reason.
_UNPROVEN_RHYTHM = 0.1
#: The pauses between gestures must be this much longer than those between repetitions.
_LONGER_PAUSE = 1.25


class _Movement:
    """How much the hand moves at each frame of a recording."""

    def __init__(self, values: Floats, layout: Layout) -> None:
        level = activity(values, layout)
        self.level = np.append(level[LAG_FRAMES:], np.repeat(level[-1], LAG_FRAMES))[: len(level)]
        sustained = moving_mean(level, frames_in(0.3))
        active = sustained[sustained > max(LEAST_ACTIVITY, sustained.max() / 10)]
        #: The level of the gestures themselves; 0 if the hand never moves.
        self.vigour = float(np.percentile(active, 80)) if len(active) else 0.0
        #: Under this level the hand rests: twice the sensor's noise, within bounds.
        self.rest = float(
            np.clip(2 * np.percentile(level, 10), 0.18 * self.vigour, 0.35 * self.vigour)
        )

    def stretches(self, pause_s: float, calm_share: float = 0.0) -> list[Stretch]:
        if not self.vigour:
            return []
        moving = np.flatnonzero(self.level > max(self.rest, calm_share * self.vigour))
        if not len(moving):
            return []
        runs = np.split(moving, np.flatnonzero(np.diff(moving) > frames_in(pause_s)) + 1)
        efforts = [self.level[run].sum() for run in runs]
        least_effort = _TWITCH_SHARE * np.percentile(efforts, 80)
        return [
            (int(run[0]), int(run[-1]) + 1)
            for run, effort in zip(runs, efforts, strict=True)
            if effort >= least_effort
        ]

    def share_within(self, pieces: list[Stretch]) -> float:
        """How much of all the movement the pieces hold. Brisk movement counts most."""
        energy = self.level**2
        return float(sum(energy[start:end].sum() for start, end in pieces) / energy.sum())

    def widened(self, pieces: list[Stretch]) -> list[Stretch]:
        """The pieces with their gentle beginnings and ends, which a high calm level cuts off."""
        halfway = [(one[1] + other[0]) // 2 for one, other in itertools.pairwise(pieces)]
        limits, wide = [0, *halfway, len(self.level)], []
        for number, (start, end) in enumerate(pieces):
            reach = (end - start) // 4
            earliest = max(start - reach, limits[number])
            latest = min(end + reach, limits[number + 1])
            while start > earliest and self.level[start - 1] > self.rest:
                start -= 1
            while end < latest and self.level[end] > self.rest:
                end += 1
            wide.append((start, end))
        return wide


def moving_stretches(values: Floats, layout: Layout, pause_s: float) -> list[Stretch]:
    """Stretches of movement, split at pauses of `pause_s` or more. Twitches are left out."""
    return _Movement(values, layout).stretches(pause_s)


def repetitions(values: Floats, layout: Layout) -> list[Stretch]:
    """The repetitions of one gesture.

    A pause within the gesture looks like one between two, and a restless pause like none. So the
    recording is split in many ways, and the split that looks most like repetitions wins.
    """
    movement = _Movement(values, layout)
    splits = [
        _without_odd_ones(movement.widened(movement.stretches(pause_s, calm_share)))
        for calm_share, pause_s in itertools.product(_CALM_SHARES, _PAUSES_S)
    ]
    best = max(splits, key=lambda split: _merit(values, movement, split))
    return _without_odd_ones([each for piece in best for each in _strokes(values, piece, layout)])


def examples_in_clip(values: Floats, layout: Layout) -> list[Stretch]:
    """The examples in a recording that has one label: the one gesture, or its repetitions."""
    if len(values) > _CLIP_FRAMES:
        return repetitions(values, layout)
    pieces = moving_stretches(values, layout, pause_s=0.5)
    if len(pieces) > 1 and _likeness(values, pieces) > _ALIKE:
        return pieces
    return [(pieces[0][0], pieces[-1][1])] if pieces else []


def split_into_blocks(values: Floats, layout: Layout, count: int) -> list[Stretch]:
    """Split a lesson of `count` gestures at its longest pauses."""
    if count == 1:
        return [(0, len(values))]
    movement = _Movement(values, layout)
    found = len(movement.stretches(_PAUSES_S[0]))
    if found < count:
        raise KinawareError(f"found {found} movements, too few for {count} gestures")
    # The lowest calm level that divides it clearly is taken, so that no gentle gesture is lost.
    for calm_share in _CALM_SHARES[:3]:
        stretches = movement.stretches(_PAUSES_S[0], calm_share)
        pauses = [(one[1], other[0]) for one, other in itertools.pairwise(stretches)]
        pauses.sort(key=lambda pause: pause[0] - pause[1])
        lengths = [end - start for start, end in pauses] + [0]
        if len(lengths) >= count and lengths[count - 2] >= _LONGER_PAUSE * lengths[count - 1]:
            cuts = sorted((start + end) // 2 for start, end in pauses[: count - 1])
            return list(itertools.pairwise([0, *cuts, len(values)]))
    raise KinawareError(
        f"the pauses do not divide it into {count} gestures; name every gesture in it, and"
        " rest about 1 s between repetitions and 5 s between gestures"
    )


def _without_odd_ones(pieces: list[Stretch]) -> list[Stretch]:
    """Less those of about half or twice the usual length: fidgets, and two run into one."""
    if len(pieces) < 3:
        return pieces
    usual = np.median([end - start for start, end in pieces])
    return [(start, end) for start, end in pieces if usual / 2 < end - start < usual * 1.8]


def _merit(values: Floats, movement: _Movement, pieces: list[Stretch]) -> float:
    """Repetitions hold all the movement, are alike, last equally long, and come evenly."""
    if not pieces:
        return -np.inf
    bounds = np.array(pieces)
    merit = _likeness(values, pieces) + 1.5 * movement.share_within(pieces)
    merit -= 0.7 * np.log(bounds[:, 1] - bounds[:, 0]).std()
    if len(pieces) > 2:
        merit -= 0.5 * np.log(np.diff(bounds.mean(axis=1))).std()
    else:
        merit -= _UNPROVEN_RHYTHM
    # Among near equals the finer split wins: the coarser has only paired repetitions up.
    return float(merit + 0.1 * np.log(len(pieces)))


def _likeness(values: Floats, pieces: list[Stretch]) -> float:
    """Mean correlation between successive pieces, each stretched to one length; 0 for one piece."""
    if len(pieces) < 2:
        return 0.0
    # Every channel counts, but the noise of one that hardly moves is not scaled up.
    scale = values.std(axis=0) + 0.2 * values.std(axis=0).max()
    shapes = []
    for start, end in pieces:
        shape = bin_means(values[start:end] / scale, np.linspace(0, end - start, _SHAPE_POINTS + 1))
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
        if count >= 3 and _likeness(values, strokes) > _ALIKE:
            return strokes
    return [stretch]
