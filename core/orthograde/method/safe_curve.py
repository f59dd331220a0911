"""The nearest curve to a wanted one that is safe on scene-linear pictures.

Curves here work after the 0.43 power and the shoulder, so 1 is diffuse white and above it a step of
0.3 is a stop.
"""

import numpy as np
from scipy.optimize import nnls

from orthograde.arrays import Numbers
from orthograde.look.steps import Curve
from orthograde.method.histogram import Histogram

MIN_SLOPE = 0.25
MAX_SLOPE = 3.0
# Highlights keep more than half of their stops, however flat the reference's are.
MIN_HIGHLIGHT_SLOPE = 0.55
MAX_HIGHLIGHT_SLOPE = 1.5
# In the toe, one stop in gives at most this many out.
MAX_STOPS_PER_STOP = 3.0

# Values that were over 8 are highlights, however far the exposure comes down.
_BRIGHT = 8**0.43
# With the segment under black that makes 32, which the kernel looks up fastest.
_SEGMENTS = 31
_SMOOTHNESS = 3e-4
_PULL_TO_BLACK = 2e-3


def tone_curve(source: Histogram, wanted: Numbers, exposure: float = 1.0) -> Curve:
    """Fit a smooth, strictly rising curve that keeps black at or above 0 and ends with slope 1.

    `exposure` is the gain that the values have had since the power.
    """
    x = tone_knots(source)
    least, most = slope_limits(x, exposure)
    y = _fit(x, source, wanted, least, most, lift=True)
    for knot in range(len(x) - 2, 0, -1):
        y[knot] = max(y[knot], y[knot + 1] * (x[knot] / x[knot + 1]) ** MAX_STOPS_PER_STOP)
    # Values under black are noise or out of gamut, and must not grow with the exposure.
    slope_under_black = min(1.0, 1 / exposure, (y[1] - y[0]) / x[1])
    return Curve(np.append(-1, x), np.append(y[0] - slope_under_black, y))


def chroma_curve(source: Histogram, wanted: Numbers, least: float, most: float) -> Curve:
    """Fit a smooth curve through the origin, so that neutrals stay neutral."""
    reach = max(float(np.abs(source.values).max()), 1e-3)
    x = np.sinh(np.linspace(-3, 3, 17)) * (reach / np.sinh(3))
    bounds = np.ones(len(x) - 1)
    return Curve(x, _fit(x, source, wanted, least * bounds, most * bounds, lift=False))


def slope_limits(x: Numbers, exposure: float = 1.0) -> tuple[Numbers, Numbers]:
    """Return the least and the greatest slope of each segment between the knots `x`."""
    middles, highlights = (x[:-1] + x[1:]) / 2, min(1.0, exposure * _BRIGHT)
    least = np.interp(middles / highlights, [1.0, 1.6], [MIN_SLOPE, MIN_HIGHLIGHT_SLOPE])
    most = np.interp(middles, [1.0, 2.5], [MAX_SLOPE, MAX_HIGHLIGHT_SLOPE])
    least[-1] = most[-1] = 1.0
    return least, most


def tone_knots(source: Histogram) -> Numbers:
    """Place knots partly where the pixels are and partly evenly, with more in the toe and two above."""
    top = max(float(source.values[-1]), 0.01)
    even = np.linspace(0, 1, 257)
    grid = top * even**2
    position = 2 * even + np.interp(grid, source.values, np.cumsum(source.weights) - source.weights / 2)
    inside = np.interp(np.linspace(position[0], position[-1], _SEGMENTS - 1), position, grid)
    # On half-float values, so that a half-domain LUT holds the curve exactly.
    return np.unique(np.append(inside, [1.25 * top, 1.5 * top]).astype(np.float16)).astype(np.float64)


def _fit(
    x: Numbers, source: Histogram, wanted: Numbers, least: Numbers, most: Numbers, lift: bool
) -> Numbers:
    """Return the knots' heights, by least squares on the segments' slopes within their bounds."""
    segments, runs = len(x) - 1, np.diff(x)

    def heights(at: Numbers) -> Numbers:
        """The matrix from slopes and lift to the curve's values. With no lift it passes through 0."""
        starts, ends = np.append(-np.inf, x[1:-1]), np.append(x[1:-1], np.inf)
        rises = np.clip(at[:, np.newaxis], starts, ends) - np.clip(0, starts, ends)
        return np.column_stack([rises, np.full(len(at), float(lift))])

    mean = source.weights @ source.values
    spread = max(float(np.sqrt(source.weights @ (source.values - mean) ** 2)), 1e-4)
    root_weights = np.sqrt(source.weights) / spread
    bends = np.diff(np.eye(segments, segments + 1), axis=0)
    bends *= np.sqrt(_SMOOTHNESS * spread / (runs[:-1] + runs[1:]))[:, np.newaxis]
    # Where the source has no shadows to say otherwise, black stays black.
    black = np.eye(1, segments + 1, segments) * np.sqrt(_PULL_TO_BLACK) / max(spread, abs(mean))
    rows = np.vstack([heights(source.values) * root_weights[:, np.newaxis], bends, black])
    goal = np.concatenate([wanted * root_weights, np.zeros(segments)])

    # NNLS has lower bounds only. The upper ones are stiff equations, each with a slack of its own.
    floor, stiffness = np.append(least, 0.0), 100.0
    system = np.block(
        [
            [rows, np.zeros((len(rows), segments))],
            [stiffness * np.eye(segments, segments + 1), stiffness * np.eye(segments)],
        ]
    )
    excess = nnls(system, np.concatenate([goal - rows @ floor, stiffness * (most - least)]), maxiter=2000)[0]
    solution = np.minimum(floor + excess[: segments + 1], np.append(most, np.inf))
    return np.maximum.accumulate(heights(x) @ solution)
