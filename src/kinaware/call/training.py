"""Learn a call from a few examples."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from kinaware.call.features import FRAME_HZ, Listener, describe
from kinaware.call.matching import PartsMatcher
from kinaware.call.model import CallModel
from kinaware.errors import KinawareError
from kinaware.signal.samples import Floats

FEWEST_EXAMPLES = 2
MOST_EXAMPLES = 20
_SHORTEST_S = 0.2
_LONGEST_S = 2.5
#: A longer quiet parts two examples.
_PAUSE_S = 0.4
#: An example under this share of the usual length is a piece of a call that a pause cut in two.
_WHOLE_SHARE = 0.6
#: Two minutes, in the blocks that files and the microphone give.
_MOST_BLOCKS = 1200
#: Sound is this many times the noise, and within 24 dB of the loudest.
_LOUD_PER_NOISE = 2.0
_LOUD_PER_LOUDEST = 0.004
#: A recording has a pause if its quietest tenth of a second is under this share of its loudest.
_PAUSE_PER_LOUDEST = 0.3

#: Only this share of the mean frame is taken off, since the rest belongs to the call's own vowels.
_CENTRE_SHARE = 0.5
#: Examples from one sitting agree better than later calls do, so their usual distance from each
#: other moves the threshold only a little.
_BASE_THRESHOLD = 0.5
_THRESHOLD_PER_DISTANCE = 0.2
#: Examples that are further apart would not be heard themselves.
_MOST_DISTANCE = 0.6
#: An example is held for this long at each end, so that a longer one can match it.
_MARGIN_FRAMES = 10


def train(examples: Sequence[Floats]) -> CallModel:
    """A model from the examples that `find_examples` gives."""
    if examples:
        usual_frames = np.median([len(each) for each in examples])
        examples = [each for each in examples if len(each) > _WHOLE_SHARE * usual_frames]
    if not FEWEST_EXAMPLES <= len(examples) <= MOST_EXAMPLES:
        raise KinawareError(
            f"{len(examples)} examples of {_SHORTEST_S} to {_LONGEST_S} s were found; give"
            f" {FEWEST_EXAMPLES} to {MOST_EXAMPLES}, with a second of quiet between them"
        )
    centre = _CENTRE_SHARE * np.vstack(examples).mean(axis=0)
    distances = []
    for number, example in enumerate(examples):
        others = PartsMatcher([*examples[:number], *examples[number + 1 :]], centre)
        rows = np.pad(others.centred(example), ((_MARGIN_FRAMES, _MARGIN_FRAMES), (0, 0)), "edge")
        distances.append(min(map(others.distance, rows)))
    if (usual := float(np.median(distances))) > _MOST_DISTANCE:
        raise KinawareError("the examples do not sound alike; make the same sound each time")
    return CallModel(tuple(examples), _BASE_THRESHOLD + _THRESHOLD_PER_DISTANCE * usual, centre)


def find_examples(rate_hz: int, blocks: Iterable[Floats]) -> list[Floats]:
    """The features of each loud stretch that is as long as a call."""
    sound = np.concatenate([np.empty(0), *itertools.islice(blocks, _MOST_BLOCKS)])
    quiet = _background(sound, rate_hz)
    spectra = Listener(rate_hz).push(np.concatenate([quiet, sound, quiet]))
    rows, levels = describe(spectra), spectra.levels
    loud = np.flatnonzero(levels > max(_LOUD_PER_NOISE, _LOUD_PER_LOUDEST * levels.max()))
    stretches = np.split(loud, np.flatnonzero(np.diff(loud) > _PAUSE_S * FRAME_HZ) + 1)
    return [
        rows[frames[0] : frames[-1] + 1]
        for frames in stretches
        if len(frames) and _SHORTEST_S <= (frames[-1] - frames[0]) / FRAME_HZ <= _LONGEST_S
    ]


def _background(sound: Floats, rate_hz: int) -> Floats:
    """Quiet to put around a file, which may be cut close: its own noise if it has a pause."""
    size = rate_hz // 10
    tenths = sound[: len(sound) // size * size].reshape(-1, size)
    if len(tenths):
        loudness = tenths.std(axis=1)
        if loudness.min() < _PAUSE_PER_LOUDEST * loudness.max():
            return np.tile(tenths[loudness.argmin()], 10)
    return np.zeros(rate_hz // 2)
