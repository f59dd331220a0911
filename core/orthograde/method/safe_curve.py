"""The nearest curve to a wanted one that is safe on scene-linear pictures.

Curves here work after the 0.43 power and the shoulder, so 1 is diffuse white and above it a step of
0.3 is a stop.
"""

import numpy as np

from orthograde.arrays import Numbers
from orthograde.look.steps import Curve
from orthograde.method.histogram import Histogram
from orthograde.method.least_squares import constrained_least_squares

# A flatter curve loses detail that a later grade needs, and a steeper one shows noise and banding.
MIN_SLOPE = 0.25
MAX_SLOPE = 3.0
# Highlights keep more than half of their stops, however flat the reference's are.
MIN_HIGHLIGHT_SLOPE = 0.55
MAX_HIGHLIGHT_SLOPE = 1.5
# One stop in gives at most this many out, which rounds the toe.
MAX_STOPS_PER_STOP = 4.0
# The greatest ratio of neighbouring slopes. A sharper corner shows as a band in a sky.
MAX_KINK = 1.35

# Values that were over 8 are highlights, however far the exposure comes down.
_BRIGHT = 8**0.43
# How far under black a plate's noise may reach.
_NOISE = 0.005**0.43
# With two segments under black that makes 32, which the kernel looks up fastest.
_SEGMENTS = 30
# Knots past the brightest value, over which the slope eases to 1.
_ABOVE = np.array([1.08, 1.17, 1.28, 1.4, 1.55, 1.75])
# Costs beside the error of the fit: of bending, which bridges gaps in a histogram, and of lifting black.
_SMOOTHNESS = 6e-3
_PULL_TO_BLACK = 2e-3
# A pull that is as good as a constraint.
_PIN = 1e4
# The slope limits ease into those of highlights by these multiples of where highlights start, and of white.
_LEAST_EASED_BY, _MOST_EASED_BY = 1.6, 2.5
# A chroma curve's knots are even in arcsinh up to this, which puts ten times as many near neutral.
_CHROMA_KNOTS, _CHROMA_REACH = 17, 3
# The least range that knots are spread over, for a grey picture's chroma and for a black picture's tones.
_LEAST_CHROMA, _LEAST_TONE = 1e-3, 0.01
# Even spacing counts this many times as much as where the pixels are, in placing a tone curve's knots.
_EVENNESS = 2
# An exposure this near 1 does not raise noise.
_UNCHANGED = 1.001


def tone_curve(source: Histogram, wanted: Numbers, exposure: float = 1.0, hold: float = 0.0) -> Curve:
    """Fit a smooth, strictly rising curve that keeps black at or above 0 and ends with slope 1.

    `exposure` is the gain that the values have had since the power. `hold` adds to the pull of black to 0.
    """
    x = tone_knots(source)
    least, most = slope_limits(x, exposure)
    # Under the shoulder a slope is not a count of stops, so a plate that was exposed far down needs more.
    bright = np.flatnonzero((x[:-1] >= exposure * _BRIGHT**2) & (x[:-1] < 1))
    stops_kept = np.diag(x)[bright] - MIN_HIGHLIGHT_SLOPE * _heights(x, x[bright])
    y = _fit(x, source, wanted, least, most, np.vstack([shape_limits(x), stops_kept]), hold)
    return _with_negatives(x, y, exposure)


def untoned_curve(exposure: float) -> Curve | None:
    """Return what stands in for a tone curve where only the exposure is matched."""
    return (
        _with_negatives(np.array([0.0, 1.0]), np.array([0.0, 1.0]), exposure)
        if exposure > _UNCHANGED
        else None
    )


def _with_negatives(x: Numbers, y: Numbers, exposure: float) -> Curve:
    """Add two segments under black.

    Noise is there, and must not grow with the exposure. Further down is a bright colour far out of gamut,
    whose channels get the same slope as its positive ones, or mixing them back would blow it up.
    """
    slope = min(1.0, 1 / exposure, (y[1] - y[0]) / x[1])
    noise = float(np.float16(max(1.0, exposure * _NOISE)))
    floor = y[0] - slope * noise
    return Curve(np.append([-2 * noise, -noise], x), np.append([floor - noise, floor], y))


