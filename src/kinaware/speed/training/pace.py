"""Fit the network that tells one leg's speed.

It is several small networks side by side. Each learns one gait alone, so that a bouncy walk does
not borrow the speed of a run. One more tells running from walking.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.random import Generator
from scipy.special import softmax
from sklearn.neural_network import MLPRegressor

from kinaware.progress import Progress, part_of, silent
from kinaware.signal.network import Network
from kinaware.signal.samples import Floats
from kinaware.speed.events import BACKWARD, FORWARD, IN_PLACE, OTHER
from kinaware.speed.features import NAMED_FEATURES, PACE_FEATURES
from kinaware.speed.frames import FRAME_RATE_HZ
from kinaware.speed.model import PACE_OUTPUTS, Layers
from kinaware.speed.training import scenes
from kinaware.speed.training.examples import Source, examples_of, recorded
from kinaware.speed.training.fitting import fit_averaged, side_by_side, with_all_inputs
from kinaware.speed.training.strides import strides_of
from kinaware.speed.training.takes import Take, from_standing, on_another_sensor, played_backward

#: Windows closer than this are too alike to teach anything new.
_EVERY_FRAMES = 19
#: The speed lies in sizes that the variety of sensors would blur, so it gets less of that than the
#: activity does.
_SENSOR_VARIETY = 0.4
_SKEW_DOUBT = 0.15
_SHARE_FROM_STANDING = 0.2
#: How much of a recorded walk a window must hold to show its speed: when it begins in mid-stride,
#: and when it is faded in from standing.
_LEAST_SEEN_S, _LEAST_SEEN_FROM_STANDING_S = 1.4, 0.6
#: Hips also travel in sitting down or jumping. What is this surely no walk teaches no speed.
_SURELY_NO_WALK = 0.8

#: These change with the sensor's place on the thigh more than with the speed of a walk: how far
#: below the hip it is, and how far in front of the bone.
_PLACE_BOUND = ("ahead1", "ahead2", "up1", "excess")
_WALK_FEATURES = tuple(name for name in PACE_FEATURES if name not in _PLACE_BOUND)
#: What each of a gait's networks sees. Walking varies most between people, so it takes the mean of
#: three that err differently. None sees all the fixed bands, whose detail tells mostly who moves,
#: and with what sensor.
_VIEWS = {
    "walking": [
        _WALK_FEATURES,
        (*_WALK_FEATURES, "ahead 0.5 Hz", "ahead 2.6 Hz", "ahead 3.8 Hz", "ahead 5.5 Hz"),
        (*_WALK_FEATURES, "in_phase 5.0 Hz", "leading 1.7 Hz"),
    ],
    "running": [PACE_FEATURES],
    "backward": [_WALK_FEATURES],
    "in_place": [PACE_FEATURES],
}
_HIDDEN_UNITS = (48, 16)
_EPOCHS = 12
#: The noise on the inputs in training, as a share of their deviation. Runs are recorded at only a
#: few speeds, so with little noise their network would learn each runner by heart.
_INPUT_NOISE, _RUNNING_INPUT_NOISE = 0.06, 0.25
#: Speeds within about this share of each other are hedged alike.
_HEDGE_WIDTH = 0.15
#: The share of the hedge that is due to noise. The rest is due to people who differ, and stays.
_HEDGE_SHARE = 0.6

#: Less recording than the first is soon exhausted, and gets fewer draws, down to the second.
_PLENTY_S, _LEAST_SHARE_OF_DRAWS = 3600.0, 0.3

#: Sources of takes, each with how many to draw from it.
_Mix = Sequence[tuple[Source | None, int]]


def fit_pace(takes: Sequence[Take], one_leg_activity: Network, progress: Progress) -> Layers:
    """Its outputs are those of `model.PACE_OUTPUTS`."""
    random, mixes, gaits = np.random.default_rng(0), _mixes(takes), {}
    recorded_s = sum(map(len, takes)) / FRAME_RATE_HZ
    share = min(max(recorded_s / _PLENTY_S, _LEAST_SHARE_OF_DRAWS), 1)
    for number, (name, mix) in enumerate(mixes.items()):
        progress("varying the strides", number / len(mixes) / 2)
        draws = [(source, round(count * share)) for source, count in mix]
        gaits[name] = _examples(draws, one_leg_activity, random)
    return _fit(gaits, part_of(progress, 1, 2))


def _mixes(takes: Sequence[Take]) -> dict[str, _Mix]:
    """The recordings count most. Simulation fills in what they lack."""
    mirrored = [played_backward(take) for take in takes]
    walking = [
        (recorded(takes, [FORWARD], running=False), 3200),
        (partial(scenes.simulated_walk, (0.35, 1.95)), 110),
    ]
    running = [
        (recorded(takes, [FORWARD], running=True), 700),
        (partial(scenes.simulated_walk, (2.0, 6.0)), 60),
    ]
    backward = [
        (recorded(takes, [BACKWARD], running=False), 60),
        (recorded(mirrored, [BACKWARD], running=False), 400),
        (partial(scenes.simulated_walk, (-0.35, -1.5)), 30),
    ]
    if strides := [stride for take in takes for stride in strides_of(take)]:
        walker = scenes.Walker(strides)
        backward.append((partial(scenes.scene, {walker.backward: 1}), 60))
    in_place: _Mix = [
        (partial(scenes.scene, {scenes.march: 2, scenes.jog: 1}), 300),
        (scenes.simulated_march, 40),
    ]
    return {"walking": walking, "running": running, "backward": backward, "in_place": in_place}


def _fit(gaits: dict[str, tuple[Floats, Floats]], progress: Progress) -> Layers:
    def fitted(inputs: Floats, aims: Floats, seed: int, noise: float = _INPUT_NOISE) -> Layers:
        estimator = MLPRegressor(
            hidden_layer_sizes=_HIDDEN_UNITS,
            alpha=0.02,
            batch_size=256,
            learning_rate_init=0.005,
            random_state=np.random.RandomState(seed),
        )
        return fit_averaged(estimator, inputs, aims, _EPOCHS, noise, silent)

    members = {}
    for number, (name, (inputs, targets)) in enumerate(gaits.items()):
        progress("fitting the networks", number / len(PACE_OUTPUTS))
        views = [[NAMED_FEATURES.index(feature) for feature in view] for view in _VIEWS[name]]
        plain = inputs[:, views[0]]
        noise = _RUNNING_INPUT_NOISE if name == "running" else _INPUT_NOISE
        told = Network(fitted(plain, targets, 0, noise))(plain)[:, 0]
        aims = targets + _HEDGE_SHARE * _hedge(targets, told)
        members[name] = [
            with_all_inputs(fitted(inputs[:, columns], aims, seed, noise), columns, inputs.shape[1])
            for seed, columns in enumerate(views, 1)
        ]
    walks, runs = gaits["walking"][0], gaits["running"][0]
    is_running = np.repeat(np.array([0, 1], dtype=np.float32), [len(walks), len(runs)])
    members["is_running"] = [fitted(np.vstack([walks, runs]), is_running, 1)]
    return side_by_side([members[name] for name in PACE_OUTPUTS])


def _hedge(targets: Floats, told: Floats) -> Floats:
    """For each example, how far a network's answers at about that speed fall short on average.

    A network hedges towards the usual speed, because one window of one leg is noisy. The gate
    averages that noise away, so the hedge would remain as an error. Aiming past it takes it out.
    """
    knots = np.arange(targets.min(), targets.max() + _HEDGE_WIDTH, _HEDGE_WIDTH / 2)
    weights = np.exp(-(((targets - knots[:, None]) / _HEDGE_WIDTH) ** 2) / 2)
    means = weights @ (targets - told) / (weights.sum(axis=1) + 1)
    return np.interp(targets, knots, means).astype(np.float32)


def _examples(mix: _Mix, one_leg_activity: Network, random: Generator) -> tuple[Floats, Floats]:
    """Each leg's features, and the logarithm of its speed. Standing is the gate's business."""
    inputs, targets = [], []
    for take in (source(random) for source, count in mix if source for _ in range(count)):
        least_seen_s = _LEAST_SEEN_S
        if take.is_recorded and random.random() < _SHARE_FROM_STANDING:
            take, least_seen_s = from_standing(take, random), _LEAST_SEEN_FROM_STANDING_S
        take = on_another_sensor(take, random, _SENSOR_VARIETY)
        examples = examples_of(take, _EVERY_FRAMES, _SKEW_DOUBT, random)
        known = np.isin(examples.activity, [FORWARD, BACKWARD, IN_PLACE]) & (examples.speed_m_s > 0)
        if take.is_recorded:
            scores = one_leg_activity(examples.features.of_each_leg())
            known &= softmax(scores, axis=2)[..., OTHER].mean(axis=1) < _SURELY_NO_WALK
            known &= examples.seen_s > least_seen_s
        for leg in examples.features.steady[known].swapaxes(0, 1):
            inputs.append(leg)
            targets.append(np.log(examples.speed_m_s[known]))
    return np.vstack(inputs), np.concatenate(targets).astype(np.float32)
