"""Finding the blocks that hold grain and nothing else.

Detail only ever adds to grain, and mostly at low frequencies. So a flat block is quiet for its brightness,
its spectrum is not tilted, and its neighbours are the same. Strengths are in stops here. The constants were
tuned together, on real and synthetic grain that benchmarks/bench_grain.py leaves out.
"""

import numpy as np
from numpy.typing import NDArray

from orthograde.arrays import AnyFloats, Numbers, Pixels
from orthograde.method.grain import response
from orthograde.method.grain.spectrum import ring, transform, without_shading
from orthograde.method.grain.tiles import BLOCK

Chosen = NDArray[np.bool_]

GREY = np.array([0.25, 0.5, 0.25], np.float32)
# Shading, then coarse, middling and fine frequencies, in half cycles a block.
_OCTAVES = np.array([ring(BLOCK, *edges) for edges in ((1.2, 2.1), (2.1, 4.6), (4.6, 9), (9, np.inf))])
# What each counts towards a block's strength, and towards the tilt that betrays detail.
_STRENGTH = np.array([0, 0.125, 0.125, 0.75])
_TILT = 0.45 * np.array([0.1, 0.9, 0, -1])
# The share of blocks that lie under the first curve of strength, and how fast that curve may bend.
_QUIETEST, _BEND = 0.05, 0.07
# Far under the curve is no better than over it: there, a codec or the clipping has wiped the grain out.
_WIPED, _WIPED_SLOPE, _WIPED_GRACE = -1.0, 0.5, 0.2
# The say of a tile's other three blocks, and the most that one of them counts for.
_NEIGHBOURS, _WORST_NEIGHBOUR = 0.75, 1.5
# Blocks are flat within a margin of the best percent. Grain that is itself uneven widens the margin.
_BEST, _MARGIN, _OWN_MARGIN = 0.01, 0.2, 0.3
_ROUNDS, _ENVELOPE_ROUNDS = 4, 15
# A big picture's curve must be as stiff as a small one's, or it would follow the detail.
_MOST_BLOCKS_COUNTED = 300
# Grain is everywhere, so it is at most this many stops over the smoothest share of the mid-tones, and this
# much more for each stop that is darker. A codec may wipe out grain that is fainter than this many codes.
_OVER_SMOOTHEST, _SMOOTHEST, _MORE_IN_SHADOWS, _FAINT = 1.0, 0.03, 0.3, 2.5
# Mid-tones lie above this light, and under this share of the brightest block's. It takes a few to tell.
_BLACK, _WHITE, _LEAST_MID_TONES = 0.01, 0.8, 20
# A block is burnt out if it is over this share of the brightest, and this many stops under the smoothest.
_BURNT, _BURNT_SMOOTH = 0.9, 2.0


def octave_stops(field: Pixels) -> Numbers:
    """Return (blocks, 4): the strength of each block's grey, from shading to the finest frequencies."""
    grey = np.einsum("c,ncyx->nyx", GREY, field)[:, np.newaxis]
    energies = np.square(transform(grey))[:, 0] @ (_OCTAVES.T / _OCTAVES.sum(axis=1))
    return np.asarray(np.log2(energies + 1e-30) / 2)


def kurtosis(field: Pixels) -> float:
    """Return that of the median block's grey: about 3 for grain, and more for sparse marks."""
    grey = without_shading(np.einsum("c,ncyx->nyx", GREY, field)[:, np.newaxis])
    squares = np.square(grey, dtype=np.float64) + 1e-30
    return float(np.median(np.square(squares).mean(axis=(1, 2, 3)) / squares.mean(axis=(1, 2, 3)) ** 2))


def find_flat(field: Pixels, levels: Pixels, usable: Chosen) -> Chosen:
    """Return which of the `usable` blocks are flat: at least one. `levels` is (blocks, 3)."""
    stops = octave_stops(field)
    strength, tilt = stops @ _STRENGTH, stops @ _TILT
    usable = _plausible(strength, levels @ GREY, usable)
    shares = np.maximum(1 - np.abs(response.positions(levels @ GREY)[:, None] - np.arange(response.SIZE)), 0)

    def above_curve(weights: AnyFloats) -> Numbers:
        counts = weights @ shares
        means = weights * strength @ shares / (counts + 1e-9)
        counted = counts * min(1, _MOST_BLOCKS_COUNTED / counts.sum())
        return np.asarray(strength - shares @ response.smooth_curve(means, counted, _BEND))

    above = above_curve(usable * 1.0)
    for _ in range(_ENVELOPE_ROUNDS):
        pull = np.where(above > 0, _QUIETEST, 1 - _QUIETEST)
        above = above_curve(usable * pull / np.maximum(np.abs(above), 0.1))

    unevenness = 0.1
    for _ in range(_ROUNDS):
        flat = _near_the_best(above, tilt, usable, _MARGIN + unevenness)
        above = above_curve(flat * 1.0)
        unevenness = float(np.std(np.append(above[flat & (above < 0)], 0)))
    return flat


def _plausible(strength: Numbers, greys: Pixels, usable: Chosen) -> Chosen:
    """Leave out what is too strong, as a lawn is under a clean sky, and highlights that have burnt out."""
    mid_tones = usable & (greys > _BLACK) & (greys < _WHITE * greys.max())
    if mid_tones.sum() < _LEAST_MID_TONES:
        return usable
    in_codes = strength + np.log2(response.codes_per_unit(greys))
    smoothest = np.quantile(in_codes[mid_tones], _SMOOTHEST)
    stops = np.log2(np.maximum(greys, _BLACK / 3))
    darker = np.maximum(np.median(stops[mid_tones & (in_codes <= smoothest)]) - stops, 0)
    most = max(smoothest + _OVER_SMOOTHEST, np.log2(_FAINT)) + _MORE_IN_SHADOWS * darker
    burnt_out = (greys > _BURNT * greys.max()) & (in_codes < smoothest - _BURNT_SMOOTH)
    return np.asarray(usable & (in_codes <= most) & ~burnt_out)


def _near_the_best(above: Numbers, tilt: Numbers, usable: Chosen, margin: float) -> Chosen:
    own = np.maximum(above, -_WIPED_SLOPE * above - _WIPED_GRACE) + tilt
    own = np.where(usable, own - np.quantile(own[usable], _BEST), np.inf)
    by_tile = np.minimum(own, _WORST_NEIGHBOUR).reshape(-1, 4)
    others = ((by_tile.sum(axis=1, keepdims=True) - by_tile) / 3).ravel()
    together = (1 - _NEIGHBOURS) * own + _NEIGHBOURS * others
    best = np.quantile(together[usable], _BEST)
    flat = (together <= best + margin) & (own < best + margin + _OWN_MARGIN) & (above > _WIPED)
    return np.asarray(flat if flat.any() else together <= best)
