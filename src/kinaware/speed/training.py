"""Fit the speed network."""

import warnings
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.linalg import block_diag
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor

from kinaware.errors import KinawareError
from kinaware.progress import Progress, part_of, silent
from kinaware.settings import refuse_unknown
from kinaware.signal.labelled import Labelled
from kinaware.signal.resample import unbroken_runs
from kinaware.signal.samples import ACCELERATION, GRAVITY_M_S2, Floats
from kinaware.sim.bodies.legs import Build, in_place_speed_m_s, thighs
from kinaware.speed.augment import RUNNING_FROM_M_S, SOURCE_FRAMES, varied_window
from kinaware.speed.features import (
    FEATURES,
    FRAME_RATE_HZ,
    MAX_GAP_S,
    WINDOW_FRAMES,
    windows_ending_at,
)
from kinaware.speed.model import SpeedModel

_WINDOWS = 16_000
_WINDOWS_EACH_SIMULATED = 8
_SIMULATED_WALKERS = 250
_SIMULATED_MARCHERS = 300
_EPOCHS = 22
_NETWORKS = 3

#: Steady frames of one leg, their speed in m/s, and a number for the person.
_Stretch = tuple[Floats, float, int]


def train(
    walks: Sequence[Labelled], method: str = "default", progress: Progress = silent
) -> SpeedModel:
    refuse_unknown([method], FEATURES, "method")
    stretches = list(_stretches(walks))
    if not any(speed_m_s for _, speed_m_s, _ in stretches):
        seconds = SOURCE_FRAMES / FRAME_RATE_HZ
        raise KinawareError(f"training needs at least {seconds:g} s of movement at a known speed")
    random = np.random.default_rng(0)
    windows, targets = (_paper_lessons if method == "paper" else _lessons)(
        stretches, random, progress
    )
    features = np.vstack(
        [FEATURES[method](part) for part in np.array_split(windows, len(windows) // 1000 + 1)]
    )
    if method == "default":
        features, targets = _with_slides(features, targets, random)
    mean, deviation = features.mean(axis=0), features.std(axis=0) + 1e-6
    features = ((features - mean) / deviation).astype(np.float32)
    if method == "paper":
        network = MLPRegressor(
            hidden_layer_sizes=(20,),
            activation="tanh",
            learning_rate_init=0.01,
            max_iter=100,
            random_state=0,
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            network.fit(features, targets)
        layers = list(zip(network.coefs_, network.intercepts_, strict=True))
    else:
        layers = _fit_ensemble(features, targets.astype(np.float32), progress)
    weights, biases = layers[0]
    layers[0] = (weights / deviation[:, None], biases - (mean / deviation) @ weights)
    return SpeedModel(method, tuple(layers))


def _stretches(walks: Sequence[Labelled]) -> Iterator[_Stretch]:
    subjects = sorted({walk.subject for walk in walks})
    for walk in walks:
        for leg in walk.sensors:
            for frames in unbroken_runs(leg.t, leg.matrix(ACCELERATION), FRAME_RATE_HZ, MAX_GAP_S):
                for span in walk.spans:
                    start, end, speed_m_s = span.start, span.end, span.value or 0.0
                    values = frames.values[(frames.t >= start) & (frames.t <= end)]
                    if len(values) >= SOURCE_FRAMES:
                        yield values, speed_m_s, subjects.index(walk.subject)


def _paper_lessons(
    stretches: list[_Stretch], random: np.random.Generator, progress: Progress
) -> tuple[Floats, Floats]:
    size = WINDOW_FRAMES["paper"]
    standing = np.array([0, 0, GRAVITY_M_S2]) + random.normal(0, 0.05, (3000, 3))
    windows, speeds = [], []
    for values, speed_m_s, _ in [*stretches, (standing, 0.0, -1)]:
        windows.append(windows_ending_at(values, np.arange(size - 1, len(values), size // 2), size))
        speeds += [speed_m_s] * len(windows[-1])
    return np.concatenate(windows), np.array(speeds)


def _lessons(
    stretches: list[_Stretch], random: np.random.Generator, progress: Progress
) -> tuple[Floats, Floats]:
    """Standing is the gate's business, so the network learns only movement.

    A target is the log of the speed, 1 for walking in place, and the person (-1 if simulated).
    """
    moving = [each for each in stretches if each[1] > 0]
    # Each speed counts alike, however much of it was recorded; walking, which varies most, double.
    counts = Counter(round(speed_m_s, 1) for _, speed_m_s, _ in moving)
    shares = np.array([(1 + (v < RUNNING_FROM_M_S)) / counts[round(v, 1)] for _, v, _ in moving])
    windows, targets = [], []
    for number, pick in enumerate(random.choice(len(moving), _WINDOWS, p=shares / shares.sum())):
        if number % 1000 == 0:
            progress("varying the strides", 0.4 * number / _WINDOWS)
        frames, speed_m_s, person = moving[pick]
        window, speed_m_s = varied_window(frames, speed_m_s, random)
        windows.append(window)
        targets.append((np.log(speed_m_s), 0.0, person))
    for number in range(_SIMULATED_WALKERS + _SIMULATED_MARCHERS):
        in_place = number >= _SIMULATED_WALKERS
        pace = (
            random.uniform(1.0, 3.0) if in_place else np.exp(random.uniform(np.log(0.4), np.log(6)))
        )
        script = [("march" if in_place else "walk", 6.0, pace)]
        leg = thighs(script, FRAME_RATE_HZ, number, Build.drawn(random))[0].matrix(ACCELERATION)
        ends = random.integers(WINDOW_FRAMES["default"] + 10, len(leg), _WINDOWS_EACH_SIMULATED)
        windows += list(windows_ending_at(leg, ends, WINDOW_FRAMES["default"]))
        targets += [(np.log(in_place_speed_m_s(pace) if in_place else pace), in_place, -1)] * len(
            ends
        )
    return np.array(windows, dtype=np.float32), np.array(targets)


def _with_slides(
    features: Floats, targets: Floats, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Add runs again, slid to a nearby speed the way that features go with speed in one person.

    Blends of two runs would not do: they are smoother than real ones, so the network tells them
    apart, and goes on snapping real strides to the recorded speeds.
    """
    log_speeds, in_place, people = targets.T
    rows = np.flatnonzero((log_speeds >= np.log(RUNNING_FROM_M_S)) & (people >= 0))
    if len(rows) < 100:
        return features, targets[:, :2]
    centred = log_speeds[rows]
    for person in np.unique(people[rows]):
        centred[people[rows] == person] -= centred[people[rows] == person].mean()
    direction = centred @ features[rows] / (centred @ centred + 1e-9)
    rows = random.choice(rows, int(1.4 * len(rows)))
    slides = random.uniform(-0.35, 0.35, len(rows))
    slid_features = features[rows] + slides[:, None] * direction
    slid_targets = np.column_stack([log_speeds[rows] + slides, in_place[rows]])
    return np.vstack([features, slid_features]), np.vstack([targets[:, :2], slid_targets])


def _fit_ensemble(
    features: Floats, targets: Floats, progress: Progress
) -> list[tuple[Floats, Floats]]:
    """Several networks side by side, written as one whose output is their mean."""
    members = [
        _fit_averaged(features, targets, seed, part_of(progress, _NETWORKS + seed, 2 * _NETWORKS))
        for seed in range(_NETWORKS)
    ]
    first, middle, last = (
        [list(each) for each in zip(*layer, strict=True)] for layer in zip(*members, strict=True)
    )
    return [
        (np.hstack(first[0]), np.concatenate(first[1])),
        (block_diag(*middle[0]), np.concatenate(middle[1])),
        (np.vstack(last[0]) / _NETWORKS, np.mean(last[1], axis=0)),
    ]


def _fit_averaged(
    features: Floats, targets: Floats, seed: int, progress: Progress
) -> list[tuple[Floats, Floats]]:
    """The mean of the weights over the later epochs, which is steadier than the last."""
    network = MLPRegressor(
        hidden_layer_sizes=(128, 48),
        alpha=0.22,
        batch_size=256,
        random_state=np.random.RandomState(seed),
    )
    kept = []
    for epoch in range(_EPOCHS):
        progress("fitting the network", epoch / _EPOCHS)
        network.partial_fit(features, targets)
        if epoch >= _EPOCHS // 2:
            kept.append([each.copy() for each in (*network.coefs_, *network.intercepts_)])
    means = [np.mean(arrays, axis=0) for arrays in zip(*kept, strict=True)]
    return list(zip(means[:3], means[3:], strict=True))
