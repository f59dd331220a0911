"""Judging whether what the flattest blocks hold is grain at all. Strengths are in 8-bit video codes."""

from enum import Enum

import numpy as np

from orthograde.arrays import Numbers, Pixels
from orthograde.method.grain.flat import GREY, kurtosis, octave_stops
from orthograde.method.grain.response import codes_per_unit
from orthograde.method.grain.spectrum import without_shading
from orthograde.method.grain.tiles import CODEC_BLOCK
from orthograde.method.grain.under_detail import Showing

# Rounding to 8 bits alone leaves 0.3.
_VISIBLE = 0.5
# A codec's seams hold this many times the energy of the steps between other pixels: with some grain left
# beside them, and with none to speak of.
_SOME_SEAMS, _ONLY_SEAMS = 2.0, 8.0
# The log odds that it is detail and not grain, for a typical grainy plate. _odds_of_detail adds to them.
_TYPICAL_ODDS = -5.3
# A grain that is wrongly withheld is a fault too, so that takes better than even odds.
_ODDS_FOR_DOUBT, _ODDS_FOR_DETAIL = -1.25, 0.4
_RARE, _STRONGEST = 10.0, 24.0  # likelier to be sand or stone, and beyond any grain
# No grain is weaker, by this many stops, in one octave than in the next finer: that is a weave or a screen.
_PATTERNED = 1.2


class Verdict(Enum):
    GRAIN = "grain"
    DOUBTFUL = "doubtful"  # grain, or perhaps fine detail
    DETAIL = "detail"
    CLEAN = "clean"


def judge(field: Pixels, levels: Pixels, showing: Showing) -> Verdict:
    """`field` is the flat blocks, and `levels` their (blocks, 3) means."""
    codes = field * codes_per_unit(levels @ GREY)[:, None, None, None]
    strength = float(np.sqrt(np.median(np.square(without_shading(codes)).mean(axis=(1, 2, 3)))))
    grey = np.einsum("c,ncyx->nyx", GREY, codes)
    seams, between = np.mean([_seams(grey), _seams(grey.transpose(0, 2, 1))], axis=0)
    if strength < _VISIBLE or seams > _ONLY_SEAMS or (seams > _SOME_SEAMS and between < _VISIBLE):
        return Verdict.CLEAN

    octaves = np.median(octave_stops(codes), axis=0)
    _, coarse, middle, _ = octaves
    odds, strongest = _odds_of_detail(codes, octaves, levels, showing), max(strength, showing.codes)
    doubts = [odds > _ODDS_FOR_DOUBT, strongest > _RARE]
    if all(doubts) or odds > _ODDS_FOR_DETAIL or strongest > _STRONGEST or middle - coarse > _PATTERNED:
        return Verdict.DETAIL
    return Verdict.DOUBTFUL if any(doubts) else Verdict.GRAIN


def _odds_of_detail(codes: Pixels, octaves: Numbers, levels: Pixels, showing: Showing) -> float:
    """Weigh the signs of detail, none of which is enough alone.

    The weights are a logistic regression on photographs, as they are and with many kinds of grain, and on
    real sensor noise. benchmarks/bench_grain.py judges on others.
    """
    shading, coarse, middle, fine = octaves
    variances = np.square(np.einsum("c,ncyx->nyx", GREY, without_shading(codes))).mean(axis=(1, 2))
    unevenness = _scatter(np.log2(variances + 1e-12) / 2, levels)
    # Each is in stops, with its value on a typical grainy plate, and its weight.
    signs = (
        (np.log2(showing.plain + 0.02), -1.55, -0.5),  # grain is all that many blocks hold
        (showing.excess, 0.28, 1.43),  # it is most of the finest frequencies, all over the frame
        (np.log2(showing.codes + 0.01), 2.0, 1.98),  # it is seldom strong
        (shading - coarse, 0.25, 2.82),  # its spectrum levels out towards shading
        (middle - fine, 1.45, -1.76),  # or, if it is too coarse for that, falls faster than detail's
        (np.log2(unevenness + 0.05), -2.26, 2.45),  # it is even from block to block
        (np.log2(max(kurtosis(codes), 3) - 2.7), -1.59, 1.19),  # and it is not made of sparse marks
    )
    return _TYPICAL_ODDS + float(sum(weight * (sign - typical) for sign, typical, weight in signs))


def _scatter(stops: Numbers, levels: Pixels) -> float:
    """Return how far strengths stray from their trend with brightness, which grain is free to have."""
    terms = np.column_stack([np.ones(len(stops)), np.log2(codes_per_unit(levels @ GREY))])
    return float(np.std(stops - terms @ np.linalg.lstsq(terms, stops, rcond=None)[0]))


def _seams(grey: Pixels) -> tuple[float, float]:
    """Return how many times over the steps on a codec's grid outweigh the rest, and the size of the rest."""
    steps = np.diff(grey, axis=2)
    energies = np.square(steps - np.median(steps, axis=(1, 2), keepdims=True)).mean(axis=1)
    by_place = energies.mean(axis=0)
    seam = np.arange(len(by_place)) % CODEC_BLOCK == by_place.argmax() % CODEC_BLOCK
    between = np.sqrt(np.median(energies[:, ~seam].mean(axis=1)) / 2)
    return float(by_place[seam].mean() / (np.median(by_place) + 1e-12)), float(between)
