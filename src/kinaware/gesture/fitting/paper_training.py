"""Fit the paper's lower level, with its sizes: 20 symbols, 20 states, 15 rounds of EM."""

import logging
import warnings
from collections.abc import Sequence

import numpy as np
from hmmlearn.hmm import CategoricalHMM
from numpy.typing import NDArray
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning

from kinaware.gesture.paper import PaperClassifier, low_passed, strokes, symbols
from kinaware.gesture.store import Example, Lessons
from kinaware.progress import Progress
from kinaware.signal.hmm import floored, normalised
from kinaware.signal.samples import Floats

_SYMBOLS = 20
_STATES = 20
_ITERATIONS = 15
#: Without a floor, one symbol that training never saw makes a gesture impossible.
_EMISSION_FLOOR = 1e-3

# It warns of every fit to a few examples, which is the normal case here.
logging.getLogger("hmmlearn").setLevel(logging.ERROR)


def frame_limits(lessons: Lessons) -> tuple[int, int]:
    """The shortest and longest burst to judge. A burst's bounds are looser than an example's."""
    lengths = [example.end - example.start for example in lessons.examples]
    return max(int(0.45 * min(lengths)), 6), int(1.6 * max(lengths)) + 10


def train_paper(lessons: Lessons, progress: Progress) -> tuple[PaperClassifier, list[int]]:
    """The classifier, and what each example is taken for when it is held out."""
    folds = np.array(lessons.folds())
    taken_for = np.zeros(len(folds), dtype=int)
    for fold in np.unique(folds):
        progress("fitting HMMs", fold / (folds.max() + 2))
        classifier = _fit(lessons, [lessons.examples[i] for i in np.flatnonzero(folds != fold)])
        for held in np.flatnonzero(folds == fold):
            taken_for[held] = classifier.probabilities(lessons.examples[held].gesture).argmax()
    return _fit(lessons, lessons.examples), taken_for.tolist()


def _fit(lessons: Lessons, examples: Sequence[Example]) -> PaperClassifier:
    smooth = [low_passed(example.gesture) for example in examples]
    frames = np.vstack(smooth)
    scale = np.ones(frames.shape[1])
    for sensor in lessons.layout.sensors:
        scale[sensor] = np.sqrt(frames[:, sensor].var(axis=0).mean()) + 1e-6
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        clusters = KMeans(min(_SYMBOLS, len(frames)), n_init=2, random_state=0).fit(frames / scale)
    centroids = clusters.cluster_centers_
    fitted = []
    for label in lessons.labels:
        own = [each for each, e in zip(smooth, examples, strict=True) if e.label == label]
        cut = [stroke for each in own for stroke in strokes(each, lessons.layout)]
        fitted.append(_fit_hmm([symbols(each, scale, centroids) for each in cut], len(centroids)))
    return PaperClassifier(
        lessons.layout, scale, centroids, *map(np.stack, zip(*fitted, strict=True))
    )


def _fit_hmm(sequences: list[NDArray[np.intp]], symbol_count: int) -> tuple[Floats, Floats, Floats]:
    # EM starts from strokes spread evenly over a left-right chain. The priors keep a state that
    # is never visited from giving rows of zeros, which hmmlearn turns into NaN without a word.
    hmm = CategoricalHMM(
        _STATES,
        n_features=symbol_count,
        n_iter=_ITERATIONS,
        init_params="",
        implementation="scaling",
        startprob_prior=1.001,
        transmat_prior=1.001,
        emissionprob_prior=1.001,
    )
    counts = np.full((_STATES, symbol_count), 0.1)
    for sequence in sequences:
        np.add.at(counts, (np.arange(len(sequence)) * _STATES // len(sequence), sequence), 1)
    hmm.startprob_ = normalised(0.5 ** np.arange(_STATES))
    hmm.transmat_ = normalised(np.eye(_STATES) + np.eye(_STATES, k=1) + np.eye(_STATES, k=2) / 3)
    hmm.emissionprob_ = normalised(counts)
    hmm.fit(np.concatenate(sequences)[:, None], [len(sequence) for sequence in sequences])
    return hmm.startprob_, hmm.transmat_, floored(hmm.emissionprob_, _EMISSION_FLOOR)
