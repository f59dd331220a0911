"""Smooth curves that cannot fall: the unknowns are the logarithms of their slopes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orthograde.arrays import AnyFloats, Numbers
from orthograde.look.steps import Curve, Curves
from orthograde.method.histogram import Histogram

_SEGMENTS_PER_SPAN = 3
# Slopes have this much room before a trial step could overflow.
_LOG_LIMIT = 8.0


class Passage(NamedTuple):
    """Values, the segments that they fall in, the slopes there, and what the curves make of them."""

    values: AnyFloats
    segments: NDArray[np.uint8]
    slopes: AnyFloats
    results: AnyFloats


class Spline:
    """Three curves on shared knots. Each passes through 0, and has a log slope at every control point.

    One span lies under black and two lie above the brightest value.
    """

    def __init__(self, values: Histogram, spans: int) -> None:
        top = max(float(values.values[-1]), 0.5)
        even = np.linspace(0, 1, 257)
        grid = np.expm1(np.log1p(top) * even**1.5)
        position = 2 * even + values.shares_under(grid)
        inside = np.interp(np.linspace(position[0], position[-1], spans - 2), position, grid)
        self.controls = np.concatenate([[-0.25], inside, [1.3 * top, 2 * top]])
        places = np.arange(spans * _SEGMENTS_PER_SPAN + 1) / _SEGMENTS_PER_SPAN
        # On half-float values, so that a half-domain LUT holds the curve exactly.
        knots = np.interp(places, np.arange(spans + 1), self.controls)
        self.knots = np.array(sorted(set(knots.astype(np.float16).tolist())))
        self.size = spans + 1

        self._runs = np.diff(self.knots)
        middles = self.knots[:-1] + self._runs / 2
        self._blend = np.column_stack([np.interp(middles, self.controls, each) for each in np.eye(spans + 1)])
        below = np.tri(len(self.knots), len(self._runs), -1)
        self._sums = (below - below[np.searchsorted(self.knots, 0)]) * self._runs

    def slopes(self, unknowns: Numbers) -> Numbers:
        """Return each segment's slope, (3, segments), for unknowns of shape (3, size)."""
        return np.asarray(np.exp(np.clip(unknowns @ self._blend.T, -_LOG_LIMIT, _LOG_LIMIT)))

    def heights(self, unknowns: Numbers) -> Numbers:
        return np.asarray(self.slopes(unknowns) @ self._sums.T)

    def chords(self, unknowns: Numbers) -> Numbers:
        """Return the log slope of the line from 0 to each curve at the brightest value."""
        top = np.abs(self.knots - self.controls[-3]).argmin()
        return np.asarray(np.log(self.heights(unknowns)[:, top] / self.knots[top]))

    def step(self, unknowns: Numbers) -> Curves:
        return Curves(tuple(Curve(self.knots, np.maximum.accumulate(y)) for y in self.heights(unknowns)))

    def through(self, unknowns: Numbers, values: AnyFloats) -> Passage:
        """Put planes of shape (3, N) through the curves, in their own precision."""
        slopes, segments = self.slopes(unknowns), np.zeros(values.shape, np.uint8)
        # For so few knots, counting is quicker than a search.
        inner = self.knots[1:-1].astype(values.dtype)[:, np.newaxis]
        for row, counts in zip(values, segments, strict=True):
            np.add.reduce((row > inner).view(np.uint8), out=counts)
        places = segments + len(self._runs) * np.arange(3)[:, np.newaxis]
        at_zero = slopes @ self._sums[:-1].T - slopes * self.knots[:-1]
        local, offsets = (each.astype(values.dtype).take(places) for each in (slopes, at_zero))
        return Passage(values, segments, local, offsets + local * values)

    def derivatives(self, unknowns: Numbers, passage: Passage) -> Numbers:
        """Return the results' derivatives by each curve's own unknowns, with shape (3, size, N)."""
        at_knots = self._blend.T @ (self._sums.T * self.slopes(unknowns)[..., np.newaxis])
        rises = passage.slopes * (passage.values - self.knots.take(passage.segments))
        return np.stack(
            [
                table.take(segments, axis=1) + self._blend.T.take(segments, axis=1) * rise
                for table, segments, rise in zip(at_knots, passage.segments, rises, strict=True)
            ]
        )
