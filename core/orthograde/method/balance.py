"""Exposure and white balance as plain gains, which do nothing at black and the same in every stop.

The gains act on values after the 0.43 power, and are judged after the shoulder.
"""

import numpy as np

from orthograde.arrays import Numbers
from orthograde.look.steps import Matrix, Shoulder
from orthograde.method import ipt
from orthograde.method.shortfalls import BLACK

# About 20 stops either way, after the power.
_MAX_GAIN = 400.0
# Newton's method takes a few rounds to come within this share of the mean; the limit is only a guard.
_TOLERANCE, _MOST_ROUNDS = 1e-9, 30


def as_step(gains: Numbers) -> Matrix:
    """Return the same gains as a step in linear light."""
    return Matrix(np.diag(ipt.POWER.inverted()(gains)), fitted=True)


def shouldered_means(values: Numbers, weights: Numbers) -> Numbers:
    return np.asarray(weights @ Shoulder()(values))


def gains_to_reach(values: Numbers, weights: Numbers, means: Numbers) -> Numbers:
    """Return the gain for each channel that gives it that mean. Black channels get 1."""
    return np.array([_gain(values[:, channel], weights, means[channel]) for channel in range(3)])


def exposure_to_reach(values: Numbers, weights: Numbers, mix: Numbers, mean: float) -> float:
    """Return the one gain for all channels that gives that mean to their weighted sum."""
    return _gain(values.T.ravel(), np.outer(mix, weights).ravel(), mean)


def _gain(values: Numbers, weights: Numbers, mean: float) -> float:
    current = float(weights @ values)
    if min(current, mean) < BLACK:
        return 1.0
    # The mean is concave in the gain and this start is below the answer, so Newton cannot overshoot.
    gain = mean / current
    for _ in range(_MOST_ROUNDS):
        scaled = gain * values
        under_shoulder = float(weights @ np.minimum(scaled, 1))
        shortfall = mean - under_shoulder - float(weights @ np.log(np.maximum(scaled, 1)))
        if abs(shortfall) < _TOLERANCE * mean or under_shoulder < BLACK or gain > _MAX_GAIN:
            break
        gain *= 1 + shortfall / under_shoulder
    return float(min(max(gain, 1 / _MAX_GAIN), _MAX_GAIN))
