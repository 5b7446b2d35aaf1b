"""Train the default classifier: each gesture, against near misses and against everyday movement."""

from dataclasses import dataclass

import numpy as np
from sklearn.neural_network import MLPClassifier

from kinaware.errors import KinawareError
from kinaware.gesture.fitting.augment import Augmenter
from kinaware.gesture.fitting.dice import Dice
from kinaware.gesture.fitting.near_misses import NearMisses
from kinaware.gesture.fitting.other_movement import OtherMovement
from kinaware.gesture.fitting.reels import Indices, Windows, columns_of
from kinaware.gesture.layout import Layout
from kinaware.gesture.spotting.spotter import EVERYDAY, FIRST_GESTURE, NEAR_MISS, Spotter
from kinaware.gesture.spotting.windows import describe, spread
from kinaware.gesture.store import Lessons
from kinaware.progress import Progress
from kinaware.signal.network import Network
from kinaware.signal.samples import Floats

#: Every round makes up new windows and passes over them twice, so none can be learnt by heart.
#: Several teachers show more ways to make a gesture, and these take more rounds to learn.
_ROUNDS, _ROUNDS_FOR_SEVERAL, _PASSES = 12, 16, 2
#: The network's weights are averaged over this last share of the rounds, which steadies them.
_AVERAGED_SHARE = 0.35
_HIDDEN_UNITS = (128, 64)
_BATCH, _LEARNING_RATE, _WEIGHT_PENALTY = 256, 2e-3, 0.01

#: Windows a round: of all gestures together, but at least so many of each.
_GESTURES, _LEAST_EACH = 4000, 250
_MISPLACED, _DECOYS, _RESTING = 3000, 3000, 400
#: Other movement is made in bulk, but only a random few and the most gesture-like are learnt.
_DAILY, _RHYTHMS, _REACHES, _SHOWN = 8000, 2600, 800, 4000
_RANDOM_OTHERS, _HARDEST_OTHERS = 1200, 1800
#: In judging which are hardest, a near miss counts for this much less log odds, as in the search.
_NEAR_MISS_DISCOUNT = 3.0
#: Gestures and near misses are mixed with walking equally often, so that it is a sign of neither.
_WALKING_SHARE = 0.4
#: Each of two sensors is left out of this share of the windows, so that the other can stand alone.
_ALONE_SHARE = 0.1

#: A window is scored if it moves by this share of the faintest gesture, and by more than rest.
_LEAST_SPREAD_SHARE = 0.35
_RESTING_M_S2, _RESTING_RAD_S = 0.25, 0.1

#: The log odds that a gesture needs: against everyday movement, and against a near miss. A model
#: of one teacher is for that person. One of several is for strangers, who score lower.
_OF_ONE_TEACHER, _OF_SEVERAL = (3.7, 0.9), (3.6, -0.6)
#: A gesture whose variations usually score above these has room to spare, and needs more by these
#: multiples of that room.
_AMPLE_LOG_ODDS, _SPENT = (9.5, 3.9), (0.7, 1.5)
#: A large movement of the arm is far from everyday movement, and once it is widened for strangers
#: it takes in other large movements. So as a gesture's usual log odds against everyday movement
#: grow between these, a model of several teachers needs up to this much more against a near miss.
_LARGE_LOG_ODDS, _MORE_IF_LARGE = (11.0, 13.5), 3.5
#: But that must leave the examples, as they were shown, this much to spare.
_LEAST_TO_SPARE = 3.0
#: So many variations of each gesture show how it usually scores.
_TRIED_EACH = 200

#: Held-out examples are judged by smaller networks, which learn from the last few rounds.
_QUICK_UNITS, _QUICK_ROUNDS, _QUICK_LEARNING_RATE = (64,), 3, 4e-3
_NO_EXAMPLE = _REFUSED = -1


@dataclass(frozen=True)
class _Round:
    """For each window: its features, its class, and which example it is a variation of."""

    features: Floats
    classes: Indices
    examples: Indices


def frame_limits(lessons: Lessons) -> tuple[int, int]:
    """The shortest and longest window to search with: the examples at any likely pace."""
    usual = [
        np.percentile([e.end - e.start for e in lessons.examples if e.label == label], [20, 80])
        for label in lessons.labels
    ]
    return max(int(0.6 * np.min(usual)), 8), max(int(1.55 * np.max(usual)), 16)


