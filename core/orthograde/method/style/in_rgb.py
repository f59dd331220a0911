"""`style` mode on R, G and B: a gain and a safe curve for each."""

from collections.abc import Sequence

import numpy as np

from orthograde.look.steps import Curves, Shoulder, Step, evaluate
from orthograde.method import balance, ipt
from orthograde.method.histogram import Histogram, bin_values
from orthograde.method.options import FitOptions
from orthograde.method.style.tone import BINS, Tones, match_tone, tones_of
from orthograde.notes import Note


def rgb_tones(reference: Histogram) -> list[Tones]:
    channels = Shoulder()(ipt.POWER(np.maximum(reference.values, 0))).T
    return [tones_of(channel, reference.weights) for channel in channels]


def solve_in_rgb(
    source: Histogram, reference: Sequence[Tones], options: FitOptions
) -> tuple[tuple[Step, ...], list[Note]]:
    """Return the steps and the warnings."""
    values, weights = ipt.POWER(np.maximum(source.values, 0)), source.weights
    means, matched = np.array([each.moments.mean for each in reference]), np.array(options.moments) > 0
    if options.grey_world:
        gains = balance.gains_to_reach(values, weights, means)
    else:
        gains = np.full(3, balance.exposure_to_reach(values, weights, np.full(3, 1 / 3), means.mean()))
    gains = np.where(matched, gains, 1.0)

    exposed = Shoulder()(values * gains)
    curves, warnings = [], []
    for index, name in enumerate("RGB"):
        own = bin_values(exposed[:, index], weights, BINS)
        curve, missed = match_tone(name, own, reference[index], options.moments[index], gains[index])
        curves.append(curve)
        warnings += missed

    shaping = (Curves(tuple(curves)), Shoulder(inverse=True))
    trims = np.where(matched, balance.gains_to_reach(evaluate(shaping, exposed), weights, means), 1.0)
    back = (ipt.POWER.inverted(), balance.as_step(trims))
    return (balance.as_step(gains), ipt.POWER, Shoulder(), *shaping, *back), warnings
