import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kinaware.errors import KinawareError
from kinaware.gesture.context import (
    PAPER_COMMANDS,
    PAPER_TRANSITIONS,
    Context,
    ContextFilter,
    default_transitions,
    read_transitions,
)
from kinaware.resources import config_file
from kinaware.signal.hmm import normalised

COME, AWAY, FETCH, SIT, STAND = range(5)
# Table II of the paper.
PAPER_CONFUSION = np.array(
    [
        [0.6476, 0.3048, 0.0095, 0.0381, 0],
        [0.0121, 0.9758, 0, 0.0121, 0],
        [0, 0.1000, 0.9000, 0, 0],
        [0.1422, 0.0533, 0.0400, 0.7644, 0],
        [0.0933, 0.2500, 0, 0, 0.6667],
    ]
)
PAPER = Context(PAPER_COMMANDS, PAPER_TRANSITIONS, PAPER_CONFUSION)


def heard(first, second=None):
    """A clear observation, or a close call that leans to `first`."""
    return (
        np.eye(5)[first] if second is None else 0.55 * np.eye(5)[first] + 0.45 * np.eye(5)[second]
    )


def test_context_corrects_errors_with_the_papers_matrices():
    random, context = np.random.default_rng(0), ContextFilter(PAPER)
    meant = [COME]
    while len(meant) < 1000:
        meant.append(random.choice(5, p=PAPER_TRANSITIONS[meant[-1]]))
    seen = [random.choice(5, p=normalised(PAPER_CONFUSION[command])) for command in meant]
    # Where the lower level errs, it is a close call against the truth.
    live = [
        context.decide(heard(s, None if s == m else m)) for s, m in zip(seen, meant, strict=True)
    ]
    corrected = [PAPER_COMMANDS.index(label) for label in context.corrected()]
    alone, filtered, hindsight = (
        np.mean(np.equal(each, meant)) for each in (seen, live, corrected)
    )
    assert alone < 0.82
    assert filtered > 0.9
    assert hindsight >= filtered


def test_after_away_a_close_call_between_away_and_come_is_come():
    context = ContextFilter(PAPER)
    assert [context.decide(heard(AWAY)), context.decide(heard(AWAY, COME))] == [AWAY, COME]


def test_viterbi_mends_an_earlier_command_by_a_later_one():
    context = ContextFilter(PAPER)
    assert [context.decide(heard(AWAY, SIT)), context.decide(heard(STAND))] == [AWAY, STAND]
    assert context.corrected() == ["sit", "stand"]


@given(st.lists(st.integers(0, 4), min_size=1, max_size=12))
def test_a_clear_gesture_is_never_changed_even_where_the_paper_forbids_it(commands):
    context = ContextFilter(PAPER)
    assert [context.decide(0.75 * heard(each) + 0.05) for each in commands] == commands
    assert context.corrected() == [PAPER_COMMANDS[each] for each in commands]


@given(st.lists(st.integers(0, 4), max_size=5), st.sampled_from([COME, AWAY, FETCH, STAND]))
def test_sit_is_never_blocked_even_as_a_close_call(before, rival):
    context = ContextFilter(PAPER)
    for command in before:
        context.decide(heard(command))
    assert context.decide(heard(SIT, rival)) == SIT


def test_the_shipped_table_is_the_papers_in_any_order():
    labels = sorted(PAPER_COMMANDS)
    table = read_transitions(config_file("context.yaml"), labels)
    assert table == pytest.approx(default_transitions(labels))
    assert table[labels.index("come"), labels.index("sit")] == pytest.approx(0.4)


def test_transitions_are_learnt_from_a_log(tmp_path):
    log = tmp_path / "log.txt"
    log.write_text('a\nb\n# note\n{"type": "gesture", "label": "a"}\nb\n\nb\n')
    assert read_transitions(log, ["a", "b"]) == pytest.approx(np.array([[1, 5], [3, 3]]) / 6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("after: {come: {sitt: 1}}", "did you mean 'sit'"),
        ("after: {come: {sit: -1}}", "after come"),
        ("after: {come: {sit: 0}}", "after come"),
        ("version: 2\nafter: {}", "version 2"),
    ],
)
def test_a_bad_table_is_refused_by_name(tmp_path, text, cause):
    (path := tmp_path / "context.yaml").write_text(text)
    with pytest.raises(KinawareError, match=f"context.yaml.*{cause}"):
        read_transitions(path, PAPER_COMMANDS)
