"""Recovering a grade from pairs of colours, some of which are wrong, noisy or clipped."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from orthograde.arrays import AnyFloats, Numbers, Pixels, weighted_quantiles
from orthograde.look.steps import Step, evaluate
from orthograde.method import quick
from orthograde.method.histogram import Histogram, bin_colours
from orthograde.method.ipt import POWER
from orthograde.method.matching.model import UNDO_POWER, Model, perceived
from orthograde.method.matching.pairs import Pairs
from orthograde.method.matching.regrading import Regrader, Rendering
from orthograde.method.matching.solver import Solver, Targets, white_of

_SLOPES = (0.03, 12.0)
_ROUNDS, _REGRADED_ROUNDS = 5, 4
_BINS = (40, 12, 12)
# Errors are shared by neighbours, so all the pairs together are worth about this many independent ones.
_INDEPENDENT = 400
_LEAST_NOISE = 8e-4
# The error of rounding to 8 bits, which is larger beside the white of a dark picture.
_ROUNDING = 1.2e-3
# The solver's iterations for the first guess, for each round, and for each regraded round.
_START_ITERATIONS, _ITERATIONS, _REGRADED_ITERATIONS = 4, 5, 3
# The first guess matches these quantiles of about this many pairs, loosely.
_START_SHARES, _START_PAIRS, _START_DOUBT = np.linspace(0.03, 0.97, 48), 4000, 0.01
# A pair's two sides stay within this share of its value, clear of 0, where the power magnifies any change.
_WIDEST_SPREAD = 0.7
# An error is an outlier beyond this many times the usual one, plus a slack for a pair or for a cell of them.
_OUTLYING, _PAIR_SLACK, _CELL_SLACK = 3, 0.004, 0.003
# A cell with this share of the pairs counts half as much as a full one. A plain area is a single cell,
# so size counts too: all of the pairs together are worth this many full cells more.
_HALF_FULL, _WHOLE_PICTURE = 2e-3, 40
# A flatter picture than this is not held to a smaller error.
_LEAST_CONTRAST = 0.02
_OPPONENTS = np.array([[1, 1, 1], [1, -1, 0], [0.5, 0.5, -1]])


@dataclass(frozen=True)
class Recovery:
    """`error` is what is left beyond rounding, and `unexplained` is that as a share of the contrast."""

    steps: tuple[Step, ...]
    error: float
    unexplained: float


def recover(pairs: Pairs, regraders: Sequence[Regrader] = ()) -> Recovery:
    """Alternate between judging every pair by the grade so far, and fitting to their binned errors.

    With `regraders`, the last rounds judge by them instead.
    """
    source, reference = UNDO_POWER(pairs.source), UNDO_POWER(pairs.reference)
    whites = white_of(source, pairs.weights), white_of(reference, pairs.weights)
    source, reference = source / whites[0], reference / whites[1]
    # A grade of a mean is not the mean of the graded pixels, so each pair is graded at two points.
    room = _WIDEST_SPREAD * np.abs(pairs.source)
    spread = np.clip(pairs.spread, -room, room)
    sides = np.hstack([(pairs.source - spread).T, (pairs.source + spread).T])
    sides = np.ascontiguousarray(quick.power(sides, UNDO_POWER.exponent) / whites[0], np.float32)
    wanted = perceived(reference)
    model = Model.spanning(Histogram(source, pairs.weights), Histogram(reference, pairs.weights))
    solver = Solver(model, whites, _SLOPES)
    targets = _quantile_targets(source, reference, pairs)
    solver.improve(targets, _START_ITERATIONS)

    for _ in range(_ROUNDS - bool(regraders)):
        graded = quick.power(model.stages(solver.unknowns, sides).result, POWER.exponent)
        result = perceived(quick.power(np.add(*np.hsplit(graded, 2)) / 2, UNDO_POWER.exponent)).T
        # A clipped value says only that the truth lies beyond it.
        known = (wanted - result) * pairs.clipped >= 0
        errors = (wanted - result) * known
        # Flat black, such as a crushed background, is met exactly and says nothing of the noise.
        trust, noise = _trust(errors, pairs.weights, (pairs.clipped == 0).any(axis=1))
        # Binning half way between result and reference keeps noise in the source from flattening the grade.
        targets = _binned(solver, source, result + errors / 2, errors, known, trust, noise)
        solver.improve(targets, _ITERATIONS)
    for _ in range(_REGRADED_ROUNDS if regraders else 0):
        targets = _regraded_targets(solver, regraders)
        solver.improve(targets, _REGRADED_ITERATIONS)

    contrast = float(np.sqrt(pairs.weights @ np.square(wanted - pairs.weights @ wanted).mean(axis=1)))
    steps = solver.safe_steps(targets)
    # Making the look safe may have cost some of the fit.
    lost = np.abs(perceived(evaluate(steps, targets.colours * whites[0]) / whites[1]) - targets.wanted)
    error = max(noise, _median(lost.ravel(), targets.weights.ravel()))
    error = max(error - _ROUNDING / float(np.clip(whites[1], 0.01, 1)) ** POWER.exponent, 0)
    return Recovery(steps, error, error / max(contrast, _LEAST_CONTRAST))


def _quantile_targets(source: Numbers, reference: Numbers, pairs: Pairs) -> Targets:
    """A first guess that wrong pairs hardly move: each channel's unclipped quantiles, matched."""
    shares = _START_SHARES
    every = slice(None, None, max(len(source) // _START_PAIRS, 1))
    own, other = (
        np.column_stack(
            [weighted_quantiles(channel, pairs.weights[every], shares) for channel in colours[every].T]
        )
        for colours in (source, reference)
    )
    least, most = pairs.weights @ (pairs.clipped < 0), 1 - pairs.weights @ (pairs.clipped > 0)
    unclipped = (least < shares[:, np.newaxis]) & (shares[:, np.newaxis] < most)
    return Targets(own, perceived(other), np.where(unclipped, 1, 1e-4), _START_DOUBT)


def _regraded_targets(solver: Solver, regraders: Sequence[Regrader]) -> Targets:
    source_white, white = solver.whites

    def grade(planes: Pixels) -> AnyFloats:
        return solver.model.stages(solver.unknowns, planes / source_white).result * white

    seen = Rendering(*map(np.concatenate, zip(*(each.render(grade) for each in regraders), strict=True)))
    errors = (perceived(seen.reference / white) - perceived(seen.result / white)) * seen.known
    trust, noise = _trust(errors, seen.weights, seen.known.sum(axis=1) > 0)
    graded = perceived(seen.graded / white)
    return _binned(solver, seen.source / source_white, graded, errors, seen.known, trust, noise)


def _trust(errors: Numbers, weights: Numbers, telling: NDArray[np.bool_]) -> tuple[Numbers, float]:
    """Return weights that all but drop outliers, and the typical error among the `telling` pairs."""
    sizes = np.sqrt(np.einsum("ij,ij->i", errors, errors) / 3)
    noise = max(_median(sizes, weights * telling), _LEAST_NOISE)
    return weights / (1 + np.square(sizes / (_OUTLYING * noise + _PAIR_SLACK))) ** 1.5, noise


def _binned(
    solver: Solver,
    source: Numbers,
    likeness: Numbers,
    errors: Numbers,
    known: NDArray[np.bool_],
    trust: Numbers,
    noise: float,
) -> Targets:
    """Pool pairs that are alike, which averages their noise away and lets rare colours count for more."""
    axes = _OPPONENTS @ likeness.T
    cells = bin_colours(np.hstack([source, errors, known]), axes, trust / trust.sum(), _BINS)
    colours, error, share_known = np.split(cells.values, 3, axis=1)
    error = error / np.maximum(share_known, 1e-9)
    # A cell's error is its own noise, which pooling shrinks, and the model's, which it does not.
    weights = cells.weights / (cells.weights + _HALF_FULL) + _WHOLE_PICTURE * cells.weights
    misfit = np.sqrt(np.mean(error * error, axis=1))
    weights /= 1 + np.square(misfit / (_OUTLYING * _median(misfit, weights) + _CELL_SLACK))
    return Targets(
        colours,
        solver.predict(colours) + error,
        weights[:, np.newaxis] * (share_known + 1e-9),
        noise / np.sqrt(_INDEPENDENT),
    )


def _median(values: Numbers, weights: Numbers) -> float:
    return float(weighted_quantiles(values, weights, 0.5))
