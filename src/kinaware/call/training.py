"""Learn a call from a few examples."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from kinaware.call.features import Listener
from kinaware.call.model import CallModel
from kinaware.call.warping import Warping
from kinaware.errors import KinawareError
from kinaware.signal.samples import Floats

FEWEST_EXAMPLES, MOST_EXAMPLES = 2, 20
#: In frames: the bounds of a call, and the pause that parts two.
_SHORTEST, _LONGEST, _PAUSE = 20, 250, 40
_THRESHOLDS = (0.17, 0.27)


def train(examples: Sequence[Floats]) -> CallModel:
    if not FEWEST_EXAMPLES <= len(examples) <= MOST_EXAMPLES:
        raise KinawareError(
            f"{len(examples)} examples of 0.2 to 2.5 s were found; give {FEWEST_EXAMPLES} to"
            f" {MOST_EXAMPLES}, with a second of quiet between them"
        )
    nearest = []
    for number, example in enumerate(examples):
        others = Warping([*examples[:number], *examples[number + 1 :]])
        nearest.append(min(map(others.step, np.pad(example, ((10, 10), (0, 0)), "edge"))))
    if (usual := float(np.median(nearest))) > _THRESHOLDS[1]:
        raise KinawareError("the examples do not sound alike; make the same sound each time")
    return CallModel(tuple(examples), float(np.clip(0.1 + 1.3 * usual, *_THRESHOLDS)))


def find_examples(rate_hz: int, blocks: Iterable[Floats]) -> list[Floats]:
    """Each loud stretch. A file may be cut close around its sound, so it is given silence first."""
    listener, silence = Listener(rate_hz), np.zeros(rate_hz // 2)
    sound = np.concatenate([silence[:0], *itertools.islice(blocks, 1200)])
    tenths = sound[: len(sound) // (size := rate_hz // 10) * size].reshape(-1, size)
    if len(tenths) and tenths.std(axis=1).min() < 0.3 * tenths.std(axis=1).max():
        silence = np.tile(tenths[tenths.std(axis=1).argmin()], 10)
    rows, levels = listener.push(np.concatenate([silence, sound, silence]))
    loud = np.flatnonzero(levels > max(2, 0.004 * levels.max()))
    stretches = np.split(loud, np.flatnonzero(np.diff(loud) > _PAUSE) + 1)
    return [
        rows[s[0] : s[-1] + 1]
        for s in stretches
        if len(s) and _SHORTEST <= s[-1] - s[0] <= _LONGEST
    ]
