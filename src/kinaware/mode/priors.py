"""What is known of the modes without any recording: the filter's states, and their order.

There are more states than modes, since a car at a red light is still on a drive.
"""

from dataclasses import dataclass

import numpy as np

from kinaware.signal.hmm import normalised

MODES = ("static", "walking", "jogging", "bicycling", "driving")
ON_FOOT = ("walking", "jogging")


@dataclass(frozen=True)
class _State:
    #: The mode that is reported.
    named: str
    #: The mode whose speed it has.
    moves_like: str
    #: How much its motion may look like that of each mode.
    looks_like: dict[str, float]
    #: The chance in each second of changing to another state.
    changes: dict[str, float]
    #: How likely a stream is to begin in it, against the other states.
    start: float


_STANDING = {"static": 1.0, "bicycling": 0.02, "driving": 0.08}
#: A passenger handles the phone, and a good track hardly shakes it.
_CARRIED = {"driving": 1.0, "static": 0.03, "bicycling": 0.03}
#: Nobody gets from a bicycle into a vehicle, or back, without a few steps.
_HARDLY = 1e-7

_STATES = {
    "resting": _State(
        "static",
        "static",
        _STANDING,
        {"walking": 1e-2, "jogging": 3e-3, "mounting": 8e-3, "handling": 1e-2, "leaving": 2e-3},
        start=1.0,
    ),
    # Someone who stays in one place and handles the phone.
    "handling": _State(
        "static",
        "static",
        {"static": 0.2, "walking": 0.05, "bicycling": 0.12, "driving": 0.7},
        {"resting": 0.15, "walking": 2e-2, "jogging": 3e-3, "mounting": 4e-3, "leaving": 1e-3},
        start=0.05,
    ),
    "walking": _State(
        "walking",
        "walking",
        {"walking": 1.0},
        {"resting": 1e-2, "handling": 1e-2, "jogging": 3e-3, "mounting": 6e-3, "leaving": 1e-3},
        start=1.0,
    ),
    "jogging": _State(
        "jogging",
        "jogging",
        {"jogging": 1.0},
        {"resting": 3e-3, "handling": 3e-3, "walking": 3e-3, "mounting": 4e-3, "leaving": 1e-3},
        start=1.0,
    ),
    # A ride too young for a stop to be part of it.
    "mounting": _State(
        "bicycling",
        "bicycling",
        {"bicycling": 1.0},
        {"riding": 0.05, "resting": 3e-2, "walking": 1e-2, "jogging": 3e-3, "leaving": 1e-3},
        start=0.7,
    ),
    "riding": _State(
        "bicycling",
        "bicycling",
        {"bicycling": 1.0, "walking": 0.02, "driving": 0.05},
        {"ride waits": 2e-2, "walking": 3e-4, "jogging": 3e-4, "leaving": _HARDLY},
        start=0.3,
    ),
    "ride waits": _State(
        "bicycling",
        "static",
        {"static": 1.0, "bicycling": 0.1, "driving": 0.08},
        {"riding": 3e-2, "resting": 1.5e-2, "walking": 2e-3, "jogging": 1e-4, "leaving": _HARDLY},
        start=0.01,
    ),
    # A drive too young for a stop to be part of it.
    "leaving": _State(
        "driving",
        "driving",
        {"driving": 1.0},
        {"driving": 3e-2, "resting": 4e-2, "walking": 1e-3, "jogging": 1e-3, "mounting": 1e-3},
        start=0.5,
    ),
    "driving": _State(
        "driving",
        "driving",
        _CARRIED,
        {"drive waits": 3e-2, "walking": 1e-3, "jogging": 1e-3, "mounting": _HARDLY},
        start=0.5,
    ),
    "drive waits": _State(
        "driving",
        "static",
        _STANDING,
        {"driving": 3e-2, "resting": 4e-3, "walking": 5e-3, "jogging": 1e-4, "mounting": _HARDLY},
        start=0.1,
    ),
}

#: For each state, a mode's number.
NAMED = np.array([MODES.index(state.named) for state in _STATES.values()])
MOVES_LIKE = np.array([MODES.index(state.moves_like) for state in _STATES.values()])
#: A row for each state, and a column for each mode.
LOOKS_LIKE = np.array([[s.looks_like.get(mode, 0.0) for mode in MODES] for s in _STATES.values()])
START = normalised(np.array([state.start for state in _STATES.values()]))
_CHANGES = np.array([[s.changes.get(name, 0.0) for name in _STATES] for s in _STATES.values()])
#: The chances in one second, from the row's state to the column's.
TRANSITIONS = _CHANGES + np.diag(1 - _CHANGES.sum(axis=1))
