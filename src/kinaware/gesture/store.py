"""The lessons that a user's model keeps, so that more examples can be added to them later."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kinaware.gesture.layout import Layout, frames_in
from kinaware.signal.samples import Floats

#: Every example is kept. Of movement that is no gesture, this much is, so that the file is small.
_MOST_BACKGROUND_FRAMES = frames_in(30 * 60)


@dataclass(frozen=True)
class Example:
    """One gesture, `values[start:end]`, with some of what came before and after it."""

    values: Floats
    start: int
    end: int
    label: str
    subject: str = ""

    @property
    def gesture(self) -> Floats:
        return self.values[self.start : self.end]


@dataclass(frozen=True)
class Lessons:
    """All that a model is taught from, as frames with the columns of `layout`."""

    layout: Layout
    examples: list[Example]
    #: Stretches that hold no gesture, each with its subject.
    background: list[tuple[Floats, str]]

    def __len__(self) -> int:
        return len(self.examples) + len(self.background)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(sorted({example.label for example in self.examples}))

    @property
    def several_teachers(self) -> bool:
        """Examples that name nobody, as those of `teach` do, count as no further teacher."""
        return len({example.subject for example in self.examples} - {""}) > 1

    def narrowed(self, layout: Layout) -> "Lessons":
        columns = [self.layout.names.index(name) for name in layout.names]
        examples = [replace(each, values=each.values[:, columns]) for each in self.examples]
        return Lessons(layout, examples, [(v[:, columns], who) for v, who in self.background])

    def folds(self, most: int = 4) -> list[int]:
        """A fold for each example: whole subjects where that leaves every gesture taught."""
        subjects = sorted({example.subject for example in self.examples})
        by_subject = [subjects.index(example.subject) % most for example in self.examples]
        pairs = {(each.label, fold) for each, fold in zip(self.examples, by_subject, strict=True)}
        if min(Counter(label for label, _ in pairs).values()) > 1:
            return by_subject
        seen: Counter[str] = Counter()
        by_turn = []
        for example in self.examples:
            by_turn.append(seen[example.label] % most)
            seen[example.label] += 1
        return by_turn

    def stored(self) -> tuple[dict[str, Any], Floats]:
        """For the model file: a list of the clips, and all their frames in one array."""
        background = _shortened(self.background)
        contents = {
            "examples": [
                [len(each.values), each.start, each.end, each.label, each.subject]
                for each in self.examples
            ],
            "background": [[len(values), subject] for values, subject in background],
        }
        clips = [each.values for each in self.examples] + [values for values, _ in background]
        return contents, np.vstack(clips).astype(np.float32)

    @classmethod
    def from_stored(cls, layout: Layout, contents: Mapping[str, Any], frames: Floats) -> "Lessons":
        """A `ValueError` means that the parts do not fit each other."""
        sizes = [int(row[0]) for row in (*contents["examples"], *contents["background"])]
        if min(sizes) < 1 or frames.shape != (sum(sizes), len(layout.names)):
            raise ValueError("its lessons do not fit their list")
        clips = iter(np.split(frames.astype(float), np.cumsum(sizes)[:-1]))
        examples = [
            Example(next(clips), int(start), int(end), str(label), str(subject))
            for _, start, end, label, subject in contents["examples"]
        ]
        if not all(0 <= each.start < each.end <= len(each.values) for each in examples):
            raise ValueError("an example lies outside its frames")
        return cls(layout, examples, [(next(clips), str(who)) for _, who in contents["background"]])


def _shortened(background: list[tuple[Floats, str]]) -> list[tuple[Floats, str]]:
    """Cut the longest stretches down, until all fit the limit together."""
    sizes = np.array([len(values) for values, _ in background], int)
    longest = int(sizes.max(initial=0))
    while longest > frames_in(5.0) and np.minimum(sizes, longest).sum() > _MOST_BACKGROUND_FRAMES:
        longest = int(0.9 * longest)
    return [(values[:longest], subject) for values, subject in background]
