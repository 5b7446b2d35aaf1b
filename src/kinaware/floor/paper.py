"""The published recogniser: a left-right HMM for each movement, any of which may follow any."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinaware.floor.stages.episode import FRAME_HZ, Episode, Stance
from kinaware.signal.hmm import viterbi
from kinaware.signal.labelled import Span
from kinaware.signal.samples import Floats

STATES = {"crouch": 11, "sit": 6, "jump": 8, "step": 8, "rise": 8, "drop_land": 7}
#: For a kind that the paper does not have.
OTHER_STATES = 8
#: The ergodic model of no movement, whose two states settle on standing and on no load.
REST = "static"
FEATURES = 9
#: Static detection, in body weights: a smaller change is not passed to the HMMs.
_STATIC = 0.18
#: A movement begins at most this long before it is noticed, and is noticed to be over this late.
_ONSET_S = 0.3
_CALM_S = 0.4
#: The paper's window holds 20 samples at 1 kHz. Other rates are interpolated to that.
_WINDOW_SAMPLES = 20
#: No state is less likely than the best by more than this natural logarithm, lest it underflow.
_LEAST_LOG_LIKELIHOOD = -200


def window_features(episode: Episode) -> Floats:
    """Mean, deviation and slope of each 20 ms, with their deltas and accelerations."""
    offsets_s = ((np.arange(_WINDOW_SAMPLES) + 0.5) / _WINDOW_SAMPLES - 0.5) / FRAME_HZ
    times = episode.frame_t[:, None] + offsets_s
    windows = np.interp(times, episode.samples.t, episode.force_n) / episode.weight_n
    slope = windows @ offsets_s / (offsets_s @ offsets_s)
    basic = np.column_stack([windows.mean(axis=1), windows.std(axis=1), slope])
    return np.hstack([basic, deltas(basic), deltas(deltas(basic))])


def deltas(values: Floats) -> Floats:
    """The paper's equation 1: a regression over two windows on either side."""
    padded = np.pad(values, ((2, 2), (0, 0)), "edge")
    return (padded[3:-1] - padded[1:-3] + 2 * (padded[4:] - padded[:-4])) / 10


def log_densities(features: Floats, means: Floats, variances: Floats) -> Floats:
    """Of each frame under each state's Gaussian, less a constant."""
    distances = (features[:, None] - means) ** 2 / variances
    return np.asarray(-0.5 * (distances + np.log(variances)).sum(axis=2))


@dataclass(frozen=True)
class HmmLoop:
    """The states of all models as one."""

    #: For each state, the number of its kind among the labels; -1 for rest.
    kinds: Floats
    means: Floats
    variances: Floats
    transitions: Floats

    def spans(self, episode: Episode, labels: Sequence[str]) -> list[Span]:
        if np.abs(episode.load - episode.load[-1]).max() < _STATIC:
            return []
        scores = log_densities(window_features(episode), self.means, self.variances)
        scores -= scores.max(axis=1, keepdims=True)
        likelihoods = np.exp(np.maximum(scores, _LEAST_LOG_LIKELIHOOD))
        # Static detection: the standing before and after the movement is not theirs to name.
        still = np.zeros(len(scores), bool)
        if episode.before is Stance.STANDING:
            still |= episode.frame_t < episode.start - _ONSET_S
        if episode.after is Stance.STANDING:
            still |= episode.frame_t > episode.end - _CALM_S
        likelihoods[np.ix_(still, self.kinds >= 0)] = 0
        path = np.array(viterbi(np.ones(len(self.kinds)), self.transitions, likelihoods))
        kinds = self.kinds[path].astype(int)
        # A step back within one kind's states is a second movement of that kind.
        again = (np.diff(path) < 0) & (kinds[1:] >= 0)
        cuts = np.flatnonzero((np.diff(kinds) != 0) | again) + 1
        half_s, t = 0.5 / FRAME_HZ, episode.frame_t
        return [
            Span(float(t[rows[0]] - half_s), float(t[rows[-1]] + half_s), labels[kinds[rows[0]]])
            for rows in np.split(np.arange(len(path)), cuts)
            # The lead-in belongs to the episode before.
            if kinds[rows[0]] >= 0 and t[rows[-1]] > episode.start + half_s
        ]
