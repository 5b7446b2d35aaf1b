"""The upper HMM: which command tends to follow which."""

import itertools
import json
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kinaware.errors import KinawareError, blaming
from kinaware.files import read_config_text, read_versioned_yaml
from kinaware.settings import refuse_unknown
from kinaware.signal.hmm import floored, normalised, viterbi
from kinaware.signal.samples import Floats

PAPER_COMMANDS = ("come", "away", "fetch", "sit", "stand")
#: The paper's A, with rows and columns in the order of `PAPER_COMMANDS`.
PAPER_TRANSITIONS = np.array(
    [
        [0.0, 0.5, 0.1, 0.4, 0.0],
        [1.0, 0.0, 0.0, 0.0, 0.0],
        [1.0, 0.0, 0.0, 0.0, 0.0],
        [0.0, 0.3, 0.4, 0.0, 0.3],
        [0.0, 0.3, 0.4, 0.3, 0.0],
    ]
)
#: A zero in A or B would make a real command impossible.
FLOOR = 0.02
#: A gesture is in the running if it has this share of the likeliest one's probability.
CLOSE_CALL = 1 / 3
#: How many commands Viterbi looks back over.
REMEMBERED = 1000


@dataclass(frozen=True)
class Context:
    """`transitions` is the paper's A. `confusion` is its B: rows true, columns recognised."""

    labels: tuple[str, ...]
    transitions: Floats
    confusion: Floats

    def __post_init__(self) -> None:
        for matrix in (self.transitions, self.confusion):
            if matrix.shape != (len(self.labels),) * 2:
                raise ValueError("the context's matrices do not fit its labels")


def default_transitions(labels: Sequence[str]) -> Floats:
    """The paper's A for the paper's five commands; for any others, no preference."""
    if sorted(labels) != sorted(PAPER_COMMANDS):
        return normalised(np.ones((len(labels), len(labels))))
    order = [PAPER_COMMANDS.index(label) for label in labels]
    return PAPER_TRANSITIONS[np.ix_(order, order)]


def learn_transitions(labels: Sequence[str], commands: Sequence[str]) -> Floats:
    """Count which command followed which, with half a count for every pair."""
    refuse_unknown(dict.fromkeys(commands), labels, "gesture")
    counts = np.full((len(labels), len(labels)), 0.5)
    for before, after in itertools.pairwise(commands):
        counts[labels.index(before), labels.index(after)] += 1
    return normalised(counts)


def read_transitions(path: Path, labels: Sequence[str]) -> Floats:
    """A from a YAML table, or learnt from a log: a command a line, or `analyze --json` output."""
    with blaming(path):
        if path.suffix.lower() in (".yaml", ".yml"):
            return _from_table(read_versioned_yaml(path), labels)
        lines = enumerate(read_config_text(path).splitlines(), 1)
        commands = [command for number, line in lines if (command := _command(number, line))]
        if len(commands) < 2:
            raise KinawareError("a log needs at least two commands, one a line")
        return learn_transitions(labels, commands)


def _command(number: int, line: str) -> str:
    line = line.strip()
    if not line.startswith("{"):
        return "" if line.startswith("#") else line
    try:
        event = json.loads(line)
        return str(event["label"]) if event.get("type", "gesture") == "gesture" else ""
    except (ValueError, KeyError):
        raise KinawareError(f"line {number}: not a JSON object with a label") from None


def _from_table(content: dict[str, object], labels: Sequence[str]) -> Floats:
    refuse_unknown(content, ["after"], "key")
    table = content.get("after")
    if not isinstance(table, dict):
        raise KinawareError("expected `after:`, then for each gesture the weights of the next")
    refuse_unknown(table, labels, "gesture")
    weights = np.ones((len(labels), len(labels)))
    for before, row in table.items():
        values = list(row.values()) if isinstance(row, dict) else []
        usable = all(type(value) in (int, float) and 0 <= value < 1e9 for value in values)
        if not usable or not any(values):
            raise KinawareError(f"after {before}: expected weights such as {{{labels[0]}: 0.5}}")
        refuse_unknown(row, labels, "gesture")
        weights[labels.index(before)] = [row.get(label, 0) for label in labels]
    return normalised(weights)


class ContextFilter:
    """Decides each command as it comes (forward filtering), and in hindsight (Viterbi)."""

    def __init__(self, context: Context, protected: Sequence[str] = ("sit",)) -> None:
        self._labels = context.labels
        #: The gestures that context never overrules.
        self.protected = protected
        self._transitions = floored(context.transitions, FLOOR)
        self._confusion = floored(context.confusion, FLOOR)
        self._uniform = normalised(np.ones(len(self._labels)))
        self._expected = self._uniform
        self._likelihoods: deque[Floats] = deque(maxlen=REMEMBERED)

    def decide(self, probabilities: Floats) -> int:
        """The index of the command, given the lower level's probability for each gesture."""
        likeliest = int(probabilities.argmax())
        in_the_running = probabilities >= CLOSE_CALL * probabilities[likeliest]
        if self._labels[likeliest] in self.protected:
            in_the_running = np.arange(len(probabilities)) == likeliest
        # For a certain observation this is the paper's column of B.
        likelihood = (self._confusion @ probabilities) * in_the_running
        self._likelihoods.append(likelihood)
        belief = normalised(self._expected * likelihood)
        self._expected = belief @ self._transitions
        return int(belief.argmax())

    def corrected(self, most: int = REMEMBERED, ago: int = 0) -> list[str]:
        """The likeliest sequence behind the last `most` commands, as it was `ago` commands ago."""
        known = list(self._likelihoods)[: max(len(self._likelihoods) - ago, 0)]
        recent = np.array(known[-most:])
        return [self._labels[i] for i in viterbi(self._uniform, self._transitions, recent)]
