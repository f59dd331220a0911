"""Measuring grain: in the flat parts of a picture, in the change between frames, or against a clean twin.

Each takes tiles from tiles.cut_tiles, and gives None where there is nothing but even colour.
"""

from dataclasses import dataclass, replace

import numpy as np

from orthograde.arrays import Numbers, Pixels
from orthograde.method.grain import response
from orthograde.method.grain.flat import Chosen, find_flat, octave_stops
from orthograde.method.grain.response import codes_per_unit
from orthograde.method.grain.shape import fit_shape
from orthograde.method.grain.spectrum import (
    Spectrum,
    coarse_energies,
    levelled,
    measure_spectrum,
    without_shading,
)
from orthograde.method.grain.tiles import as_blocks, as_tiles
from orthograde.method.grain.under_detail import through_detail
from orthograde.method.grain.verdict import Verdict, judge

# With this share of its pixels at the picture's black or white, a block has lost much of its grain.
_CLIPPED = 0.3
# A twin's block with this many times the usual variance holds a repair or a slip, not grain.
_FAR_OFF = 30.0
# In 8-bit codes. Twins that are closer differ only by rounding. Those whose blocks' means are further
# apart, and further than their grain explains, are not twins.
_SAME, _OTHER_PICTURE = 0.05, 8.0
# If twins differ this many times more overall than in this flattest share, the degrain took detail too.
_LEAKED, _FLATTEST = 1.5, 0.3
# Blocks with detail count in full while each octave's mean variance stays within this many times the
# flattest's. The rest have a small say, for the sake of brightnesses that only they show.
_AS_FLAT, _SAY_OF_DETAIL = 1.25, 0.02
# Tiles hold still if their blocks change by less than this many codes. This share of them must.
_STEADY, _LEAST_STEADY = 3.0, 0.2
# Four flat blocks may have an edge between them. Their tile then has this many times a quiet one's energy.
_STEPPED = 3.5
_BLOCKS_FOR_SHAPE = 1000
_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Measurement:
    """`spectrum` is in units of `response`. `bends` holds each channel's skew and tails. `blocks` counts
    those measured at each level, in each channel."""

    verdict: Verdict
    response: Numbers
    spectrum: Spectrum
    bends: Numbers
    blocks: Numbers


def measure_still(tiles: Pixels) -> Measurement | None:
    blocks = as_blocks(tiles)
    found = _in_flat_blocks(blocks, blocks)
    return found and replace(found, spectrum=levelled(found.spectrum))


def measure_change(first: Pixels, second: Pixels) -> Measurement | None:
    """Measure on two frames of a shot. Wherever the picture holds still, its detail cancels."""
    still = measure_still(first)
    levels = [as_blocks(each).mean(axis=(2, 3)) for each in (first, second)]
    drift = np.abs(levels[1] - levels[0]) * codes_per_unit(np.maximum(*levels))
    steady = drift.reshape(len(first), -1).mean(axis=1) < _STEADY
    steady &= (first != second).any(axis=(1, 2, 3))  # a repeated frame tells nothing
    if steady.mean() < _LEAST_STEADY:
        return still
    before, after = as_blocks(first[steady]), as_blocks(second[steady])
    moving = _in_flat_blocks((after - before) / np.float32(np.sqrt(2)), (after + before) / 2)
    if moving is None or moving.verdict is Verdict.DETAIL:
        return still
    # A difference has no skew, and half the tails.
    sure = still is not None and still.verdict is Verdict.GRAIN
    return replace(moving, bends=still.bends) if still and sure else moving


def measure_twins(grainy: Pixels, clean: Pixels) -> Measurement | None:
    field, levels = as_blocks(grainy - clean), as_blocks(clean)
    chosen = np.ptp(field, axis=(2, 3)).any(axis=1)
    if not chosen.any():
        return None
    codes = field * codes_per_unit(np.maximum(levels, levels + field / 2))
    variances = np.square(without_shading(codes)).mean(axis=(1, 2, 3))
    apart = np.sqrt(np.median(variances[chosen]))
    verdict = Verdict.GRAIN if apart > _SAME else Verdict.CLEAN
    detail = np.square(without_shading(levels * codes_per_unit(levels.mean((2, 3), keepdims=True)))).mean(
        (1, 2, 3)
    )
    flattest = chosen & (detail <= np.quantile(detail[chosen], _FLATTEST))
    if apart > _SAME and variances[chosen].mean() > _LEAKED**2 * variances[flattest].mean():
        verdict = Verdict.DOUBTFUL
    if np.median(np.abs(codes[chosen].mean(axis=(2, 3)))) > max(_OTHER_PICTURE, apart):
        verdict = Verdict.DETAIL
    chosen &= variances <= _FAR_OFF * apart**2

    blocks, under = field[chosen], levels[chosen]
    curve = _response(blocks, under, np.ones(1))
    pure = _without_lost_detail(blocks / response.strength_at(curve, under), detail[chosen])
    if not pure.all():
        curve = _response(blocks, under, np.where(pure, 1, _SAY_OF_DETAIL).reshape(-1, 1, 1, 1))
        chosen[chosen] = pure
    return _measured(verdict, field, levels, chosen, curve)


