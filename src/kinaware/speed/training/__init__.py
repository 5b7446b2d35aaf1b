"""Fit a speed model to recordings of known speed."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.neural_network import MLPRegressor

from kinaware.errors import KinawareError
from kinaware.progress import Progress, silent
from kinaware.settings import refuse_unknown
from kinaware.signal.labelled import Labelled
from kinaware.signal.network import Network
from kinaware.signal.samples import GRAVITY_M_S2
from kinaware.speed.events import BACKWARD, FORWARD
from kinaware.speed.model import METHODS, Layers, SpeedModel
from kinaware.speed.paper import PAPER_HIDDEN_UNITS, PAPER_WINDOW_FRAMES, paper_features
from kinaware.speed.training.pace import fit_pace
from kinaware.speed.training.takes import SHORTEST_TAKE_S, SLOWEST_WALK_M_S, Take, takes_of

#: The paper's network is also shown a minute of standing, in case the recordings have none.
_STANDING_FRAMES, _STANDING_NOISE_M_S2 = 3000, 0.05


def train(
    recordings: Sequence[Labelled],
    method: str = "default",
    progress: Progress = silent,
    activity_layers: tuple[Layers, ...] = (),
) -> SpeedModel:
    """Fit the network that tells the speed.

    Parameters
    ----------
    recordings
        One leg or two. The `value` of each span, however short, is its speed in m/s, negative
        backward.
    method
        "default" or "paper". The paper's method knows no direction, so it ignores the sign.
    activity_layers
        The networks that tell what the legs do, from `train_activity`. The built-in ones are kept
        if none are given, since they take far more kinds of movement than a user records.
    """
    refuse_unknown([method], METHODS, "method")
    takes = [take for take in takes_of(recordings) if np.isfinite(take.speed_m_s).any()]
    if not any(np.isin(take.activity, [FORWARD, BACKWARD]).any() for take in takes):
        raise KinawareError(
            f"training needs at least {SHORTEST_TAKE_S:g} s of movement, with a known speed of"
            f" {SLOWEST_WALK_M_S:g} m/s or more"
        )
    if method == "paper":
        return SpeedModel(method, _fit_paper(takes))
    activity_layers = activity_layers or SpeedModel.choose().activity_layers
    layers = fit_pace(takes, Network(activity_layers[0]), progress)
    return SpeedModel(method, layers, activity_layers=activity_layers)


def _fit_paper(takes: Sequence[Take]) -> Layers:
    noise = np.random.default_rng(0).normal(0, _STANDING_NOISE_M_S2, (_STANDING_FRAMES, 1, 3))
    stretches = [(take.acceleration, take.speed_m_s) for take in takes]
    stretches.append((noise + np.array([0, 0, GRAVITY_M_S2]), np.zeros(_STANDING_FRAMES)))
    inputs, targets, hop = [], [], PAPER_WINDOW_FRAMES // 2
    for values, speed_m_s in stretches:
        windows = sliding_window_view(values, PAPER_WINDOW_FRAMES, axis=0)[::hop]
        speeds_m_s = speed_m_s[PAPER_WINDOW_FRAMES - 1 :: hop]
        known = np.isfinite(speeds_m_s)
        for leg in windows[known].swapaxes(0, 1):
            inputs.append(paper_features(leg))
            targets.append(speeds_m_s[known])
    estimator = MLPRegressor(
        hidden_layer_sizes=(PAPER_HIDDEN_UNITS,),
        activation="tanh",
        learning_rate_init=0.01,
        max_iter=100,
        random_state=0,
    )
    return Network.fitted(estimator, np.vstack(inputs), np.concatenate(targets)).layers
