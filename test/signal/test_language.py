import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kinaware.signal import language


@pytest.mark.parametrize(
    ("right", "left", "printed"), [(1.0218, 1.0176, 0.4119), (1.3422, 1.3692, -1.9916)]
)
def test_the_symmetry_index_of_the_papers_table_v(right, left, printed):
    assert language.symmetry_index_pct(right, left) == pytest.approx(printed, abs=1e-4)


def test_straight_pieces_are_found_with_their_features():
    values = np.r_[np.arange(10.0), np.full(14, 20.0), 6 - 2 * np.arange(6.0)]
    starts = language.segment_starts(values, 1e-6, window=30)
    assert starts.tolist() == [0, 10, 24]
    assert language.segment_slopes(values, starts) == pytest.approx([1, 0, -2])
    assert language.segment_means(values, starts) == pytest.approx([4.5, 20, 1])


@given(st.lists(st.floats(-3, 3), min_size=1, max_size=130), st.floats(0.01, 5))
def test_no_segment_strays_from_its_line_by_more_than_allowed(values, max_error):
    starts = language.segment_starts(np.array(values), max_error)
    assert starts[0] == 0
    for piece in np.split(np.array(values), starts[1:]):
        if len(piece) > 2:
            x = np.arange(len(piece))
            assert ((np.polyval(np.polyfit(x, piece, 1), x) - piece) ** 2).sum() <= max_error + 1e-6


def test_transitions_worked_by_hand():
    symbols = np.array([0, 0, 1, 0, 0, 1, 1, 0, 0])
    assert language.transition_matrix(symbols, 2) == pytest.approx(
        np.array([[0.6, 0.4], [2 / 3, 1 / 3]])
    )
    assert language.codebook(language.transition_counts(symbols, 2)) == [["A", "B"], ["C", "D"]]
    wanted = [[0, 0, 1, 1], [0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, 0]]
    assert language.transition_histograms(symbols, 2, 4).tolist() == wanted


def test_si_tran_worked_by_hand():
    right, left = np.array([[2.0, 2, 0], [5, 0, 0]]), np.array([[0.0, 1, 1], [9, 0, 0]])
    # The first transition fills three bins and differs by 1 of 2; the second fills one, alike.
    assert language.transition_symmetry(right, left) == pytest.approx((1 / 3) / (2 / 3 + 2))
    assert language.transition_symmetry(right, 3 * right) == 0
    assert language.transition_symmetry(right, np.array([[0.0, 0, 1], [0, 1, 0]])) == 1
    assert language.transition_symmetry(right, 0 * left) is None
