"""Find a taught sound in a stream, by dynamic time warping against its examples."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import numpy as np

from kinaware.call.features import FEATURES, FRAME_HZ, Listener
from kinaware.errors import KinawareError
from kinaware.events import Event
from kinaware.model_file import ModelFile, open_model
from kinaware.settings import Settings, setting
from kinaware.signal.samples import Floats

FEWEST_EXAMPLES, MOST_EXAMPLES = 2, 20
#: In frames: the bounds of a call, the pause that parts two, and the wait for a better match.
_SHORTEST, _LONGEST, _PAUSE, _WAIT = 20, 250, 40, 15
_THRESHOLDS = (0.17, 0.27)
_WARP_COST = 0.04


@dataclass(frozen=True)
class Call(Event):
    type: ClassVar[str] = "call"
    #: When it ended, in seconds of sound.
    t: float
    distance: float


@dataclass(frozen=True)
class CallSettings(Settings):
    sensitivity: float = setting(1.0, "Higher hears more calls, and more false ones", (0.3, 3.0))


@dataclass(frozen=True)
class CallModel:
    """Coarse spectral shapes, and no sound."""

    examples: tuple[Floats, ...]
    threshold: float

    @classmethod
    def taught(cls, examples: Sequence[Floats]) -> "CallModel":
        if not FEWEST_EXAMPLES <= len(examples) <= MOST_EXAMPLES:
            raise KinawareError(
                f"{len(examples)} examples of 0.2 to 2.5 s were found; give {FEWEST_EXAMPLES} to"
                f" {MOST_EXAMPLES}, with a second of quiet between them"
            )
        nearest = []
        for number, example in enumerate(examples):
            others = _Warping([*examples[:number], *examples[number + 1 :]])
            nearest.append(min(map(others.step, np.pad(example, ((10, 10), (0, 0)), "edge"))))
        if (usual := float(np.median(nearest))) > _THRESHOLDS[1]:
            raise KinawareError("the examples do not sound alike; make the same sound each time")
        return cls(tuple(examples), float(np.clip(0.1 + 1.3 * usual, *_THRESHOLDS)))

    def save(self, path: Path) -> None:
        arrays = {f"example{n}": each.astype(np.float32) for n, each in enumerate(self.examples)}
        ModelFile("call", "default", {"threshold": self.threshold}, arrays).save(path)

    @classmethod
    def load(cls, path: Path) -> "CallModel":
        with open_model(path, "call") as content:
            examples = tuple(each.reshape(-1, FEATURES) for each in content.arrays.values())
            if min(map(len, examples)) < 3:
                raise ValueError("an example is too short")
            return cls(examples, float(content.details["threshold"]))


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


class _Warping:
    """All examples end to end. A match may start anywhere, and run at half to twice their pace."""

    def __init__(self, examples: Sequence[Floats]) -> None:
        self._rows = np.vstack([np.pad(each, ((2, 0), (0, 0))) for each in examples])
        self._lengths = np.array([len(each) for each in examples])
        self._ends = np.cumsum(self._lengths + 2) - 1
        self._gates = np.concatenate([self._ends - self._lengths, self._ends - self._lengths - 1])
        self.forget()

    def forget(self) -> None:
        self._last = self._before = np.full(len(self._rows), np.inf)

    def step(self, row: Floats) -> float:
        """The mean distance of the best match that ends with this frame."""
        distances = 1 - self._rows @ row
        distances[self._gates] = 0
        last, before = self._last, self._before
        last[self._gates] = before[self._gates] = 0
        # Each of an example's frames is paid for once, whichever way it is reached.
        faster, slower = last[:-2] + distances[1:-1], before[1:-1]
        best = np.minimum(last[1:-1], np.minimum(faster, slower) + _WARP_COST)
        self._before, self._last = last, np.concatenate([[0, 0], best + distances[2:]])
        return float((self._last[self._ends] / self._lengths).min())


class CallSpotter:
    def __init__(
        self, model: CallModel, rate_hz: int, settings: CallSettings | None = None
    ) -> None:
        self._threshold = model.threshold * (settings or CallSettings()).sensitivity
        self._listener, self._warping = Listener(rate_hz), _Warping(model.examples)
        self._frames = 0
        self._best: tuple[float, int] | None = None

    def push(self, sound: Floats, /) -> list[Call]:
        calls = []
        for row in self._listener.push(sound)[0]:
            self._frames += 1
            if (distance := self._warping.step(row)) < (self._best or (self._threshold,))[0]:
                self._best = (distance, self._frames)
            if self._best and self._frames - self._best[1] >= _WAIT:
                calls += self.finish()
        return calls

    def finish(self) -> list[Call]:
        best, self._best = self._best, None
        self._warping.forget()
        return (
            [Call(self._frames / FRAME_HZ, best[1] / FRAME_HZ, round(best[0], 4))] if best else []
        )
