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
    widths = np.asarray(sigmas, float)[:, np.newaxis]
    cycles, rates = np.asarray(frequencies, float), -2 * np.pi**2 * widths**2

    def with_aliases(at: Numbers | float) -> Numbers:
        # The floor keeps exp off its slow path for numbers that underflow.
        return sum((np.exp(np.maximum(rates * (at + alias) ** 2, -200)) for alias in (-1, 0, 1)), np.zeros(1))

    return with_aliases(cycles) / with_aliases(0.0)


def ring_response(sigmas: ArrayLike, frequencies: Numbers) -> Numbers:
    """Return (sigmas, frequencies) gains, midway between an axis and a diagonal."""
    across, down = np.cos(np.pi / 8) * frequencies, np.sin(np.pi / 8) * frequencies
    return line_response(sigmas, across) * line_response(sigmas, down)


def ladder(narrowest: float, widest: float, per_octave: float) -> Numbers:
    return np.geomspace(narrowest, widest, max(2, round(per_octave * np.log2(widest / narrowest)) + 1))


def widest_sigma(shape: tuple[int, ...], pixel_aspect: float) -> float:
    return max(WIDEST_SHARE * min(shape[0] / pixel_aspect, shape[1]), 2.0)
