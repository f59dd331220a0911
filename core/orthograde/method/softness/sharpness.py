"""How sharp a picture is, by its sharpest edges, and the diffusion that takes one sharpness to another."""

import math

import numpy as np
from numpy.typing import NDArray

from orthograde.arrays import REC709_LUMINANCE, Pixels
from orthograde.look.diffusion import Diffusion
from orthograde.method.diffusion.gaussians import NARROWEST
from orthograde.method.samples import LARGEST_TO_SQUARE
from orthograde.method.softness.edges import find_strips
from orthograde.method.softness.steps import fit_steps

# The clean steps are this share of the edges that fit best, and never those with a misfit over this.
_CLEANEST_SHARE, _WORST_MISFIT = 0.35, 0.2
# Blur hides misfit, so a soft edge must fit better than a sharp one. Under this sigma, all are alike.
_SHARP = 0.6
# Each sigma is raised by this many standard errors, so that noise cannot make an edge the sharpest.
_CAUTION = 3
# The sharpness is that of this quantile of the clean steps. Any lower, and a few odd edges would decide.
_SHARPEST_SHARE = 0.2
_LEAST_EDGES = 8
# A blur wider than this, in pixels, is measured again at half the size.
_WIDEST = 3.5
# Small things pass for steps once blurred, and look sharper: on photographs, by this factor in variance.
_READS_LOW = 0.85
# Photographs that are equally sharp differ by about this variance, in square pixels.
_TOLERANCE = 0.03


def edge_blur(pixels: Pixels, weights: Pixels | None) -> float | None:
    """Return the sigma, in pixels, of the picture's sharpest edges, or None if it has too few."""
    with np.errstate(all="ignore"):
        grey = pixels @ np.array(REC709_LUMINANCE, np.float32)
    usable = np.abs(grey) < LARGEST_TO_SQUARE
    if weights is not None:
        usable &= weights > weights.max() / 2
    return _edge_blur(np.where(usable, grey, np.float32(0)), usable)


def _edge_blur(grey: Pixels, usable: NDArray[np.bool_]) -> float | None:
    strips = find_strips(grey, usable)
    if len(strips.values) < _LEAST_EDGES:
        return None
    steps = fit_steps(strips)
    flaws = steps.misfits * np.maximum(steps.sigmas, _SHARP)
    clean = (flaws <= np.quantile(flaws, _CLEANEST_SHARE)) & (steps.misfits < _WORST_MISFIT)
    if clean.sum() < _LEAST_EDGES:
        return None
    sigma = float(np.quantile((steps.sigmas * (1 + _CAUTION * steps.errors))[clean], _SHARPEST_SHARE))
    if sigma > _WIDEST:
        height, width = (size // 2 for size in grey.shape)
        quads = [each[: 2 * height, : 2 * width].reshape(height, 2, width, 2) for each in (grey, usable)]
        if halved := _edge_blur(quads[0].mean(axis=(1, 3)), np.asarray(quads[1].all(axis=(1, 3)))):
            return 2 * halved
    return sigma


def extra_blur(source: float, reference: float) -> float:
    """Return the sigma that takes edges of one blur to the other, or 0. All are in the same pixels."""
    return math.sqrt(max((reference**2 - source**2) / _READS_LOW - _TOLERANCE, 0))


def as_diffusion(sigma: float, frame_width: float) -> Diffusion:
    """A blur too narrow to render becomes a share of the narrowest that can be, with the same variance."""
    rendered = max(sigma, NARROWEST)
    return Diffusion([min(rendered / frame_width, 1)], [[(sigma / rendered) ** 2] * 3])
