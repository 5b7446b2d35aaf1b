"""Bring values of very different sizes into the range that a network takes."""

import numpy as np

from kinaware.signal.samples import Floats


def arcsinh(values: Floats) -> Floats:
    """Linear near zero and logarithmic far from it. NumPy's own takes several times as long."""
    result = values * values
    result += 1
    np.sqrt(result, out=result)
    result += np.abs(values)
    np.log(result, out=result)
    return np.copysign(result, values, out=result)
