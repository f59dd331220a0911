"""Telling pictures in other units, such as nits, from pictures that only show something bright or dark.

A window or a night sky moves a picture's middle or its top, while other units move both.
"""

import numpy as np

from orthograde.arrays import Numbers, quantile
from orthograde.method.learnt.sketch import Sketches, areas

# A picture's top is the level of this share of its values. What lies far below that is all alike black.
_TOP_SHARE, _BLACK = 0.98, 2.0**-12
# The middle and the top of a usual picture, and the factors within which pictures on a screen lie.
_USUAL_LEVELS, _USUAL_FACTORS = np.array([0.12, 0.7]), (2.0**-7, 2.0**3.5)
# The networks can tell exposure from content within these factors of the reference.
_USUAL_RATIOS = (2.0**-4.25, 2.0**4.25)
# They set an exposure best from below, so a source in other units is brought to this factor.
_UNDER = 0.5


def unit_of(pictures: Sketches) -> float:
    """Return 1, or what to divide by if the picture is far too bright or too dark for a screen."""
    return _excess(_least(_levels(pictures) / _USUAL_LEVELS), *_USUAL_FACTORS)


def unit_beside(source: Sketches, reference: Sketches) -> float:
    """Return 1, or what to divide the source by if it is too far from the reference for one scene."""
    ratio = _least(_levels(source) / _levels(reference))
    return _excess(*(each / _UNDER for each in (ratio, *_USUAL_RATIOS)))


def top_of(pictures: Sketches) -> float:
    return float(_levels(pictures)[1])


def _levels(pictures: Sketches) -> Numbers:
    """Return the middle, as a geometric mean, and the top."""
    values = np.abs(areas(pictures.colours), dtype=np.float64).max(axis=1)
    top = max(quantile(values, _TOP_SHARE), float(values.mean()), 1e-20)
    return np.array([np.exp(np.log(np.maximum(values, _BLACK * top)).mean()), top])


def _least(ratios: Numbers) -> float:
    """Return the ratio that is nearest to 1, or 1 if they disagree."""
    return float(np.clip(1, ratios.min(), ratios.max()))


def _excess(value: float, low: float, high: float) -> float:
    """Return 1 between the bounds, and the value itself far outside them, with no jump between."""
    beyond = value / min(max(value, low), high)
    return float(min((beyond**5, value), key=lambda each: abs(np.log(each))))
