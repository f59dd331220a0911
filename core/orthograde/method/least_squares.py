"""Least squares under linear inequalities. SciPy's general solvers take tens of milliseconds for this."""

from collections.abc import Callable

import numpy as np

from orthograde.arrays import Numbers
from orthograde.method.solvers import non_negative_least_squares


def constrained_least_squares(
    rows: Numbers,
    goal: Numbers,
    limits: Numbers,
    floors: Numbers,
    non_negative: Callable[[Numbers, Numbers], Numbers] = non_negative_least_squares,
) -> Numbers:
    """Return the z that minimises |rows z - goal| with limits z >= floors.

    `rows` must have full column rank, and the limits must leave some z. After a QR factorisation this is
    the nearest point of a polytope, whose dual is non-negative least squares (Lawson and Hanson).
    """
    # With the goal as one more column, Q need never be formed.
    count = rows.shape[1]
    r = np.asarray(np.linalg.qr(np.column_stack([rows, goal]), "r"))[:count]
    inverse = np.linalg.inv(r[:, :count])
    free = inverse @ r[:, count]
    dual = np.vstack([(limits @ inverse).T, floors - limits @ free])
    if dual[-1].max() <= 0:
        return np.asarray(free)
    dual /= np.linalg.norm(dual[:-1], axis=0) + 1e-300
    # Scaled so that the distance is near 1, where the last division below is well conditioned.
    distance = dual[-1].max()
    dual[-1] /= distance
    unit = np.eye(len(dual))[-1]
    residual = dual @ non_negative(dual, unit) - unit
    return np.asarray(free - distance * inverse @ residual[:-1] / residual[-1])
