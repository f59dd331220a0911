"""What comparing two shots says, as some colours of one and what they are in the other."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from orthograde.arrays import Pixels
from orthograde.look.steps import evaluate
from orthograde.method.learnt.guessing import Comparison
from orthograde.method.learnt.screens import Screen
from orthograde.method.learnt.sketch import Sketches
from orthograde.method.learnt.tones import powered
from orthograde.method.matching.descriptions import Description
from orthograde.method.matching.evidence import Evidence

# A colour counts half when the other shot has nothing nearer than this share of its own level.
_NEAR, _NEIGHBOURS = 0.05, 4
# A grade that was recovered from shared detail says this much even of colours outside the overlap.
_BEYOND_OVERLAP = 0.15
# Errors in CIEDE2000: of the best recovery, for each share of contrast unexplained, and of a small overlap
# such as a turned face, which is real but lit anew.
_LEAST_ERROR, _BY_UNEXPLAINED, _RELIT = 0.5, 12.0, 5.0
_AGREEING = (0.25, 0.4)
# The log odds that a shot belongs, before it is seen: nine in ten of those that someone lists do.
_LISTED = 2.2


class Link(NamedTuple):
    """`colours` of one shot are `wanted` in the other. All three arrays are (N, 3), in linear light.

    `error` is the likely one, in CIEDE2000, and `odds` are the log odds that the shots are of one scene.
    """

    colours: Pixels
    wanted: Pixels
    weights: Pixels
    error: float
    odds: float
    votes: float = 1.0


def by_learning(source: Sketches, target: Sketches, screen: Screen | None) -> Link:
    """Judge from materials and tones. A colour is best judged by a shot that has it too."""
    comparison = Comparison(source, target, screen)
    colours, wanted, weights = comparison.one_scene()
    shared = _nearness(powered(wanted), powered(target.colours[0].T))
    return Link(colours, wanted, _shares(weights * shared), comparison.error, _LISTED + comparison.odds)


def by_detail(source: Description, target: Description, learnt: Link) -> Link | None:
    """Recover the grade from what both show, on the colours of the `learnt` link. None if they share none."""
    evidence = Evidence(source, target)
    if not evidence.shares_detail:
        return None
    solution, overlap = evidence.by_detail("shot"), evidence.overlaps[0]
    agreement = 1.0 if overlap.same_frame else overlap.regrader.registration.agreement
    relit = float(np.interp(agreement, _AGREEING, (_RELIT, 0)))
    error = _LEAST_ERROR + _BY_UNEXPLAINED * (1 - solution.confidence) + relit
    seen = overlap.pairs.source[:: len(overlap.pairs.source) // 2000 + 1].astype(np.float32)
    weights = np.maximum(_nearness(powered(learnt.colours), seen), _BEYOND_OVERLAP).repeat(3, axis=1)
    wanted = evaluate(solution.steps, learnt.colours).astype(np.float32)
    return Link(learnt.colours, wanted, _shares(weights), error, np.inf)


def _nearness(colours: Pixels, others: Pixels) -> Pixels:
    """Return a column that is 1 for colours which are among the others, and falls to 0 far from them."""
    distances = np.mean(KDTree(others).query(colours, _NEIGHBOURS)[0], axis=1, keepdims=True)
    level = max(float(np.quantile(np.abs(others), 0.9)), 1e-9)
    return np.asarray(1 / (1 + np.square(np.minimum(distances / (_NEAR * level), 100))), np.float32)


def _shares(weights: Pixels) -> Pixels:
    return np.asarray(weights / weights.sum(axis=0), np.float32)
