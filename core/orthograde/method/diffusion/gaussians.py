"""The frequency response of the Gaussians that a diffusion is rendered with. Sigmas are in pixels."""

import numpy as np
from numpy.typing import ArrayLike

from orthograde.arrays import Numbers

# A sampled Gaussian any narrower is sharper than its sigma says, and would not scale with the picture.
NARROWEST = 0.55
# Of the shorter side. A picture cannot tell a wider halo from a change of exposure.
WIDEST_SHARE = 0.18


def line_response(sigmas: ArrayLike, frequencies: ArrayLike) -> Numbers:
    """Return (sigmas, frequencies) gains along one axis, for up to half a cycle per pixel. Sigma may be 0."""
    # The response at 0 comes last, to normalise by. Sampling adds an alias from each side.
    cycles = np.append(frequencies, 0) + np.array([[-1], [0], [1]])
    exponents = np.multiply.outer(-2 * np.pi**2 * np.square(sigmas), cycles**2)
    # The floor keeps exp off its slow path for numbers that underflow.
    gains: Numbers = np.exp(np.maximum(exponents, -60)).sum(axis=1)
    return gains[:, :-1] / gains[:, -1:]


def ring_response(sigmas: ArrayLike, frequencies: Numbers) -> Numbers:
    """Return (sigmas, frequencies) gains, midway between an axis and a diagonal."""
    both = line_response(sigmas, np.outer([np.cos(np.pi / 8), np.sin(np.pi / 8)], frequencies))
    return both[:, : len(frequencies)] * both[:, len(frequencies) :]


def ladder(narrowest: float, widest: float, per_octave: float) -> Numbers:
    return np.geomspace(narrowest, widest, max(2, round(per_octave * np.log2(widest / narrowest)) + 1))


def widest_sigma(shape: tuple[int, ...], pixel_aspect: float) -> float:
    return max(WIDEST_SHARE * min(shape[0] / pixel_aspect, shape[1]), 2.0)
