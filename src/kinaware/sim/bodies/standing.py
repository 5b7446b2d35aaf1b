"""The simulated person of the demos, as the cells under a tile feel them."""

from collections.abc import Sequence

import numpy as np

from kinaware.signal.planar import Point
from kinaware.signal.samples import Floats
from kinaware.sim.bodies.body import Body

MASS_KG = 70.0


def demo_visit() -> Body:
    body = Body(MASS_KG, seed=1).away(2).step_on().stand(2.5).jump(0.3).stand(2)
    body.crouch().stand(0.8).straighten().stand(1.5).jump(0.2).stand(1.5).step_off().away(2.5)
    return body.step().away(1.5)


def cell_forces_n(cells_m: Sequence[Point], rate_hz: float, whole_day: bool = False) -> Floats:
    """A row for each sample of one visit, and a column for each cell that bears the tile."""
    from kinaware.sim.bodies.day import day_visit  # a real floor starts sooner without SciPy

    samples, cells = (
        (day_visit(MASS_KG) if whole_day else demo_visit()).samples(rate_hz),
        np.array(cells_m),
    )
    force_n, sway_m = samples.channels["fz"], np.nan_to_num(samples.matrix(["copx", "copy"]))
    # The smallest forces on the cells that give this total and these moments about the middle.
    levers = np.vstack([np.ones(len(cells)), (cells - cells.mean(axis=0)).T])
    shares = np.column_stack([np.ones(len(force_n)), sway_m]) @ np.linalg.pinv(levers).T
    return np.asarray(shares * force_n[:, None])
