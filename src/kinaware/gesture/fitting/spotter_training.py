"""Train the default classifier on the very candidates that it will meet in a stream."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from kinaware.errors import KinawareError
from kinaware.gesture.fitting.augment import Augmenter
from kinaware.gesture.layout import frames_in
from kinaware.gesture.spotting.burst_features import Kernels, shape_of
from kinaware.gesture.spotting.burst_spotter import Spotter, similarity
from kinaware.gesture.spotting.bursts import LAG_FRAMES, REST_FRAMES, activity, find_bursts
from kinaware.gesture.teaching.examples import Example, Lessons
from kinaware.progress import Progress
from kinaware.signal.samples import Floats

_DECOYS = 900
_WANDERS = 400
_MOST_BACKGROUND_VARIATIONS = 3500
_MOST_BACKGROUND_CANDIDATES = 20_000
_COMPONENTS = 128
_CENTRES, _MOST_CENTRES = 1000, 1500
_RIDGE = 0.3
#: A made-up decoy can happen to be the gesture, so it counts for less than real movement.
_DECOY_WEIGHT = 0.5
#: Share of a gesture's movement from which a candidate is that gesture, and under which it is not.
_WHOLE, _FRAGMENT = 0.8, 0.65
_NO_GESTURE = _NO_EXAMPLE = -1


@dataclass(frozen=True)
class _Candidate:
    shape: Floats
    gesture: int = _NO_GESTURE
    example: int = _NO_EXAMPLE
    as_recorded: bool = False
    weight: float = 1.0


def train_spotter(
    lessons: Lessons, frame_limits: tuple[int, int], progress: Progress, effort: float = 1.0
) -> tuple[Spotter, list[int]]:
    """The classifier, and what each example is taken for when it is held out (-1: refused)."""
    random = np.random.default_rng(0)
    candidates = list(_Collector(lessons, frame_limits, random, effort).collect(progress))
    gestures = np.array([candidate.gesture for candidate in candidates], dtype=int)
    for index, label in enumerate(lessons.labels):
        if np.sum(gestures == index) < 10:
            raise KinawareError(f"{label!r} is too faint or too short to be told from rest")
    shapes = np.stack([candidate.shape for candidate in candidates])
    taught = np.flatnonzero(gestures >= 0)

    progress("fitting", 0.75)
    kernels = Kernels.draw(shapes[random.choice(taught, 100)], random)
    batches = np.array_split(shapes, len(shapes) // 128 + 1)
    features = np.vstack([kernels.describe(batch) for batch in batches])
    mean = features[taught].mean(axis=0)
    features -= mean
    projection = _principal_directions(features, taught)
    points = features @ projection

    count = int(min(_CENTRES + 2 * len(lessons.examples), _MOST_CENTRES) * effort)
    others = np.flatnonzero(gestures < 0)
    chosen = np.append(
        random.permutation(taught)[: count * 2 // 3], random.permutation(others)[: count // 3]
    )
    centres = _as_stored(points[chosen])
    regression = _Regression(points, centres, candidates, len(lessons.labels))
    scores = regression.held_out_scores(lessons.folds(), chosen)

    truth = np.array([lessons.labels.index(example.label) for example in lessons.examples])
    own_scores = scores[np.arange(len(truth)), truth]
    threshold = np.array(_threshold(lessons, float(np.median(own_scores))))
    taken_for = np.where(scores.max(axis=1) >= threshold, scores.argmax(axis=1), _NO_GESTURE)
    weights = regression.weights().astype(np.float32)
    spotter = Spotter(lessons.layout, kernels, mean, projection, centres, weights, threshold)
    return spotter, taken_for.tolist()


def _threshold(lessons: Lessons, held_out_score: float) -> float:
    """The least score that counts as a gesture.

    A model taught by one person is for that person, and can be strict. One taught by several is
    for strangers too, who score lower. Gestures are each other's counter-examples, so the fewer
    there are, the more the threshold has to do.
    """
    fewness = len(lessons.labels) ** -0.5
    tolerant, strict = 0.26 + 0.23 * fewness, 0.49 + 0.2 * fewness
    if len({example.subject for example in lessons.examples}) > 1:
        return tolerant
    return min(max(held_out_score - 0.27, tolerant), strict)


class _Collector:
    def __init__(
        self,
        lessons: Lessons,
        frame_limits: tuple[int, int],
        random: np.random.Generator,
        effort: float,
    ) -> None:
        self._lessons, self._frame_limits, self._effort = lessons, frame_limits, effort
        self._random = random
        self._augmenter = Augmenter(lessons.layout, random)

    def collect(self, progress: Progress) -> Iterator[_Candidate]:
        examples, labels = self._lessons.examples, self._lessons.labels
        # More examples are worth more variations; a few stay quick to teach.
        variations = min(max(min(40 * len(examples), 3000), 1400) // len(labels), 450)
        variations = max(min(variations, 200 + 10 * len(examples)), 60)
        for gesture, label in enumerate(labels):
            progress(f"varying {label}", 0.45 * gesture / len(labels))
            own = [number for number, example in enumerate(examples) if example.label == label]
            for number in own:
                yield from self._of_example(examples[number], gesture, number, as_recorded=True)
            for turn in range(max(int(variations * self._effort), len(own))):
                number = own[turn % len(own)]
                yield from self._of_example(self._augmenter.vary(examples[number]), gesture, number)
        progress("reading other movement", 0.45)
        yield from self._of_background()
        progress("making decoys", 0.55)
        makers = ((self._augmenter.decoy, _DECOYS), (self._augmenter.wander, _WANDERS))
        for make, count in makers:
            for _ in range(int(count * self._effort)):
                yield from (_Candidate(s, weight=_DECOY_WEIGHT) for s in self._all(make(examples)))

    def _of_example(
        self, example: Example, gesture: int, number: int, as_recorded: bool = False
    ) -> Iterator[_Candidate]:
        values, level, spans = self._spans(example.values)
        moved = np.cumsum(level)[LAG_FRAMES:]
        first, last = example.start + REST_FRAMES, example.end + REST_FRAMES
        for start, end in spans:
            covered = moved[min(end, last)] - moved[max(start, first)]
            share = covered / (moved[last] - moved[first] + 1e-9)
            if not _FRAGMENT <= share <= _WHOLE:
                shape = shape_of(values, start, end, self._lessons.layout)
                whole = share > _WHOLE
                yield _Candidate(shape, gesture if whole else _NO_GESTURE, number, as_recorded)

    def _of_background(self) -> Iterator[_Candidate]:
        stretches = [values for values, _ in self._lessons.background]
        shapes = [shape for values in stretches for shape in self._all(values)]
        for number in self._random.permutation(len(shapes))[:_MOST_BACKGROUND_CANDIDATES]:
            yield _Candidate(shapes[number])
        layout = self._lessons.layout
        actions = [v for v in stretches if len(v) < frames_in(10) and activity(v, layout).max() > 1]
        for turn in range(min(20 * len(actions), int(_MOST_BACKGROUND_VARIATIONS * self._effort))):
            varied = self._augmenter.vary_movement(actions[turn % len(actions)])
            yield from map(_Candidate, self._all(varied))

    def _all(self, movement: Floats) -> list[Floats]:
        values, _, spans = self._spans(movement)
        return [shape_of(values, start, end, self._lessons.layout) for start, end in spans]

    def _spans(self, movement: Floats) -> tuple[Floats, Floats, list[tuple[int, int]]]:
        values = np.pad(movement, ((REST_FRAMES, REST_FRAMES), (0, 0)), "edge")
        values[:REST_FRAMES, self._lessons.layout.gyro] = 0
        values[-REST_FRAMES:, self._lessons.layout.gyro] = 0
        level = activity(values, self._lessons.layout)
        bursts = find_bursts(level, *self._frame_limits)
        return values, level, [(start, burst.end) for burst in bursts for start in burst.starts]


def _as_stored(array: Floats) -> Floats:
    return array.astype(np.float16).astype(np.float32)


def _principal_directions(features: Floats, taught: NDArray[np.intp]) -> Floats:
    """Half-whitened principal components, scaled so that taught gestures lie at distance 1."""
    sample = features[:: max(len(features) // 4000, 1)]
    variances, directions = scipy.linalg.eigh(sample.T @ sample / len(sample), driver="evd")
    variances = np.maximum(variances[-_COMPONENTS:], variances[-1] * 1e-5)
    projection = directions[:, -_COMPONENTS:] / variances**0.25
    projection /= np.sqrt(((features[taught] @ projection) ** 2).sum(axis=1).mean())
    return _as_stored(projection)


class _Regression:
    """Kernel ridge regression onto one score for each gesture, on a subset of centres."""

    def __init__(
        self, points: Floats, centres: Floats, candidates: list[_Candidate], gestures: int
    ) -> None:
        self._examples = np.array([candidate.example for candidate in candidates])
        self._as_recorded = np.array([candidate.as_recorded for candidate in candidates])
        root_weights = np.sqrt([candidate.weight for candidate in candidates])[:, None]
        wanted = np.array([candidate.gesture for candidate in candidates])
        self._inputs = similarity(points, centres) * root_weights
        self._targets = (wanted[:, None] == np.arange(gestures)) * root_weights
        penalty = _RIDGE * similarity(centres, centres) + 1e-3 * np.eye(len(centres))
        self._gram = self._inputs.T @ self._inputs + penalty
        self._moments = self._inputs.T @ self._targets

    def weights(self) -> Floats:
        return np.linalg.solve(self._gram, self._moments)

    def held_out_scores(self, folds: list[int], centre_rows: NDArray[np.intp]) -> Floats:
        """Each example's scores from a fit without its fold, its variations or its centres."""
        row_folds = np.where(self._examples >= 0, np.array(folds)[self._examples], -1)
        scores = np.zeros((len(folds), self._targets.shape[1]))
        for fold in set(folds):
            held, kept = row_folds == fold, row_folds[centre_rows] != fold
            inputs = self._inputs[np.ix_(held, kept)]
            gram = self._gram[np.ix_(kept, kept)] - inputs.T @ inputs
            weights = np.linalg.solve(gram, self._moments[kept] - inputs.T @ self._targets[held])
            real = self._as_recorded[held]
            for example, own in zip(
                self._examples[held][real], inputs[real] @ weights, strict=True
            ):
                if own.max() > scores[example].max():
                    scores[example] = own
        return scores
