"""What is known of the modes without any recording: their speeds, and their order."""

import numpy as np

from kinaware.signal.hmm import normalised
from kinaware.signal.samples import Floats

MODES = ("static", "walking", "jogging", "bicycling", "driving")
ON_FOOT = ("walking", "jogging")
#: For each mode, points of speed in m/s and how plausible it is. GPS errs, so none is impossible.
_SPEEDS = (
    ((0.4, 1.0, 2.0, 4.0, 8.0), (1.0, 0.25, 0.03, 0.003, 1e-5)),
    ((0.2, 0.7, 2.0, 2.8, 4.5, 10.0), (0.4, 1.0, 1.0, 0.15, 0.01, 1e-4)),
    ((0.5, 1.4, 2.0, 4.5, 6.0, 9.0, 15.0), (0.2, 0.4, 1.0, 1.0, 0.2, 0.005, 1e-4)),
    ((0.5, 1.5, 2.5, 7.0, 9.0, 12.0, 16.0), (0.1, 0.4, 1.0, 1.0, 0.3, 0.03, 0.003)),
    ((0.5, 2.0, 6.0, 8.0), (0.1, 0.5, 0.6, 1.0)),
)
#: The hidden states of the default filter: the modes; a ride and a drive that have stopped;
#: someone static who handles the phone; and a drive too young for a stop to be part of it.
#: What each is called, and whose speed it has:
NAMED, MOVES_LIKE = np.array([0, 1, 2, 3, 4, 3, 4, 0, 4]), np.array([0, 1, 2, 3, 4, 0, 0, 0, 4])
#: How much each state's motion (row) may look like each mode (column).
LOOKS_LIKE = np.eye(len(MODES))[MOVES_LIKE]
LOOKS_LIKE[[0, 5, 6]] = (1, 0, 0, 0.02, 0.08)
LOOKS_LIKE[7] = (0.2, 0.05, 0, 0.15, 0.8)
#: Chances in one second, from the row to the column.
_CHANGES = np.array(
    [
        [0, 1e-2, 3e-3, 8e-3, 0, 0, 0, 1e-2, 2e-3],
        [1e-2, 0, 3e-3, 8e-3, 0, 0, 0, 1e-2, 1e-3],
        [3e-3, 3e-3, 0, 6e-3, 0, 0, 0, 3e-3, 1e-3],
        [0, 3e-4, 3e-4, 0, 0, 2e-2, 0, 0, 1e-5],
        [0, 1e-3, 1e-3, 3e-4, 0, 0, 3e-2, 0, 0],
        [1.5e-2, 5e-3, 1e-4, 3e-2, 0, 0, 0, 0, 1e-5],
        [4e-3, 5e-3, 1e-4, 1e-5, 3e-2, 0, 0, 0, 0],
        [0.15, 2e-2, 3e-3, 4e-3, 0, 0, 0, 0, 1e-3],
        [4e-2, 1e-3, 1e-3, 1e-3, 3e-2, 0, 0, 0, 0],
    ]
)
TRANSITIONS = _CHANGES + np.diag(1 - _CHANGES.sum(axis=1))
START = normalised(np.array([1, 1, 1, 1, 0.5, 0.01, 0.1, 0.05, 0.5]))
#: The paper's, for 5 s: symmetric, so all modes are equally likely in the long run.
PAPER_TRANSITIONS = 0.01 + 0.95 * np.eye(len(MODES))


def speed_likelihoods(speeds_m_s: Floats) -> Floats:
    """A row for each speed and a column for each mode. NaN says nothing."""
    logs = [np.interp(speeds_m_s, points, np.log(values)) for points, values in _SPEEDS]
    return np.exp(np.nan_to_num(np.column_stack(logs)))
