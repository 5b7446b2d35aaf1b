"""Fit the networks that tell what the legs are doing."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d
from sklearn.neural_network import MLPClassifier

from kinaware.errors import KinawareError
from kinaware.progress import Progress, part_of, silent
from kinaware.signal.labelled import Labelled
from kinaware.signal.samples import Floats
from kinaware.sim.bodies import thigh_moves as moves
from kinaware.speed.events import BACKWARD, FORWARD, IN_PLACE, LEARNT_ACTIVITIES, OTHER, SIDEWAYS
from kinaware.speed.frames import FRAME_RATE_HZ
from kinaware.speed.model import Layers
from kinaware.speed.training import scenes
from kinaware.speed.training.examples import Source, examples_of, recorded
from kinaware.speed.training.fitting import fit_averaged
from kinaware.speed.training.strides import strides_of
from kinaware.speed.training.takes import Take, on_another_sensor, played_backward, takes_of

_TAKES = 6000
#: Windows closer than this are too alike to teach anything new.
_EVERY_FRAMES = 17
_HIDDEN_UNITS, _EPOCHS, _INPUT_NOISE = (128, 64), 10, 0.3
_SHARE_WITH_A_FAULT, _SHARE_CUT_SHORT = 0.08, 0.2
#: The deviation of the error that is put into the skew that tells ahead from behind.
_SKEW_DOUBT = 0.7
#: Hours of plain standing would crowd out the few recordings of sitting down, so they are drawn
#: apart: those that deviate less than the first, and those in which both thighs tilt by the second.
_QUIET_M_S2, _BENT_M_S2 = 1.0, 6.0


def train_activity(
    recordings: Sequence[Labelled], progress: Progress = silent
) -> tuple[Layers, Layers]:
    """The network for one leg, and that for two.

    It needs walks of both legs with gyros, whose strides it puts into simulated scenes. Spans
    whose label is one of `ACTIVITIES` teach that activity as it was recorded.
    """
    random = np.random.default_rng(0)
    one_leg, two_legs, targets = [], [], []
    for number, take in enumerate(_varied_takes(list(takes_of(recordings)), random)):
        progress("varying the movements", number / _TAKES / 3)
        examples = examples_of(take, _EVERY_FRAMES, _SKEW_DOUBT, random)
        known = examples.activity < LEARNT_ACTIVITIES
        own = examples.features.of_each_leg()
        one_leg.append(own[np.arange(len(own)), random.integers(2, size=len(own))][known])
        two_legs.append(examples.features.of_the_pair()[known])
        targets.append(examples.activity[known])

    def fitted(inputs: list[Floats], number: int) -> Layers:
        seed = np.random.RandomState(number)
        network = MLPClassifier(
            _HIDDEN_UNITS, alpha=0.02, batch_size=256, learning_rate_init=0.002, random_state=seed
        )
        part = part_of(progress, number, 3)
        return fit_averaged(
            network, np.vstack(inputs), np.concatenate(targets), _EPOCHS, _INPUT_NOISE, part
        )

    return fitted(one_leg, 1), fitted(two_legs, 2)


def _varied_takes(takes: Sequence[Take], random: Generator) -> Iterator[Take]:
    sources = _sources([take for take in takes if take.acceleration.shape[1] == 2])
    weights = np.array([weight for _, weight in sources])
    for pick in random.choice(len(sources), _TAKES, p=weights / weights.sum()):
        take = sources[pick][0](random)
        if take.is_recorded:
            take = scenes.joined_in_mid_stride(take)
        if random.random() < _SHARE_WITH_A_FAULT:
            take = scenes.with_a_fault(take, random)
        take = on_another_sensor(take, random)
        yield scenes.cut_short(take, random) if random.random() < _SHARE_CUT_SHORT else take


def _unrest_m_s2(take: Take) -> float:
    return float(take.acceleration.std(axis=0).max())


def _sits_or_squats(take: Take) -> bool:
    postures = gaussian_filter1d(take.acceleration, 0.3 * FRAME_RATE_HZ, axis=0)
    return bool(np.ptp(postures, axis=0).max(axis=1).min() > _BENT_M_S2)


def _sources(takes: Sequence[Take]) -> list[tuple[Source, float]]:
    """The weights are the networks' prior: an unclear first step is most likely a walk ahead."""
    strides = [stride for take in takes for stride in strides_of(take)]
    if not strides:
        raise KinawareError("learning the activities needs walks of both legs with gx,gy,gz")
    walker = scenes.Walker(strides)
    actors = {
        walker.walk: 32,
        walker.run: 2,
        walker.backward: 8,
        walker.crossover: 6,
        scenes.sidestep: 4,
        scenes.march: 19,
        scenes.jog: 12,
        scenes.shuffle: 4,
        scenes.no_walk(moves.squats): 8,
        scenes.no_walk(moves.sit_and_rise): 5,
        scenes.no_walk(moves.kick): 6,
        scenes.no_walk(moves.lunge): 4,
        scenes.no_walk(moves.jumps): 4,
        scenes.no_walk(moves.fidget): 4,
    }
    walks = [take for take in takes if not take.is_running]
    backward = [played_backward(take) for take in walks]
    sources: list[tuple[Source | None, float]] = [
        (partial(scenes.scene, actors), 50.0),
        (partial(scenes.simulated_walk, (0.35, 6.0)), 3.0),
        (partial(scenes.simulated_walk, (-0.35, -1.5)), 1.0),
        (scenes.simulated_march, 2.0),
        (recorded(takes, [FORWARD]), 20.0),
        (recorded(backward, [BACKWARD]), 5.0),
        (recorded(takes, [BACKWARD, SIDEWAYS]), 1.5),
        (recorded(takes, [IN_PLACE]), 1.5),
        (recorded([take for take in takes if _unrest_m_s2(take) < _QUIET_M_S2], [OTHER]), 3.0),
        (recorded([take for take in takes if _unrest_m_s2(take) >= _QUIET_M_S2], [OTHER]), 17.0),
        (recorded([take for take in takes if _sits_or_squats(take)], [OTHER]), 7.0),
    ]
    return [(source, weight) for source, weight in sources if source is not None]
