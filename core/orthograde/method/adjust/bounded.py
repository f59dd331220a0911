"""Least squares under linear inequalities, which SciPy has only by slow iterations."""

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

from orthograde.arrays import Numbers


class BoundedQuadratic:
    """Finds the x with the least x' H x / 2 + g' x for which A x >= b. There must be such an x."""

    def __init__(self, hessian: Numbers) -> None:
        self._unwhiten = solve_triangular(cholesky(hessian), np.eye(len(hessian)))

    def minimum(self, gradient: Numbers, rows: Numbers, bounds: Numbers) -> Numbers:
        # Whitened, this is the nearest point of a polyhedron, whose dual is non-negative least squares.
        free = -self._unwhiten @ (gradient @ self._unwhiten)
        dual = np.vstack([(rows @ self._unwhiten).T, bounds - rows @ free])
        dual /= np.linalg.norm(dual[:-1], axis=0)
        scale = max(float(dual[-1].max()), 1.0)
        dual[-1] /= scale
        goal = np.eye(len(dual))[-1]
        residual = dual @ nnls(dual, goal, maxiter=5000)[0] - goal
        return np.asarray(free - self._unwhiten @ residual[:-1] * (scale / residual[-1]))
