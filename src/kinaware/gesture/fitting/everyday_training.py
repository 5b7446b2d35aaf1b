"""Fit the model of everyday movement to recordings of a wrist. It is done once, for a release."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from sklearn.cluster import MiniBatchKMeans

from kinaware.gesture.fitting.everyday import RATE_HZ, Everyday, SwitchingProcess
from kinaware.gesture.layout import MAX_GAP_S
from kinaware.signal.labelled import Labelled
from kinaware.signal.resample import unbroken_runs
from kinaware.signal.samples import ACCELERATION, GRAVITY_M_S2, ROTATION, Floats
from kinaware.signal.windows import moving_mean

_STATES = 200
#: How many samples the next one depends on. For walking that has to span most of a stride.
_DAILY_ORDER, _SWING_ORDER = 4, 24
#: Posture is the mean over this many samples: 0.45 s for a state, and two strides for walking.
_POSTURE_SAMPLES, _STRIDES_SAMPLES = 9, 41
#: In telling states apart, a tilt of one radian weighs as much as this many doublings of vigour.
_POSTURE_WEIGHT = 3.0
#: Keeps the fit of a state with few samples stable.
_RIDGE = 1.0
_SHORTEST_RUN_S = 10.0


def fit_everyday(recordings: Sequence[Labelled], walking_label: str = "walking") -> Everyday:
    """The recordings need acceleration with gravity, and rotation."""
    runs = [run for recording in recordings for run in _runs(recording)]
    situations = [_situations(run) for run in runs]
    clusters = MiniBatchKMeans(_STATES, batch_size=4096, n_init=1, random_state=0)
    clusters.fit(np.vstack(situations))
    daily = _fit(runs, [clusters.predict(each) for each in situations], _DAILY_ORDER)

    # Each walk is a state of its own, which is never left.
    walks = [run for each in recordings if each.label == walking_label for run in _runs(each)]
    swings = [walk - _centred_mean(walk, _STRIDES_SAMPLES) for walk in walks]
    walkers = [np.full(len(swing), number) for number, swing in enumerate(swings)]
    return Everyday(daily, _fit(swings, walkers, _SWING_ORDER))


def _runs(recording: Labelled) -> list[Floats]:
    values = recording.samples.matrix(ACCELERATION + ROTATION)
    runs = unbroken_runs(recording.samples.t, values, RATE_HZ, MAX_GAP_S)
    return [run.values for run in runs if len(run) > _SHORTEST_RUN_S * RATE_HZ]


def _centred_mean(values: Floats, samples: int) -> Floats:
    return moving_mean(values, samples, ahead=samples // 2)


def _situations(run: Floats) -> Floats:
    """For each sample: the posture, how fast it is turning, and the log of the vigour."""
    smooth = _centred_mean(run, _POSTURE_SAMPLES)
    units = np.repeat([GRAVITY_M_S2, np.pi], 3)
    power = _centred_mean((((run - smooth) / units) ** 2).sum(axis=1), _POSTURE_SAMPLES)
    vigour = np.log2(np.sqrt(power) + 0.02)  # under 0.02 g, all is equally still
    posture = _POSTURE_WEIGHT * smooth[:, :3] / GRAVITY_M_S2
    return np.column_stack([posture, 2 * np.arcsinh(smooth[:, 3:]), vigour])


def _fit(
    runs: Sequence[Floats], states: Sequence[NDArray[np.intp]], order: int
) -> SwitchingProcess:
    """Count the changes of state, and fit each state's samples by least squares."""
    spans = np.concatenate([sliding_window_view(run, order + 1, axis=0) for run in runs])
    spans = spans.transpose(0, 2, 1)  # span, sample, channel
    now = np.concatenate([each[order:] for each in states])
    before = np.concatenate([each[order - 1 : -1] for each in states])
    count = int(now.max()) + 1
    changes = np.zeros((count, count))
    np.add.at(changes, (before, now), 1)
    means, weights, noise = [], [], []
    for state in range(count):
        own = spans[now == state]
        means.append(own[:, -1].mean(axis=0))
        past, sample = (own[:, :-1] - means[-1]).reshape(len(own), -1), own[:, -1] - means[-1]
        gram = past.T @ past + _RIDGE * np.eye(past.shape[1])
        weights.append(np.linalg.solve(gram, past.T @ sample))
        surprise = np.cov(sample - past @ weights[-1], rowvar=False)
        noise.append(np.linalg.cholesky(surprise + 1e-6 * np.eye(len(surprise))).T)
    totals = changes.sum(axis=1)
    return SwitchingProcess(
        totals / totals.sum(), changes / totals[:, None], *map(np.stack, (means, weights, noise))
    )
