"""The four decoupled moments of one channel (Canham et al., arXiv:2212.02953): measuring and imposing them.

Values come with weights that sum to 1, so they may be pixels or the bins of a histogram.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from orthograde.arrays import Numbers
from orthograde.method.solvers import flow, root_between

NAMES = ("mean", "variance", "skewness", "ortho-kurtosis")

# A smaller spread than this, for the values' size, is rounding error. Near black, the size counts as this.
_FLAT, _LEAST_SIZE = 1e-6, 1e-3
# A moment this near its target has reached it.
_REACHED = 1e-6
# A skewness that is out of reach is followed this far: at the pole all values but one would merge.
_TOWARDS_POLE = 0.99
# How near z / (1 - t z) may come to its pole.
_POLE_MARGIN = 1e-9
# Under this mean square the flow has run out of room: the values have bunched into three.
_STALLED = 1e-6


class Moments(NamedTuple):
    """Flat values have no skewness, and those whose skew cannot be removed have no ortho-kurtosis."""

    mean: float
    variance: float
    skewness: float | None
    ortho_kurtosis: float | None


def measure(values: Numbers, weights: Numbers) -> Moments:
    """Return the decoupled moments."""
    mean = float(weights @ values)
    if is_flat(values, weights):
        return Moments(mean, 0.0, None, None)
    normalised, unskewed = with_skewness(values, weights, 0.0)
    kurtosis = float(weights @ np.square(normalised * normalised)) if unskewed else None
    return Moments(mean, float(weights @ (values - mean) ** 2), _skewness(values, weights), kurtosis)


def impose(values: Numbers, weights: Numbers, target: Moments, count: int) -> tuple[Numbers, list[str]]:
    """Give the values the first `count` moments of `target`, keeping their order.

    Returns the new values, and the names of the moments that were out of reach.
    """
    if count == 0:
        return values, []
    if count == 1 or is_flat(values, weights):
        missed = list(NAMES[1:count]) if target.variance > 0 else []
        return values + (target.mean - weights @ values), missed

    shape, reached = standardise(values, weights), [True] * 4
    if count == 4:
        reached[3] = False
        normalised, unskewed = with_skewness(shape, weights, 0.0)
        if unskewed and target.ortho_kurtosis is not None:
            shape, reached[3] = with_kurtosis(normalised, weights, target.ortho_kurtosis)
    if count >= 3 and target.skewness is not None:
        shape, reached[2] = with_skewness(shape, weights, target.skewness)
    missed = [name for name, done in zip(NAMES, reached, strict=True) if not done and target.variance > 0]
    return shape * np.sqrt(target.variance) + target.mean, missed


def by_channel(names: str, channels: Sequence[Moments]) -> dict[str, dict[str, float | None]]:
    """Return moments in the form that a look's record holds."""
    return {name: moments._asdict() for name, moments in zip(names, channels, strict=True)}


def is_flat(values: Numbers, weights: Numbers) -> bool:
    mean = weights @ values
    return bool(np.sqrt(weights @ (values - mean) ** 2) <= _FLAT * max(abs(float(mean)), _LEAST_SIZE))


def standardise(values: Numbers, weights: Numbers) -> Numbers:
    """Return the values with zero mean and unit variance."""
    centred = values - weights @ values
    return np.asarray(centred / np.sqrt(weights @ (centred * centred)))


def with_skewness(values: Numbers, weights: Numbers, skewness: float) -> tuple[Numbers, bool]:
    """Return standardised values moved along z / (1 - t z), and whether they reached that skewness."""
    z = standardise(values, weights)

    @cache  # the search asks for both ends again
    def excess(t: float) -> float:
        return _skewness(z / (1 - t * z), weights) - skewness

    start = excess(0.0)
    if abs(start) < 1e-12:
        return z, True
    limit = (1 - _POLE_MARGIN) / float(z.max() if start < 0 else z.min())
    end = excess(limit)
    if start * end <= 0:
        t = root_between(excess, 0.0, limit, 1e-12)
    elif abs(end - start) < _REACHED:  # two values: no curve changes their skewness
        return z, abs(start) < _REACHED
    else:
        t = _TOWARDS_POLE * limit
    return standardise(z / (1 - t * z), weights), start * end <= 0


def with_kurtosis(normalised: Numbers, weights: Numbers, kurtosis: float) -> tuple[Numbers, bool]:
    """Flow unskewed, standardised values to that fourth moment, and say whether they reached it.

    The fourth moment itself is the clock, so the flow's end is known beforehand.
    """

    def velocity(n: Numbers) -> Numbers:
        r = kurtosis_direction(n, weights)
        return r * (0.25 / max(float(weights.dot(r * r)), _STALLED / 10))

    def has_room(n: Numbers) -> bool:
        return bool(weights @ kurtosis_direction(n, weights) ** 2 > _STALLED)

    start = float(weights @ np.square(normalised * normalised))
    if abs(kurtosis - start) < 1e-9 or not has_room(normalised):
        return normalised, abs(kurtosis - start) < _REACHED
    moved, reached = flow(velocity, normalised, kurtosis - start, has_room)
    return standardise(moved, weights), reached


def kurtosis_direction(n: Numbers, weights: Numbers) -> Numbers:
    """Return n^3 less its projection on 1, n and n^2: the move that leaves three moments alone."""
    square = n * n
    weighted = weights * square
    third, fourth, fifth = (
        float(weighted.dot(n)),
        float(weighted.dot(square)),
        float(weighted.dot(square * n)),
    )
    # 1, n and n^2 - 1 are orthogonal here, so each projection is one ratio.
    along_square = (fifth - third) / max(fourth - 1, 1e-12)
    return (square - along_square * n - fourth) * n + (along_square - third)


def _skewness(values: Numbers, weights: Numbers) -> float:
    centred = values - weights.dot(values)
    square = centred * centred
    return float(square.dot(weights * centred) / weights.dot(square) ** 1.5)