def _without_lost_detail(noise: Pixels, detail: Pixels) -> Chosen:
    """Choose as many blocks, from the flattest on, as differ from their twins no more than the flattest do.

    Near detail, twins also differ by what the degrain took away or shifted. That would be spread over the
    flat areas, which are where grain is seen.
    """
    order = np.argsort(detail)
    energies = 4 ** octave_stops(noise)[order, 1:]
    means = np.cumsum(energies, axis=0) / np.arange(1, len(order) + 1)[:, np.newaxis]
    last = np.flatnonzero((means <= _AS_FLAT * means[int(_FLATTEST * len(order))]).all(axis=1))[-1]
    return np.asarray(detail <= detail[order[last]])


def _in_flat_blocks(field: Pixels, picture: Pixels) -> Measurement | None:
    if not len(field):
        return None
    ends = picture.min(axis=(0, 2, 3), keepdims=True), picture.max(axis=(0, 2, 3), keepdims=True)
    clear = ((picture == ends[0]) | (picture == ends[1])).mean(axis=(2, 3)).min(axis=1) < _CLIPPED
    varied = np.ptp(field, axis=(2, 3)).any(axis=1)
    usable = clear & varied
    if not usable.any():
        return None
    levels = picture.mean(axis=(2, 3))
    flat = find_flat(field, levels, usable)
    means = levels[..., np.newaxis, np.newaxis]
    curve = _response(field[flat], means[flat], np.ones(1))
    showing = through_detail(curve, field[usable], levels[usable], flat[usable])
    # Grain leaves no block quite even, unless it is black or white.
    mostly_even = np.sum(clear & ~varied) > flat.sum()
    verdict = Verdict.CLEAN if mostly_even else judge(field[flat], levels[flat], showing)
    return replace(_measured(verdict, field, means, flat, curve), response=showing.response)


def _response(blocks: Pixels, levels: Pixels, weights: Numbers) -> Numbers:
    """`levels` has a value for each pixel of the blocks, or one for each block."""
    curve = response.USUAL
    for _ in range(_ROUNDS):
        energies = np.square(without_shading(blocks / response.strength_at(curve, levels)))
        if levels.shape != blocks.shape:
            energies = energies.mean((2, 3), keepdims=True)
        curve = response.corrected(curve, levels, energies, weights)
    return curve


def _measured(verdict: Verdict, field: Pixels, levels: Pixels, chosen: Chosen, curve: Numbers) -> Measurement:
    ours, blocks, each_pixel = levels[chosen], field[chosen], levels.shape == field.shape
    noise = _weighted(blocks, ours, curve)

    whole = np.repeat(chosen.reshape(-1, 4).all(axis=1), 4)
    under = as_tiles(np.broadcast_to(levels[whole], field[whole].shape))
    under = under if each_pixel else under.mean(axis=(2, 3), keepdims=True)
    tiles = _weighted(as_tiles(field[whole]), under, curve)
    if len(tiles) and not each_pixel:
        coarse = coarse_energies(tiles)
        tiles = tiles[coarse <= _STEPPED * np.quantile(coarse, 0.25)]

    some = slice(None, None, 1 + len(blocks) // _BLOCKS_FOR_SHAPE)
    plain = without_shading(blocks[some] / response.strength_at(curve, ours[some]))
    bends = np.array([fit_shape(plain[:, c]) for c in range(3)])
    counts = response.by_level(ours, np.ones(1)) / ours[0, 0].size
    return Measurement(verdict, curve, measure_spectrum(noise, tiles), bends, counts)


def _weighted(pieces: Pixels, levels: Pixels, curve: Numbers) -> Pixels:
    """Return noise in units of the response. Its spectrum varies a little, so where it shows counts most."""
    strengths = response.strength_at(curve, levels)
    visible = np.square(strengths * codes_per_unit(levels)).mean(axis=(2, 3), keepdims=True)
    return np.asarray(pieces / strengths * np.sqrt(visible * len(visible) / (visible.sum(axis=0) + 1e-30)))
