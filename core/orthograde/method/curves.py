"""Turning a channel's new values into a curve of few knots."""

from bisect import bisect

import numpy as np

from orthograde.arrays import Numbers
from orthograde.look.steps import MAX_KNOTS, Curve

# The most that an output may grow for a growth of its input, both in stops. Any steeper, and float32's
# rounding moves a colour by over 0.1%, differently in each host.
_STEEPEST = 1700.0
_DARKEST = 0.1  # below this, an output counts by its value and not in stops
_RARE = 1e-3  # the share of the pixels, at each end, that may be held back
_LONGEST_CHORD = 0.2  # of a leap that is spread, in the same levels: about 0.3 of a stop


def curve_through(x: Numbers, y: Numbers, knots: int = MAX_KNOTS, tolerance: float = 1e-6) -> Curve:
    """Return a curve through as few of the points as follow them all, adding the worst-fitted first."""
    x, first = np.unique(x, return_index=True)
    y = np.maximum.accumulate(y[first])
    chosen = [0, len(x) - 1]
    errors = np.zeros(len(x))

    def measure(start: int, end: int) -> None:
        """Only the chords beside a new knot change."""
        slope, between = (y[end] - y[start]) / (x[end] - x[start]), slice(start, end)
        errors[between] = np.abs(slope * (x[between] - x[start]) + y[start] - y[between])

    measure(0, len(x) - 1)
    while len(chosen) < knots and errors[worst := int(errors.argmax())] > tolerance:
        place = bisect(chosen, worst)
        measure(chosen[place - 1], worst)
        measure(worst, chosen[place])
        chosen.insert(place, worst)
    return Curve(x[chosen], y[chosen])


def resolvable(x: Numbers, y: Numbers, weights: Numbers) -> tuple[Numbers, Numbers, bool]:
    """Return a histogram's points with any leap at their ends made as gentle as float32 needs.

    A leap is first spread evenly in stops, which moves no point. The flag says that this was not enough.
    """
    levels = np.arcsinh(y / _DARKEST)
    allowed = _STEEPEST * np.diff(x) / np.maximum(np.abs(x[:-1]), np.abs(x[1:]))
    below = np.cumsum(weights)[:-1]
    leaps = (np.minimum(below, 1 - below) < _RARE) & (np.expm1(np.diff(levels)) > allowed)
    if not leaps.any():
        return x, y, False
    excess = np.append(0, np.cumsum(np.maximum(np.diff(levels) - allowed, 0) * leaps))
    levels -= excess - excess[np.searchsorted(below, 0.5)]
    parts = np.where(leaps, np.diff(levels) // _LONGEST_CHORD + 1, 1)
    places = np.arange(parts.sum() + 1), np.append(0, np.cumsum(parts))
    return np.interp(*places, x), _DARKEST * np.sinh(np.interp(*places, levels)), bool(excess[-1] > 0)
