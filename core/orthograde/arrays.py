"""The array types and constants that the package shares, and quantiles that are quick to import."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Pixels = NDArray[np.float32]
Numbers = NDArray[np.float64]
AnyFloats = NDArray[np.floating[Any]]

HALF_MAX = 65504.0  # the largest half float
REC709_LUMINANCE = (0.2126, 0.7152, 0.0722)


def quantiles(values: ArrayLike, shares: ArrayLike) -> Numbers:
    """NumPy's own imports masked arrays, which slows a small fit by a tenth."""
    rising = np.sort(values, axis=None)
    return np.asarray(np.interp(np.multiply(shares, len(rising) - 1), np.arange(len(rising)), rising))


def weighted_quantiles(values: AnyFloats, weights: Numbers, shares: ArrayLike) -> Numbers:
    order = np.argsort(values)
    totals = np.cumsum(weights[order])
    return np.asarray(np.interp(np.multiply(shares, totals[-1]), totals, values[order]))


def quantile(values: ArrayLike, share: float = 0.5) -> float:
    """Return the median by default."""
    return float(quantiles(values, share)) if np.size(values) else np.nan
