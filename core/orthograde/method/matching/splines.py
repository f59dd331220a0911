"""Smooth curves that cannot fall: the unknowns are the logarithms of their slopes."""

import numpy as np

from orthograde.arrays import Numbers
from orthograde.look.steps import Curve, Curves
from orthograde.method.histogram import Histogram

_SEGMENTS_PER_SPAN = 3
# Slopes have this much room before a trial step could overflow.
_LOG_LIMIT = 8.0


class Spline:
    """Three curves on shared knots. Each passes through 0, and has a log slope at every control point.

    One span lies under black and two lie above the brightest value.
    """

    def __init__(self, values: Histogram, spans: int) -> None:
        top = max(float(values.values[-1]), 0.5)
        even = np.linspace(0, 1, 257)
        grid = np.expm1(np.log1p(top) * even**1.5)
        position = 2 * even + np.interp(grid, values.values, np.cumsum(values.weights) - values.weights / 2)
        inside = np.interp(np.linspace(position[0], position[-1], spans - 2), position, grid)
        self.controls = np.concatenate([[-0.25], inside, [1.3 * top, 2 * top]])
        places = np.arange(spans * _SEGMENTS_PER_SPAN + 1) / _SEGMENTS_PER_SPAN
        # On half-float values, so that a half-domain LUT holds the curve exactly.
        knots = np.interp(places, np.arange(spans + 1), self.controls)
        self.knots = np.unique(knots.astype(np.float16)).astype(np.float64)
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

    def derivatives(self, unknowns: Numbers, values: Numbers) -> tuple[Numbers, Numbers]:
        """For (N, 3) values, return the derivatives by the value, (N, 3), and the unknowns, (3, N, size)."""
        slopes = self.slopes(unknowns)
        segments = np.clip(np.searchsorted(self.knots, values.T) - 1, 0, len(self._runs) - 1)
        local = np.take_along_axis(slopes, segments, axis=1)
        at_knots = (self._sums * slopes[:, np.newaxis]) @ self._blend
        rises = local * (values.T - self.knots[segments])
        by_unknowns = at_knots[np.arange(3)[:, np.newaxis], segments]
        return local.T, by_unknowns + self._blend[segments] * rises[..., np.newaxis]