def train_spotters(
    lessons: Lessons, limits: tuple[int, int], progress: Progress, fallbacks: bool
) -> tuple[list[Spotter], list[int]]:
    """The classifiers, and what each example is taken for when it is held out (-1: refused).

    With `fallbacks`, one for each sensor alone follows the one for all channels.
    """
    progress("making up everyday movement", 0.0)
    maker, classes = _RoundMaker(lessons, limits), FIRST_GESTURE + len(lessons.labels)
    learner = _Learner(_HIDDEN_UNITS, _LEARNING_RATE, classes)
    rounds: list[_Round] = []
    count = _ROUNDS_FOR_SEVERAL if lessons.several_teachers else _ROUNDS
    for number in range(count):
        progress("learning", (number + 1) / (count + 2))
        fresh = maker.round(learner.network() if number else None)
        rounds = [*rounds, fresh][-_QUICK_ROUNDS:]
        for _ in range(_PASSES):
            learner.learn(
                fresh.features, fresh.classes, averaged=count - number <= _AVERAGED_SHARE * count
            )
    progress("trying examples that are held out", (count + 1) / (count + 2))
    layouts = lessons.layout.with_fallbacks() if fallbacks else [lessons.layout]
    spotters = [maker.spotter(learner.network(), layout) for layout in layouts]
    return [each for each in spotters if each], _held_out(lessons, maker, rounds)


class _RoundMaker:
    def __init__(self, lessons: Lessons, limits: tuple[int, int]) -> None:
        self._lessons, self._layout, self._dice = lessons, lessons.layout, Dice()
        self._columns = columns_of(self._layout)
        self._augmenter = Augmenter(lessons, self._dice)
        originals = self._augmenter.originals
        #: Blocks of features of the examples as they were shown.
        self.shown = describe(originals.points[self._columns], originals.lengths, self._layout)
        self._resting = np.array(
            [
                _RESTING_M_S2 if s == self._layout.accel else _RESTING_RAD_S
                for s in self._layout.sensors
            ]
        )
        #: How much each gesture moves each sensor, as (gesture, sensor).
        self._spreads = _medians(self._sensor_spreads(originals), self._augmenter.gestures)
        for label, own in zip(lessons.labels, self._spreads, strict=True):
            if np.all(own < self._resting):
                raise KinawareError(f"{label!r} is too faint or too short to be told from rest")
        self._least_spread = np.maximum(
            _LEAST_SPREAD_SHARE * self._spreads.min(axis=0), self._resting
        )
        self._near = NearMisses(self._augmenter, self._dice)
        self._other = OtherMovement(lessons, limits, self._augmenter, self._dice)
        self._hard: list[Floats] = []

    def round(self, network: Network | None) -> _Round:
        """New windows. `network` shows which other movement is hardest to tell from a gesture."""
        which = self._augmenter.pick(max(_GESTURES, _LEAST_EACH * len(self._lessons.labels)))
        gestures = self._features(self._augmenter.same(which), _WALKING_SHARE)
        misses = Windows.join([self._near.misplaced(_MISPLACED), self._near.decoys(_DECOYS)])
        near, others = self._features(misses, _WALKING_SHARE), self._others(network)
        classes = [
            FIRST_GESTURE + self._augmenter.gestures[which],
            np.full(len(near), NEAR_MISS),
            np.full(len(others), EVERYDAY),
        ]
        examples = np.append(which, np.full(len(near) + len(others), _NO_EXAMPLE))
        return _Round(np.vstack([gestures, near, others]), np.concatenate(classes), examples)

    def spotter(self, network: Network, layout: Layout) -> Spotter | None:
        """The classifier for all of the sensors or for one. None if a gesture hardly moves that."""
        names = self._layout.names
        used = [names[sensor.start] in layout.names for sensor in self._layout.sensors]
        if not np.all(np.any((self._spreads >= self._resting)[:, used], axis=1)):
            return None
        # A sensor that is left out has features of zero, so its rows of weights are not needed.
        rows = np.repeat([True, *used], [len(block) for block in self.shown])
        (weights, biases), *later = network.layers
        narrow = Network(((weights[rows], biases), *later))
        which = self._augmenter.pick(_TRIED_EACH * len(self._lessons.labels))
        varied = np.vstack(self._blocks(self._augmenter.same(which), 0.0))
        usual = _usual_log_odds(narrow(varied[rows].T), self._augmenter.gestures[which])
        least = _OF_SEVERAL if self._lessons.several_teachers else _OF_ONE_TEACHER
        needed = least + np.maximum(usual - _AMPLE_LOG_ODDS, 0) * _SPENT
        if self._lessons.several_teachers:
            more = np.interp(usual[:, EVERYDAY], _LARGE_LOG_ODDS, (0, _MORE_IF_LARGE))
            shown = _usual_log_odds(narrow(np.vstack(self.shown)[rows].T), self._augmenter.gestures)
            to_spare = (shown - needed)[:, NEAR_MISS]
            needed[:, NEAR_MISS] += np.clip(to_spare - _LEAST_TO_SPARE, 0, more)
        spotter = Spotter(layout, narrow, self._least_spread[used], needed)
        return Spotter.from_arrays(layout, spotter.arrays())  # rounded as it will be in its file

    def _others(self, network: Network | None) -> Floats:
        other = self._other
        made = [
            self._features(self._moving(other.daily(_DAILY)), walking_share=0.15),
            self._features(other.reaches(_REACHES), walking_share=0.3),
            self._features(other.rhythms(_RHYTHMS), walking_share=0.0),
        ]
        if (shown := other.shown(_SHOWN)) is not None:
            made.append(self._features(self._moving(shown), walking_share=0.2))
        pool = np.vstack(made + self._hard)
        chosen = [
            pool[self._dice.random.integers(sum(map(len, made)), size=_RANDOM_OTHERS)],
            self._features(other.resting(_RESTING), walking_share=0.9),
        ]
        if network is not None:
            logits = network(pool)
            against = np.logaddexp(logits[:, EVERYDAY], logits[:, NEAR_MISS] - _NEAR_MISS_DISCOUNT)
            hardest = np.argsort(against - logits[:, FIRST_GESTURE:].max(axis=1))
            # The runners-up are kept too, since the network may come to mistake them later.
            self._hard = [pool[hardest[: 3 * _HARDEST_OTHERS]]]
            chosen.append(self._hard[0][:_HARDEST_OTHERS])
        return np.vstack(chosen)

    def _blocks(self, windows: Windows, walking_share: float) -> list[Floats]:
        windows = self._other.on_the_move(windows, walking_share)
        return describe(windows.points[self._columns], windows.lengths, self._layout)

    def _features(self, windows: Windows, walking_share: float) -> Floats:
        duration, *sensors = self._blocks(windows, walking_share)
        if len(sensors) > 1:
            lots = self._dice.random.random(len(windows))
            sensors[0] *= lots > _ALONE_SHARE
            sensors[1] *= lots < 1 - _ALONE_SHARE
        return np.ascontiguousarray(np.vstack([duration, *sensors]).T, dtype=np.float32)

    def _moving(self, windows: Windows) -> Windows:
        """Those that the search would score, or nearly so."""
        return windows.where((self._sensor_spreads(windows) > 0.8 * self._least_spread).any(axis=1))

    def _sensor_spreads(self, windows: Windows) -> Floats:
        sensors = self._layout.sensors
        return np.column_stack([spread(windows.points[self._columns[each]]) for each in sensors])


