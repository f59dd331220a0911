"""Weighted histograms whose bins sit at their members' means.

Every step of the method is pointwise and depends only on averages, so these can stand in for the pixels.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from orthograde.arrays import AnyFloats, Numbers
from orthograde.method import quick

# Enough that binning moves no moment visibly, even where a curve has no limits.
_FINE_BINS = 2048


@dataclass(frozen=True)
class Histogram:
    """Rising values, or colours of shape (N, 3), with positive weights that sum to 1."""

    values: Numbers
    weights: Numbers

    def shares_under(self, levels: Numbers) -> Numbers:
        """For one channel, return how much of the weight lies under each level."""
        return np.asarray(np.interp(levels, self.values, np.cumsum(self.weights) - self.weights / 2))


def bin_values(values: AnyFloats, weights: Numbers, bins: int = _FINE_BINS) -> Histogram:
    """Bin one channel. The least and the greatest value each get a bin of their own."""
    cells = _cells(values, weights, bins) + 1
    cells[values == values.max()] = bins + 1
    cells[values == values.min()] = 0
    binned = _merge(cells, values[:, np.newaxis], weights)
    return Histogram(binned.values[:, 0], binned.weights)


def bin_colours(colours: AnyFloats, axes: AnyFloats, weights: Numbers, bins: tuple[int, ...]) -> Histogram:
    """Bin colours on a grid laid over `axes`, which holds their coordinates with shape (3, N)."""
    cells = np.zeros(len(weights), np.intp)
    for axis, count in zip(axes, bins, strict=True):
        cells = cells * count + _cells(axis, weights, count)
    return _merge(cells, colours, weights)


def _cells(values: AnyFloats, weights: Numbers, bins: int) -> NDArray[np.intp]:
    """Number the bins: narrow near the mean and wider in the tails, so outliers cannot use them up."""
    offsets = values - float(np.einsum("i,i", weights, values))
    spread = float(np.einsum("i,i", weights, np.abs(offsets)))
    if spread < 1e-20:
        return np.zeros(len(values), np.intp)
    position = quick.arcsinh(offsets / spread)
    position -= position.min()
    return np.asarray(position * ((bins - 0.5) / max(float(position.max()), 1e-6)), np.intp)


def _merge(cells: NDArray[np.intp], columns: AnyFloats, weights: Numbers) -> Histogram:
    totals = np.bincount(cells, weights)
    used = np.flatnonzero(totals > 0)
    sums = np.stack([np.bincount(cells, weights * column)[used] for column in columns.T])
    return Histogram((sums / totals[used]).T, totals[used] / totals.sum())
