"""Names for columns that have none, going by their number and their values."""

import math
from collections.abc import Sequence

import numpy as np

from kinaware.errors import KinawareError
from kinaware.recordings.questions import Cure, reading
from kinaware.recordings.tables.clocks import moment_s
from kinaware.recordings.tables.table import to_number
from kinaware.signal.samples import ACCELERATION, GRAVITY_M_S2, ROTATION, Floats

_PLATE = ("fx", "fy", "fz", "mx", "my", "mz")
_MOST_PLATES = 8
_MOST_COLUMNS = 100  # for a list of their names to fit on a line
_BODY_N = (100.0, 2500.0)
_MOST_SHEAR = 0.5  # of the load, on average; feet slip at much more


def usual_names(rows: Sequence[Sequence[str]]) -> list[str] | None:
    """What commonly comes without names: a force, an accelerometer, and plates' six axes."""
    values = _values(rows)
    width = values.shape[1]
    plates = [
        [f"{name}{n + 1}" for n in range(count) for name in _PLATE]
        for count in range(2, _MOST_PLATES + 1)
    ]
    for own in (["fz"], ["x", "y", "z"], list(_PLATE), *plates):
        clocks = width - len(own)
        counted = clocks == 2 and len(own) > 3 and (np.diff(values[:, :2], axis=0) > 0).all()
        if clocks in (0, 1) or counted:
            signals = values[:, clocks:]
            # Six columns of whole numbers are an IMU's counts.
            fits = len(own) <= 3 or ((np.nan_to_num(signals) % 1).any() and _are_plates(signals))
            if np.isfinite(signals).any(axis=0).all() and fits:
                return ["index", "time"][2 - clocks :] + own
    return None


def _are_plates(values: Floats) -> bool:
    """Plates with three or nine columns each put a weight where six have a shear or a twist."""
    sizes = np.abs(np.nan_to_num(values)).mean(axis=0).reshape(-1, len(_PLATE))
    _, shear, load = np.sort(sizes[:, :3], axis=1).T  # some labs have y up
    slips = shear > np.maximum(_BODY_N[0], _MOST_SHEAR * load)
    twists = sizes[:, 5] > np.maximum(_BODY_N[0], 3 * sizes[:, 3:5].max(axis=1))
    y_up = sizes[:, 1] > np.maximum(_BODY_N[0], sizes[:, 2])
    return not (slips | (twists & ~y_up)).any()


def naming_cures(rows: Sequence[Sequence[str]]) -> list[Cure]:
    """Values of `--read columns=` that are as wide as these rows, and that their values suit."""
    values = _values(rows)
    if not 0 < (width := values.shape[1]) <= _MOST_COLUMNS:
        return []
    names = _clock_names(values)
    numeric = np.isfinite(values).mean(axis=0) > 0.5
    free = [at for at in range(width) if numeric[at] and names[at] == "_"]
    values = np.clip(np.nan_to_num(values), -1e9, 1e9)
    triples = [at for at in free if at + 1 in free and at + 2 in free]
    misfits = {at: _misfit(values[:, at : at + 3]) for at in triples}
    heavy = [at for at in free if _BODY_N[0] < abs(values[:, at].mean()) < _BODY_N[1]]
    heavy = [at for at in heavy if (np.diff(values[:, at]) != 1).any()]  # not the row's number
    choices: list[dict[int, Sequence[str]]] = []
    if triples:
        fits = min(misfits.values()) < 0.4
        start = min(triples, key=misfits.__getitem__) if fits else triples[0]
        beside = [at for at in (start + 3, start - 3) if at in triples]
        beside = [at for at in beside if np.ptp(values[:, at : at + 3], axis=0).any()]
        choices += [{start: ACCELERATION, at: ROTATION} for at in beside[:1]]
        choices.append({start: ACCELERATION})
        heavy = [] if fits else heavy
    if heavy or (free and not triples):
        # A sensor's counts are whole, and are large on neighbouring axes too.
        likelier = (values[:, heavy] % 1).any() and 1 not in np.diff(heavy)
        choices.insert(0 if likelier else len(choices), {at: ["fz"] for at in heavy or free[-1:]})
    return [reading(columns=_with(names, choice)) for choice in choices]


def _values(rows: Sequence[Sequence[str]]) -> Floats:
    """Those of the rows that are as wide as the first; NaN for words."""
    width = len(rows[0]) - (not rows[0][-1]) if rows else 0
    whole = [[*map(_value, row[:width])] for row in rows if len(row) >= width]
    values = np.array(whole, float).reshape(len(whole), width)
    return np.where(np.isfinite(values), values, np.nan)


def _value(cell: str) -> float:
    try:
        return to_number(cell, "", 0)
    except KinawareError:
        return math.nan if (seconds := moment_s(cell)) is None else seconds


def _clock_names(values: Floats) -> list[str]:
    """`t` for the first column that keeps rising, and is not just the number of the row."""
    names = ["_"] * values.shape[1]
    with np.errstate(invalid="ignore"):
        steps = np.diff(values, axis=0)
        rising = [at for at, own in enumerate(steps.T) if own.any() and (own >= 0).all()]
        if _starts_with_ros_stamp(values):
            return ["sec", "nanosec", *names[2:]]
    timing = [at for at in rising if (steps[:, at] != 1).any()]
    if timing:
        names[max(timing[:3], key=lambda at: round((steps[:, at] > 0).mean(), 1))] = "t"
    elif rising:
        names[rising[0]] = "index"
    return names


def _starts_with_ros_stamp(values: Floats) -> bool:
    """Whole seconds that many rows share, and nanoseconds."""
    stamps = values[:, :2]
    if min(values.shape) < 3 or (stamps % 1).any() or not 1e6 < stamps[:, 1].max() < 1e9:
        return False
    steps = np.diff(stamps, axis=0)
    return bool((steps @ [1, 1e-9] > 0).all() and steps[:, 0].mean() < 0.5)


def _misfit(triple: Floats) -> float:
    """How far its size is from gravity's in m/s² or g, as a logarithm."""
    sizes = np.maximum(np.linalg.norm(triple, axis=1), 1e-9)
    constant = np.count_nonzero(np.ptp(triple, axis=0) == 0)
    return 0.1 * constant + min(float(np.abs(np.log(sizes / g)).mean()) for g in (GRAVITY_M_S2, 1))


def _with(names: list[str], choice: dict[int, Sequence[str]]) -> str:
    names = list(names)
    for start, own in choice.items():
        names[start : start + len(own)] = own
    return ",".join(names)