def _usual_log_odds(logits: Floats, gestures: Indices) -> Floats:
    """A row for each gesture: its median log odds against everyday movement, and a near miss."""
    own = logits[np.arange(len(logits)), FIRST_GESTURE + gestures]
    return _medians(own[:, None] - logits[:, [EVERYDAY, NEAR_MISS]], gestures)


def _medians(values: Floats, gestures: Indices) -> Floats:
    """The median row of each gesture."""
    return np.array([np.median(values[gestures == each], axis=0) for each in np.unique(gestures)])


class _Learner:
    def __init__(self, hidden_units: tuple[int, ...], learning_rate: float, classes: int) -> None:
        self._estimator = MLPClassifier(
            hidden_units,
            alpha=_WEIGHT_PENALTY,
            batch_size=_BATCH,
            learning_rate_init=learning_rate,
            shuffle=False,
            random_state=0,
        )
        self._classes, self._random = np.arange(classes), np.random.default_rng(0)
        self._snapshots: list[list[Floats]] = []

    def learn(self, features: Floats, classes: Indices, averaged: bool) -> None:
        """One pass. With `averaged`, the weights in its middle and at its end join the average."""
        order = self._random.permutation(len(classes))[: len(classes) // _BATCH * _BATCH]
        for half in np.array_split(order.reshape(-1, _BATCH), 2):
            rows = half.ravel()
            self._estimator.partial_fit(features[rows], classes[rows], classes=self._classes)
            if averaged:
                self._snapshots.append([array.copy() for array in self._parameters()])

    def network(self) -> Network:
        snapshots = self._snapshots or [self._parameters()]
        means = [np.mean(arrays, axis=0) for arrays in zip(*snapshots, strict=True)]
        layers = len(means) // 2
        return Network(tuple(zip(means[:layers], means[layers:], strict=True)))

    def _parameters(self) -> list[Floats]:
        return [*self._estimator.coefs_, *self._estimator.intercepts_]


def _held_out(lessons: Lessons, maker: _RoundMaker, rounds: list[_Round]) -> list[int]:
    folds, shown = np.array(lessons.folds()), np.vstack(maker.shown).T
    taken_for = np.full(len(folds), _REFUSED)
    for fold in np.unique(folds):
        learner = _Learner(_QUICK_UNITS, _QUICK_LEARNING_RATE, FIRST_GESTURE + len(lessons.labels))
        for each in rounds:
            kept = (each.examples == _NO_EXAMPLE) | (folds[each.examples] != fold)
            learner.learn(each.features[kept], each.classes[kept], averaged=each is rounds[-1])
        logits = learner.network()(shown[folds == fold])
        # A quick network is too unsure of an example's exact bounds to be asked about near misses.
        accepted = logits[:, FIRST_GESTURE:].max(axis=1) > logits[:, EVERYDAY]
        gestures = logits[:, FIRST_GESTURE:].argmax(axis=1)
        taken_for[folds == fold] = np.where(accepted, gestures, _REFUSED)
    return [int(each) for each in taken_for]
