"""Dividing by alpha and multiplying by it, so that light with no coverage (a glow, a flame) is kept."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from orthograde.arrays import Pixels

# Under this, dividing could overflow, and nothing is covered that an eye could see.
_LEAST_COVERAGE = 1e-8
_GLOW_ALPHA = 1e-3


def covered(alpha: Pixels) -> NDArray[np.bool_]:
    return (alpha > _LEAST_COVERAGE) & (alpha < np.inf)


UNUSED_NOTE = "its alpha is zero everywhere, so it is taken to be an opaque plate."


def is_unused(alpha: NDArray[Any], colour: NDArray[Any]) -> bool:
    """Tell a plate with a blank alpha channel from a frame that is empty but for a glow."""
    return not (alpha[::16].any() or alpha.any()) and 2 * int(np.count_nonzero(colour)) > colour.size


def is_mostly_glow(alpha: NDArray[Any], colour: NDArray[Any]) -> bool:
    """Whether much of the light has no coverage, as when alpha is a matte on an unpremultiplied plate."""
    return (
        5 * int(np.count_nonzero((alpha[::8, ::8] == 0) & (colour[::8, ::8] > 0.01))) > alpha[::8, ::8].size
    )


def divisor(alpha: Pixels) -> Pixels:
    """Return alpha as (..., 1), with 1 where there is no coverage to divide by."""
    return np.where(covered(alpha), alpha, np.float32(1))[..., None]


def cover_to_grade(colour: Pixels, alpha: Pixels) -> Pixels:
    """Return what to divide linear light by before a look, and multiply by after it. It is mostly alpha.

    A glow is light with next to no alpha, and dividing by that would make it impossibly bright. It counts
    as covering just enough to be white, or all of the pixel if it is brighter. That fades out as alpha
    rises, so there is no edge where alpha reaches zero, and an empty pixel stays empty.
    """
    if alpha.min() >= _GLOW_ALPHA and alpha.max() < np.inf:
        return alpha
    alpha = np.where(np.isfinite(alpha), np.maximum(alpha, 0), np.float32(1))
    red, green, blue = np.moveaxis(np.abs(colour), -1, 0)
    white = np.fmin(np.maximum(np.maximum(red, green), blue), 1)
    cover: Pixels = np.maximum(alpha, white * (1 - alpha / np.float32(_GLOW_ALPHA)))
    return cover


def coverage(alpha: Pixels) -> Pixels:
    """Return alpha, or a mask, as weights from 0 to 1. A NaN counts as 0."""
    weights = np.fmax(alpha, np.float32(0), dtype=np.float32)
    return np.minimum(weights, 1, out=weights)
