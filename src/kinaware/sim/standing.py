"""A simulated person on a floor: steps on, sways, jumps, and steps off."""

from collections.abc import Sequence

import numpy as np

from kinaware.signal.planar import Point
from kinaware.signal.samples import GRAVITY_M_S2, Floats

MASS_KG = 70.0
#: Seconds, and force in body weights. The jump's impulses add up to nothing.
_VISIT = (
    *((0.0, 0.0), (2.0, 0.0), (2.6, 1.0), (5.0, 1.0)),
    *((5.2, 0.4), (5.4, 1.0), (5.55, 2.2), (5.72, 2.2), (5.8, 0.0)),
    *((6.2, 0.0), (6.26, 3.5), (6.5, 1.0), (6.7, 0.7), (7.0, 1.0)),
    *((10.0, 1.0), (10.6, 0.0), (12.0, 0.0)),
)


def cell_forces_n(cells_m: Sequence[Point], rate_hz: float, seed: int = 0) -> Floats:
    """A row for each sample of one visit, and a column for each cell that bears the tile."""
    t = np.arange(0, _VISIT[-1][0], 1 / rate_hz)
    force_n = np.interp(t, *np.transpose(_VISIT)) * MASS_KG * GRAVITY_M_S2
    cells = np.array(cells_m)
    sway_m = 0.01 * np.column_stack([np.sin(1.9 * t), np.cos(1.2 * t)])
    # The smallest forces on the cells that give this total and these moments about the middle.
    levers = np.vstack([np.ones(len(cells)), (cells - cells.mean(axis=0)).T])
    shares = np.column_stack([np.ones(len(t)), sway_m]) @ np.linalg.pinv(levers).T
    noise_n = np.random.default_rng(seed).normal(0, 0.2, shares.shape)
    return np.asarray(shares * force_n[:, None] + noise_n)