def chroma_curve(source: Histogram, wanted: Numbers, least: float, most: float) -> Curve:
    """Fit a smooth curve through the origin, so that neutrals stay neutral."""
    reach = max(float(np.abs(source.values).max()), _LEAST_CHROMA)
    x = np.sinh(np.linspace(-_CHROMA_REACH, _CHROMA_REACH, _CHROMA_KNOTS)) * (reach / np.sinh(_CHROMA_REACH))
    bounds = np.ones(len(x) - 1)
    return Curve(x, _fit(x, source, wanted, least * bounds, most * bounds))


def slope_limits(x: Numbers, exposure: float = 1.0) -> tuple[Numbers, Numbers]:
    """Return the least and the greatest slope of each segment between the knots `x`."""
    middles, highlights = (x[:-1] + x[1:]) / 2, min(1.0, exposure * _BRIGHT)
    least = np.interp(middles / highlights, [1.0, _LEAST_EASED_BY], [MIN_SLOPE, MIN_HIGHLIGHT_SLOPE])
    most = np.interp(middles, [1.0, _MOST_EASED_BY], [MAX_SLOPE, MAX_HIGHLIGHT_SLOPE])
    least[-1] = most[-1] = 1.0
    return least, most


def shape_limits(x: Numbers) -> Numbers:
    """Return rows that keep black, the toe and the corners safe while none of them is negative.

    They multiply a curve's unknowns: the slope of each segment between the knots `x`, then black's height.
    """
    slope, height = np.eye(len(x) - 1, len(x)), _heights(x, x)
    # A segment's stops out for each stop in are slope * x / height, and peak at its start.
    toe = MAX_STOPS_PER_STOP * height[1:-1] - x[1:-1, np.newaxis] * slope[1:]
    return np.vstack([height[:1], toe, MAX_KINK * slope[:-1] - slope[1:], MAX_KINK * slope[1:] - slope[:-1]])


def tone_knots(source: Histogram, segments: int = _SEGMENTS) -> Numbers:
    """Place knots partly where the pixels are and partly evenly, with more in the toe and some above."""
    top = max(float(source.values[-1]), _LEAST_TONE)
    even = np.linspace(0, 1, 257)
    grid = top * even**2
    position = _EVENNESS * even + source.shares_under(grid)
    inside = np.interp(np.linspace(position[0], position[-1], segments + 1 - len(_ABOVE)), position, grid)
    # Rounding to half floats merges knots that are too close to tell apart.
    return np.array(sorted(set(np.append(inside, top * _ABOVE).astype(np.float16).tolist())))


def _heights(x: Numbers, at: Numbers) -> Numbers:
    """Return the matrix from the slopes between knots `x`, and the height at 0, to the heights `at`."""
    starts, ends = np.append(-np.inf, x[1:-1]), np.append(x[1:-1], np.inf)
    return np.column_stack(
        [np.clip(at[:, np.newaxis], starts, ends) - np.clip(0, starts, ends), np.ones(len(at))]
    )


def _fit(
    x: Numbers,
    source: Histogram,
    wanted: Numbers,
    least: Numbers,
    most: Numbers,
    never_negative: Numbers | None = None,
    hold: float = 0.0,
) -> Numbers:
    """Return the knots' heights. Without further limits on the unknowns, the curve passes through 0."""
    segments, runs = len(x) - 1, np.diff(x)
    slope = np.eye(segments, segments + 1)
    mean = source.weights @ source.values
    spread = max(float(np.sqrt(source.weights @ (source.values - mean) ** 2)), 1e-4)
    root_weights = np.sqrt(source.weights) / spread
    bends = np.diff(slope, axis=0) * np.sqrt(_SMOOTHNESS * spread / (runs[:-1] + runs[1:]))[:, np.newaxis]
    # Where the source has no shadows to say otherwise, black stays black.
    soft_pull = np.sqrt(_PULL_TO_BLACK + hold) / max(spread, abs(mean))
    pull = _PIN / spread if never_negative is None else soft_pull
    black = pull * np.eye(1, segments + 1, segments)
    rows = np.vstack([_heights(x, source.values) * root_weights[:, np.newaxis], bends, black])
    goal = np.concatenate([wanted * root_weights, np.zeros(segments)])

    limits = np.vstack([slope, -slope, *([] if never_negative is None else [never_negative])])
    floors = np.zeros(len(limits))
    floors[: 2 * segments] = np.append(least, -most) - 1e-9  # equal bounds still leave the solver room
    *slopes, lift = constrained_least_squares(rows, goal, limits, floors)
    lift = 0.0 if never_negative is None or lift < 1e-7 else lift
    return np.maximum.accumulate(_heights(x, x) @ np.append(np.clip(slopes, least, most), lift))
