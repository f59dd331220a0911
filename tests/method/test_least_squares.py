import numpy as np
import pytest
from scipy.optimize import lsq_linear

from orthograde.method.least_squares import constrained_least_squares


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("bound", [0.01, 0.2, 100])
def test_box_limits_agree_with_scipys_bounded_solver(seed, bound):
    rng = np.random.default_rng(seed)
    rows, goal = rng.normal(size=(30, 8)), rng.normal(size=30)
    found = constrained_least_squares(rows, goal, np.vstack([np.eye(8), -np.eye(8)]), np.full(16, -bound))
    assert found == pytest.approx(lsq_linear(rows, goal, (-bound, bound), method="bvls").x, abs=1e-8)
