"""Matching the moments of one channel of brightness with a safe curve."""

from typing import NamedTuple

import numpy as np

from orthograde.arrays import Numbers
from orthograde.look.steps import Curve
from orthograde.method import moments, safe_curve, shortfalls
from orthograde.method.histogram import Histogram, bin_values
from orthograde.method.moments import Moments
from orthograde.notes import Note

# Enough for four moments and a curve of 32 segments.
BINS = 128


class Tones(NamedTuple):
    """One channel of a reference: the rising levels of its bins, and its moments."""

    levels: Numbers
    moments: Moments


def tones_of(values: Numbers, weights: Numbers) -> Tones:
    binned = bin_values(values, weights, BINS)
    return Tones(binned.values, moments.measure(binned.values, binned.weights))


def match_tone(
    name: str, source: Histogram, reference: Tones, count: int, exposure: float, hold: float = 0.0
) -> tuple[Curve | None, list[Note]]:
    """Return the curve, if one is needed, and warnings. `exposure` and `hold` are as for `tone_curve`."""
    if count == 0:
        return None, []
    measured, target = moments.measure(source.values, source.weights), reference.moments
    if min(measured.mean, target.mean) < shortfalls.BLACK:
        return None, [
            shortfalls.black_warning("source" if measured.mean < target.mean else "reference", name)
        ]
    if shortfalls.usable_count(count, target) < 2 or measured.variance == 0:
        return safe_curve.untoned_curve(exposure), shortfalls.channel_warnings(
            name, count, measured, target, []
        )

    wanted, missed = moments.impose(source.values, source.weights, target, count)
    if count > 2:
        # The higher moments can fling a few values far out, and take contrast from the rest to pay for it.
        held = np.clip(wanted, reference.levels[0], reference.levels[-1])
        wanted, _ = moments.impose(held, source.weights, target, 2)
    curve = safe_curve.tone_curve(source, wanted, exposure, hold)
    return curve, shortfalls.channel_warnings(name, count, measured, target, missed)
