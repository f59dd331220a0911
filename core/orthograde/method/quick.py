"""Functions that are several times as fast as NumPy's own, which it vectorises only for AVX-512."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from orthograde.arrays import Pixels

Floats = TypeVar("Floats", bound=NDArray[np.floating[Any]])

# Its square is still a float32.
_LARGEST = 1e18


def power(values: Floats, exponent: float) -> Floats:
    """Return sign(x) * |x| ^ exponent, for a positive exponent."""
    signed = not values.min(initial=0) >= 0
    with np.errstate(divide="ignore"):
        result: Any = np.log(np.abs(values) if signed else values)
    result *= exponent
    powered: Floats = np.exp(result, out=result)
    if signed:
        np.copysign(powered, values, out=powered)
    return powered


def arcsinh(values: Floats) -> Floats:
    """Near 0, it is exact only to the rounding of 1."""
    sizes: Any = np.minimum(np.abs(values), _LARGEST)
    sizes += np.sqrt(sizes * sizes + 1)
    signed: Floats = np.copysign(np.log(sizes, out=sizes), values, out=sizes)
    return signed


def angle(x: Pixels, y: Pixels) -> Pixels:
    """Return radians from -pi to pi, to within 0.005."""
    across, up = np.abs(x), np.abs(y)
    # The tangent of the angle from the diagonal, where a parabola is near enough to the arctangent.
    slope = (up - across) / (up + across + 1e-30)
    from_upright = slope * (np.pi / 4 + 0.273 - 0.273 * np.abs(slope)) - np.pi / 4
    return np.asarray(np.copysign(np.pi / 2 + np.sign(x) * from_upright, y))
