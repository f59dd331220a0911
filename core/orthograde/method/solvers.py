"""Three textbook solvers. SciPy has them all, but takes longer to import than a whole default fit to run."""

import math
from collections.abc import Callable

import numpy as np

from orthograde.arrays import Numbers

_MOST_ROUNDS = 2000
_ROUNDING = 1e-13
# Dormand and Prince's stages. The last is the fifth-order step, and _ERROR its gap to the fourth-order one.
_STAGES = np.array(
    [
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
_RELATIVE_ERROR, _ABSOLUTE_ERROR = 1e-6, 1e-7
_FIRST_STEP = 0.1
# The next step aims a little under the tolerance, and changes by no more than these factors.
_CAUTION, _LEAST_CHANGE, _MOST_CHANGE = 0.9, 0.2, 10.0


def root_between(function: Callable[[float], float], a: float, b: float, tolerance: float) -> float:
    """Return where a function is zero, between two places of opposite sign (Chandrupatla's method)."""
    fa, fb, share = function(a), function(b), 0.5
    while fa and fb:
        new = a + share * (b - a)
        value = function(new)
        if (value > 0) == (fa > 0):
            c, fc = a, fa
        else:
            c, fc, b, fb = b, fb, a, fa
        a, fa = new, value
        least = (tolerance + _ROUNDING * abs(a)) / abs(b - a)
        if least > 0.5:
            break
        span, rise, share = (a - b) / (c - b), (fa - fb) / (fc - fb), 0.5
        if rise**2 < span and (1 - rise) ** 2 < 1 - span:  # an inverse parabola is then safe
            share = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        share = min(max(share, least), 1 - least)
    return a if abs(fa) <= abs(fb) else b


def flow(
    velocity: Callable[[Numbers], Numbers], values: Numbers, time: float, can_go_on: Callable[[Numbers], bool]
) -> tuple[Numbers, bool]:
    """Follow a velocity for a time, which may be negative. Return the end, and whether it got there."""
    slopes = np.empty((len(_ERROR), len(values)))
    slopes[0], step = velocity(values), _FIRST_STEP
    for _ in range(_MOST_ROUNDS):
        step = math.copysign(min(abs(step), abs(time)), time)
        with np.errstate(all="ignore"):  # a trial step may overshoot, and is then refused
            for stage, weights in enumerate(step * _STAGES, 1):
                trial = values + weights[:stage].dot(slopes[:stage])
                slopes[stage] = velocity(trial)
            misses = _ERROR.dot(slopes) / (_ABSOLUTE_ERROR + _RELATIVE_ERROR * np.abs(values))
            error = abs(step) * math.sqrt(misses.dot(misses) / len(misses))
        if error <= 1:
            values, time, slopes[0] = trial, time - step, slopes[-1]
            if time == 0 or not can_go_on(values):
                break
        change = 0 if math.isnan(error) else _CAUTION * max(error, _ROUNDING) ** -0.2
        step *= min(max(change, _LEAST_CHANGE), _MOST_CHANGE)
    return values, time == 0


def non_negative_least_squares(matrix: Numbers, goal: Numbers) -> Numbers:
    """Return the x >= 0 that minimises |matrix x - goal| (Lawson and Hanson's active set)."""
    x, free = np.zeros(matrix.shape[1]), np.zeros(matrix.shape[1], bool)
    pull = goal @ matrix
    for _ in range(_MOST_ROUNDS):
        best = int(np.argmax(np.where(free, 0, pull)))
        if free[best] or pull[best] <= _ROUNDING:
            break
        free[best] = True
        trial = np.linalg.lstsq(matrix[:, free], goal, rcond=None)[0]
        if trial[np.count_nonzero(free[:best])] <= 0:  # only rounding made it look useful
            free[best], pull[best] = False, 0
            continue
        while trial.min(initial=1) <= 0:
            # Go as far towards the trial as keeps every x at or above zero, and hold the one that gets there.
            now = x[free]
            gap = np.maximum(now - trial, np.finfo(float).tiny)
            reach = np.divide(now, gap, out=np.full_like(now, np.inf), where=trial <= 0)
            x[free] = np.where(reach == reach.min(), 0, np.maximum(now + reach.min() * (trial - now), 0))
            free &= x > 0
            trial = np.linalg.lstsq(matrix[:, free], goal, rcond=None)[0]
        x[free] = trial
        pull = (goal - matrix @ x) @ matrix
    return x
