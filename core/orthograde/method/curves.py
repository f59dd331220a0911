"""Turning a channel's new values into a curve of few knots."""

import numpy as np

from orthograde.arrays import Numbers
from orthograde.look.steps import MAX_KNOTS, Curve


def curve_through(x: Numbers, y: Numbers, knots: int = MAX_KNOTS, tolerance: float = 1e-6) -> Curve:
    """Return a curve through as few of the points as follow them all, adding the worst-fitted first."""
    x, first = np.unique(x, return_index=True)
    y = np.maximum.accumulate(y[first])
    chosen = np.zeros(len(x), bool)
    chosen[[0, -1]] = True
    for _ in range(knots - 2):
        errors = np.abs(np.interp(x, x[chosen], y[chosen]) - y)
        worst = errors.argmax()
        if errors[worst] <= tolerance:
            break
        chosen[worst] = True
    return Curve(x[chosen], y[chosen])
