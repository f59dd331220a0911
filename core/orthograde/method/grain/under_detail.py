"""The response at brightnesses that have no flat block: from the grain that shows through detail.

Detail fades towards the finest frequencies faster than fine grain does, and an edge fills only one direction.
So where a block's middle frequencies hold little more than grain in some direction, its finest hold nothing
else.
"""

from dataclasses import dataclass

import numpy as np

from orthograde.arrays import Numbers, Pixels
from orthograde.method.grain import response
from orthograde.method.grain.flat import Chosen, kurtosis
from orthograde.method.grain.spectrum import DIRECTIONS, groups, ring, transform
from orthograde.method.grain.tiles import BLOCK

# Coarse, middle and finest frequencies, in half cycles a block.
_RINGS = ((2.1, 5.7), (5.7, 10.0), (10.0, np.inf))
# Noise reduction and codecs give grain heavier tails than a Gaussian's. They smooth the flattest blocks most
# and spare the grain beside detail. Each pair below is for the two ends of this range of kurtosis.
_UNTOUCHED_TO_SMOOTHED = (3.0, 3.15)
# Detail is counted in variances of the grain. This much in the middle halves the say of the finest, and
# this share of it is left in them.
_SOME_DETAIL, _LEFT_IN_FINEST = 0.4, (0.4, 0.1)
# Blocks with these many times the expected variance have half a say: they were wiped, or they are texture.
_WIPED, _TEXTURED = (0.4, 0.6), 3.0
# Coarse grain fades faster than detail. Its finest frequencies tell nothing if they are the first of these
# shares of its coarse ones, and are believed from the second.
_TOO_COARSE = np.log([0.01, 0.02])
# Each round lets stronger blocks in, so with many the response would climb on to texture.
_ROUNDS = 3
# A block is plain if its middle and finest frequencies are within these many stops of the grain's.
_PLAIN = (0.35, 0.25)
# Grain leaves many blocks plain, and texture few. So the response may start to rise where the first of these
# shares of a brightness's blocks are, and rises in full from the second. Levels share with those near them.
_ENOUGH_PLAIN = (0.05, 0.25)
_NEAR = np.exp(-np.abs(response.STOPS - response.STOPS[:, np.newaxis]) / 0.75)


@dataclass(frozen=True, eq=False)
class Showing:
    """How a grain shows in the whole picture.

    `codes` is its RMS. `plain` is the share of blocks that hold it and little else. `excess` is how many
    stops the median block's finest frequencies have over it.
    """

    response: Numbers
    codes: float
    plain: float
    excess: float


def through_detail(curve: Numbers, field: Pixels, levels: Pixels, flat: Chosen) -> Showing:
    """Extend the response of the `flat` blocks to all of them. `levels` is (blocks, 3)."""
    directions = groups(BLOCK).reshape(-1, DIRECTIONS, BLOCK**2).sum(axis=0)
    members = np.array([ring(BLOCK, *edges) * directions for edges in _RINGS])
    sizes = members.sum(axis=2)
    energies = np.tensordot(np.square(transform(field), dtype=float), members, (2, 2)) / sizes

    def in_units_of(curve: Numbers) -> Numbers:
        strengths = response.strength_at(curve, levels).astype(float)
        return np.asarray(energies / np.square(strengths)[..., np.newaxis, np.newaxis])

    grain = in_units_of(curve)[flat].mean(axis=0) + 1e-12

    def stops_over(curve: Numbers) -> Numbers:
        """Return (blocks, 2), for the middle and the finest frequencies."""
        ratios = in_units_of(curve).sum(axis=1) / grain.sum(axis=0)
        return np.asarray(np.log2(ratios[:, 1:].mean(axis=2) + 1e-12) / 2)

    heaviness = kurtosis(field[flat])
    left, wiped = (np.interp(heaviness, _UNTOUCHED_TO_SMOOTHED, each) for each in (_LEFT_IN_FINEST, _WIPED))
    found = curve
    for _ in range(_ROUNDS):
        _, middle, finest = np.moveaxis(in_units_of(found) / grain, 2, 0)
        detail = np.maximum(middle.mean(axis=1, keepdims=True) - 1, 0)
        says = sizes[2] / sizes[2].sum() / (1 + (detail / _SOME_DETAIL) ** 2)
        ratios = np.clip(np.sum(says * (finest - left * detail), axis=2) / says.sum(axis=2), 1e-3, 1e3)
        weights = says.sum(axis=2) / (1 + (wiped / ratios) ** 4 + (ratios / _TEXTURED) ** 4)
        found = response.corrected(found, levels, ratios, weights)
    coarse, _, finest = grain.mean(axis=(0, 2))
    change = (found / curve) ** np.interp(np.log(finest / coarse), _TOO_COARSE, [0, 1])

    plain = np.all(np.abs(stops_over(curve * change)) < _PLAIN, axis=1, keepdims=True).astype(float)
    shares = _NEAR @ response.by_level(levels, plain) / (_NEAR @ response.by_level(levels, np.ones(1)))
    found = curve * np.minimum(change, change ** np.interp(shares, _ENOUGH_PLAIN, [0, 1]))

    over = stops_over(found)
    variances = np.sum(grain * sizes, axis=(1, 2)) / BLOCK**2
    in_codes = response.strength_at(found, levels) * response.codes_per_unit(levels) * np.sqrt(variances)
    return Showing(
        found,
        codes=float(np.sqrt(np.square(in_codes).mean())),
        plain=float((np.abs(over) < _PLAIN).all(axis=1).mean()),
        excess=float(np.median(over[:, 1])),
    )
